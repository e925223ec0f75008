"""Static item prices: Z3 proposes, the adversary answers with doomed openings, and each becomes a clause.

Nudging prices only shrinks demand, so prices may be taken positive and every comparison strict.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from verify.game.doomed import Doom, Opening, rank
from verify.game.offers import Posted
from verify.market.scaled import Scaled
from verify.market.sets import singles
from verify.solver import smt

_OPENINGS_PER_ROUND = 30


class Atom(NamedTuple):
    """price(better) - price(worse) < gap: some buyer strictly prefers one set to another. The masks are disjoint."""

    better: int
    worse: int
    gap: int


def prefers(better: int, better_value: int, worse: int, worse_value: int) -> Atom:
    return Atom(better & ~worse, worse & ~better, better_value - worse_value)


class Clause(NamedTuple):
    """Unless one of the atoms holds, the adversary can keep welfare to `bound` by following `opening`."""

    atoms: tuple[Atom, ...]
    bound: int
    opening: Opening


def clause_of(market: Scaled, opening: Opening, target: int) -> Clause:
    """At some step another set must be strictly better; at the last step, one that is not doomed itself."""
    buyers, items, welfare, bound = market.everyone, market.everything, 0, 0
    atoms: dict[Atom, None] = {}
    for step, (i, takes) in enumerate(opening, 1):
        buyers ^= 1 << i
        taken = market.forms[i].value(takes)
        for other, value in market.choices(i, items):
            if step == len(opening) and (at_most := welfare + value + market.rest(buyers, items ^ other)) < target:
                bound = max(bound, at_most)
            elif other != takes:
                atoms[prefers(other, value, takes, taken)] = None
        items, welfare = items ^ takes, welfare + taken
    return Clause(tuple(atoms), bound, opening)


class StaticSolver:
    """Clauses are kept from one target to the next, and when time runs out."""

    ascending = False

    def __init__(self, market: Scaled, on_proposal: Callable[[Posted], object] | None = None) -> None:
        """`on_proposal` sees ever fewer of the proposals, so that a long search has a lower bound to show."""
        self.market, self._on_proposal = market, on_proposal
        self.clauses: list[Clause] = []
        self._doom, self._rounds = Doom(market), 0
        self._text: dict[Atom, str] = {}

    def _formula(self, clause: Clause) -> str:
        text = self._text
        return smt.any_of([text.get(atom) or text.setdefault(atom, smt.cheaper(*atom)) for atom in clause.atoms])

    def reach(self, target: int) -> Posted | int:
        """Prices that guarantee the target, or else an upper bound below it."""
        market = self.market
        names = [f"p{j}" for j in range(market.m)]
        used = [clause for clause in self.clauses if clause.bound < target]
        with smt.session() as solver:
            solver.declare(names)
            for formula in [f"(> {name} 0)" for name in names] + list(map(self._formula, used)):
                solver.require(formula)
            while solver.check():
                prices, unit = solver.prices(names)
                posted = Posted(singles(market.everything), tuple(prices), unit)
                openings = self._doom.openings(rank(market, prices, unit), target, _OPENINGS_PER_ROUND)
                if not openings:
                    return posted
                for opening in openings:
                    used.append(clause_of(market, opening, target))
                    self.clauses.append(used[-1])
                    solver.require(self._formula(used[-1]))
                self._rounds += 1
                if self._on_proposal and self._rounds >= 64 and self._rounds.bit_count() <= 2:
                    self._on_proposal(posted)
        return max(clause.bound for clause in used)
