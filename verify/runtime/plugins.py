"""Loading a user's pricer, family or predicate from `module:function`."""

from __future__ import annotations

import importlib
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache
from typing import Any

from verify.runtime.errors import InputError, OutOfTime, plain


@contextmanager
def users_code(what: str) -> Iterator[None]:
    """Run a user's code: what it prints goes to stderr, and what it raises becomes an InputError."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except OutOfTime:
        raise
    except (Exception, SystemExit) as error:
        trace = error.__traceback__
        while trace and trace.tb_next:
            trace = trace.tb_next
        file = trace.tb_frame.f_code.co_filename if trace else "<"
        where = f" ({os.path.basename(file)}, line {trace.tb_lineno})" if trace and file[0] != "<" else ""
        raise InputError(f"{what} raised {type(error).__name__}: {plain(str(error))}{where}") from error


@cache
def load_function(name: str) -> Callable[..., Any]:
    """The function named by `module:function` or `path/to/file.py:function`. The current folder is searched too."""
    source, _, attribute = name.rpartition(":")
    if not source or not attribute:
        raise InputError(f"{plain(name)}: write it as module:function")
    if os.getcwd() not in sys.path:
        sys.path.append(os.getcwd())
    with users_code(f"importing {plain(source)}"):
        spec = source.endswith(".py") and importlib.util.spec_from_file_location(f"plugin_{len(sys.modules)}", source)
        if spec and spec.loader:
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
        else:
            module = importlib.import_module(source)
    function: Callable[..., Any] | None = getattr(module, attribute, None)
    if not callable(function):
        raise InputError(f"{plain(source)} has no function {plain(attribute)}")
    return function
