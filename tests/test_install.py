"""A wheel works outside the checkout, even where nothing can be written."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.markets import cases

ROOT = Path(__file__).parent.parent


def test_a_wheel_in_a_place_without_room_for_caches(tmp_path):
    source, site, blocked = tmp_path / "source", tmp_path / "site", tmp_path / "a-file"
    shutil.copytree(ROOT / "verify", source / "verify", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True)
    with zipfile.ZipFile(next(source.glob("dist/invisible_hand-*.whl"))) as wheel:
        wheel.extractall(site)
    for file in (blocked, *(package.with_name("__pycache__") for package in site.rglob("__init__.py"))):
        file.touch()  # permissions do not stop root, but a file in a folder's place does
    variables = {**os.environ, "PYTHONPATH": str(site)}
    variables |= dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))

    def python(*arguments, given=b""):
        return subprocess.check_output([sys.executable, *arguments], input=given, cwd=tmp_path, env=variables)

    assert str(site) in python("-c", "import verify; print(verify.__file__)").decode()
    case = next(case for case in cases("ladder") if case["market"]["name"] == "weighted-10")
    options = "--scheme", "static-item", "--json", "--html", "page.html"
    answer = json.loads(python("-m", "verify", "-", *options, given=json.dumps(case["market"]).encode()))
    assert answer["schemes"]["static-item"]["lower"] == case["answers"]["static-item"]
    assert "Play the adversary" in (tmp_path / "page.html").read_text("utf-8")
    assert "$schema" in json.loads(python("-m", "verify", "schema"))
