"""The command line: a thin layer over the Python calls. Commands import what they need, so `--help` is instant."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from typing import NoReturn


def _run(arguments: list[str]) -> int:
    import click

    from verify.cli.app import app, with_default_command
    from verify.runtime.errors import Disagreement, InputError, OutOfTime, plain

    try:
        return int(app.main(with_default_command(arguments), "verify", standalone_mode=False) or 0)
    except click.Abort:
        raise KeyboardInterrupt from None
    except click.ClickException as error:
        error.show()
        return 2
    except InputError as error:
        complaint, code = f"error: {error}", 2
    except (OutOfTime, MemoryError) as error:
        complaint, code = f"unknown: {'time' if isinstance(error, OutOfTime) else 'memory'} ran out", 5
    except Disagreement as error:
        complaint, code = f"internal error, so no answer is given: {error}. Please report it with the market.", 1
    print(plain(complaint), file=sys.stderr)
    return code


def main(arguments: list[str] | None = None) -> NoReturn:
    atexit.register(gc.freeze)  # Python's last sweep of numba's objects takes longer than many a search
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = _run(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        code = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 141
    sys.exit(code)
