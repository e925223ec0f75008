"""Files in format 1 keep opening. Those in tests/format1 and tests/cases are never rewritten."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import verify as v

FILES = Path(__file__).parent / "format1"


def test_certificates_and_their_markets(cli):
    assert cli("check", FILES).code == 0
    assert v.from_dict(json.loads((FILES / "coverage.json").read_text())["market"]) == v.example("coverage")


def test_a_half_finished_store_resumes(cli):
    with closing(sqlite3.connect("old.sqlite")) as database:
        database.executescript((FILES / "store.sql").read_text())
    answer = cli("search", "--buyers", 5, "--items", 5, "--census", "--store", "old.sqlite", "--jobs", 1, "--json").json
    short = [row["count"] for row in answer["census"] if row["guarantee"] != row["optimum"]]
    assert (answer["exhaustive"], answer["markets"], short) == (True, 5624, [1, 35, 983])
