"""The checker as a program: its exit codes, and that it stands alone."""

import ast
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.certificates import ONE, STATIC, bare, stored
from verify.checker import command

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize(
    ("contents", "code"),
    [
        ("", 2),
        ('{"format": 1, "market": {"it', 2),
        ("[" * 100_000, 2),
        (b"\xff\xfe", 2),
        ('{"format": ' + "1" * 5000 + "}", 2),
        ("{}", 10),
        ("[]", 10),
        ('{"format": 1, "format": 1}', 10),
        ('{"format": NaN}', 10),
        ('{"format": 1e999999999}', 10),
    ],
    ids=range(10),
)
def test_broken_files_never_pass(cli, write, contents, code):
    done = cli("check", write(contents))
    assert done.code == code
    assert "market.json" in done.out + done.err


def test_running_out_of_memory_is_no_verdict(write, monkeypatch, capsys):
    def exhaust(_):
        raise MemoryError

    monkeypatch.setattr(command, "check", exhaust)
    assert command.main([str(write(bare(ONE)))]) == 2
    assert "out of memory" in capsys.readouterr().err


def test_running_out_of_memory_while_reporting_it_is_no_verdict():
    script = "import verify.checker.command as c; c.main = lambda _: bytes(1 << 62); import verify.checker.__main__"
    done = subprocess.run([sys.executable, "-S", "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (2, "error: not checked: out of memory\n")


@pytest.mark.skipif(not hasattr(signal, "SIGPIPE"), reason="needs SIGPIPE")
def test_a_closed_pipe_gives_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        arguments = [sys.executable, "-S", "-m", "verify.checker", "certificates/paper"]
        done = subprocess.run(arguments, cwd=ROOT, stdout=closed, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (-signal.SIGPIPE, b"")


def test_folders(cli, write, tmp_path):
    assert cli("check", tmp_path).code == 2
    write(stored(*STATIC), "good.json")
    assert cli("check", tmp_path, "--json").json["verdict"] == "holds"
    write({"format": 1}, "bad.json")
    assert cli("check", tmp_path).code == 10


def test_the_committed_certificates_pass_with_the_standard_library_alone():
    done = subprocess.run(
        [sys.executable, "-S", "-O", "-m", "verify.checker", "certificates"], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0
    assert "the best dynamic-bundle prices guarantee exactly 15/2" in done.stdout


def test_the_checker_shares_no_code_and_has_no_assert():
    nodes = [
        node for file in (ROOT / "verify" / "checker").glob("*.py") for node in ast.walk(ast.parse(file.read_text()))
    ]
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {
        "." * node.level + (node.module or "") for node in nodes if isinstance(node, ast.ImportFrom) and node.level != 1
    }
    assert {name.split(".")[0] for name in imported} <= sys.stdlib_module_names
    assert not any(isinstance(node, ast.Assert) for node in nodes)
