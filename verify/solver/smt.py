"""The one door to Z3. Questions go in as SMT-LIB text, which is faster than building terms and holds no floats."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from math import lcm
from typing import Any

from verify.market.sets import members
from verify.runtime.clock import seconds_left, tick
from verify.runtime.errors import OutOfTime

FEW_PRICES = "few prices"
"""QF_LRA on Z3's older simplex, which is faster where there are few variables and many comparisons."""

_VALUE = re.compile(r"\(\w+\s+(\(-\s+)?(?:\(/\s+(\d+)(?:\.0)?\s+(\d+)|(\d+|true|false))")
_NO_TIMEOUT = (1 << 32) - 1
_idle = threading.local()


class Undecided(OutOfTime):
    """Z3 gave up. This is never read as "unsat"."""


def numeral(number: int | Fraction) -> str:
    if number < 0:
        return f"(- {numeral(-number)})"
    return str(number) if number.denominator == 1 else f"(/ {number.numerator} {number.denominator})"


def _joined(operator: str, parts: Iterable[str], empty: str) -> str:
    listed = list(parts)
    return f"({operator} {' '.join(listed)})" if len(listed) > 1 else listed[0] if listed else empty


def any_of(parts: Iterable[str]) -> str:
    return _joined("or", parts, "false")


def all_of(parts: Iterable[str]) -> str:
    return _joined("and", parts, "true")


def sum_of(parts: Iterable[str]) -> str:
    return _joined("+", parts, "0")


def cheaper(first: int, second: int, gap: int | Fraction, prefix: str = "p") -> str:
    """price(first) - price(second) < gap, for sets of priced things."""
    left, right = (sum_of([f"{prefix}{j}" for j in members(mask)]) for mask in (first & ~second, second & ~first))
    if right == "0":
        return f"(< {left} {numeral(gap)})"
    return f"(> {right} {numeral(-gap)})" if left == "0" else f"(< (- {left} {right}) {numeral(gap)})"


class Session:
    """An incremental solver."""

    def __init__(self, logic: str) -> None:
        import z3

        self._z3, self._context = z3, z3.Context()
        self._pending = [f"(set-logic {logic})"]
        self._timeout = _NO_TIMEOUT
        if logic == FEW_PRICES:
            self._pending = []
            self._with_option("smt.arith.solver", 2, "(set-logic QF_LRA)(push)(check-sat)(pop)")

    def _with_option(self, name: str, value: int, commands: str = "") -> None:
        """Z3's options are global as well, but only this solver should keep one."""
        shared = self._z3.get_param(name)
        try:
            self._ask(f"(set-option :{name} {value}){commands}")
        finally:
            self._z3.set_param(name, shared)

    def add(self, commands: str) -> None:
        self._pending.append(commands)

    def require(self, formula: str) -> None:
        self._pending.append(f"(assert {formula})")

    def declare(self, names: Iterable[str], sort: str = "Real") -> None:
        self._pending += [f"(declare-const {name} {sort})" for name in names]

    def _ask(self, command: str) -> str:
        script, self._pending = "".join(self._pending) + command, []
        try:
            return str(self._z3.Z3_eval_smtlib2_string(self._context.ref(), script))
        except self._z3.Z3Exception as error:
            if "cancel" in str(error):  # a timeout that lands between two commands
                raise Undecided("Z3 was cancelled") from None
            raise

    def check(self, command: str = "(check-sat)") -> bool:
        """Whether the formulas can all hold. Raises unless Z3 knows."""
        tick()
        left = seconds_left()
        timeout = _NO_TIMEOUT if left is None else min(int(left * 1000) + 50, _NO_TIMEOUT)
        if not 0 <= self._timeout - timeout < 300:
            self._timeout = timeout
            self._with_option("timeout", timeout)
        answer = self._ask(command).strip()
        if answer in ("sat", "unsat"):
            return answer == "sat"
        reason = self._ask("(get-info :reason-unknown)")
        tick()
        if re.search("cancel|interrupt|keyboard", reason):  # Z3 catches Ctrl-C itself
            raise KeyboardInterrupt
        raise Undecided(f"Z3 answered {answer} {reason.strip()}")

    def values(self, names: Sequence[str]) -> list[Fraction]:
        """The model's values, with true as 1 and false as 0."""
        found = []
        for minus, top, bottom, atom in _VALUE.findall(self._ask(f"(get-value ({' '.join(names)}))") if names else ""):
            value = Fraction(int(top), int(bottom)) if top else Fraction(int({"true": 1, "false": 0}.get(atom, atom)))
            found.append(-value if minus else value)
        if len(found) != len(names):
            raise Undecided("Z3 gave an incomplete model")
        return found

    def prices(self, names: Sequence[str]) -> tuple[list[int], int]:
        """The model's values as whole numbers, and their common denominator."""
        values = self.values(names)
        unit = lcm(*[value.denominator for value in values])
        return [value.numerator * (unit // value.denominator) for value in values], unit


@contextmanager
def session(logic: str = "QF_LRA") -> Iterator[Session]:
    """An empty solver. Starting one costs as much as thirty small queries, so finished ones are used again."""
    pool: list[Any] = vars(_idle).setdefault(logic, [])
    solver: Session = pool.pop() if pool else Session(logic)
    solver.add("(push)")
    yield solver
    solver.add("(pop)")
    pool.append(solver)
