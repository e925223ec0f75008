"""Upper bounds: for every partition that the seller might post, a refutation of all prices on it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .market import Blocks, Market, singles, without
from .reading import Exact, array, at, integer, need, number, record
from .refutation import Atom, refute

Future = Callable[[int, Blocks], Exact]
"""From the buyers to come and the blocks left, to a bound on the welfare that the seller can still guarantee."""


def bound(market: Market, proof: dict[str, Any], scheme: str) -> Exact:
    """Welfare that no seller under the scheme can be sure to exceed."""
    bundles = scheme.endswith("bundle")
    start = market.everyone, market.everything
    if scheme.startswith("static"):
        _, stated, partitions = record(proof, "scheme", "bound", "partitions")
        _cover(market, start, number(stated), partitions, market.optimum, bundles=bundles, static=True)
        return number(stated)

    proved: dict[tuple[int, int], Exact] = {}

    def future(buyers: int, blocks: Blocks) -> Exact:
        """A dynamic seller may split bundles again, so only the items count. Only earlier states are in `proved`."""
        state = buyers, sum(blocks)
        return proved[state] if state in proved else market.optimum(buyers, singles(sum(blocks)))

    for position, entry in enumerate(array(record(proof, "scheme", "states")[1]), 1):
        with at(f"state {position}"):
            buyers, left, stated, partitions = record(entry, "buyers", "items", "bound", "partitions")
            state = integer(buyers, 1, market.everyone, "buyers"), integer(left, 0, market.everything, "items")
            _cover(market, state, number(stated), partitions, future, bundles=bundles, static=False)
            proved[state] = number(stated)
    need(start in proved, "the opening state has no bound")
    return proved[start]


def _cover(
    market: Market, state: tuple[int, int], most: Exact, partitions: Any, future: Future, *, bundles: bool, static: bool
) -> None:
    """Walk from single items through every merger of two blocks, which reaches every partition."""
    proofs = {}
    for entry in array(partitions):
        listed, proof = record(entry, "blocks", "proof")
        blocks = tuple(sorted(integer(block, 1, market.everything, "a block") for block in array(listed)))
        need(blocks not in proofs, "a partition is listed twice")
        proofs[blocks] = proof
    waiting = [singles(state[1])]
    seen = set(waiting)
    while waiting:
        blocks = waiting.pop()
        if static and market.optimum(state[0], blocks) <= most:
            continue  # a coarser partition allows only some of the same allocations
        with at(f"partition {list(blocks)}"):
            need(blocks in proofs, "it has no proof")
            premises = {"run": partial(_run, market, state[0], blocks, most, future, static)}
            premises |= {"floors": partial(_floors, market, blocks, most)} if static else {}
            refute(market, proofs.pop(blocks), dict(premises))
        for first in blocks if bundles else ():
            market.spend(len(blocks))
            for second in blocks:
                merged = tuple(sorted((*without(blocks, first | second), first | second)))
                if merged not in seen:
                    seen.add(merged)
                    waiting.append(merged)
    need(not proofs, "a proof is given for blocks that need none")


def _run(
    market: Market, buyers: int, blocks: Blocks, most: Exact, future: Future, static: bool, run: list[Any]
) -> list[Atom]:
    """The ways in which prices can stop a doomed run: at some step, another set is strictly better."""
    need(len(run) == 1 or (static and run), "a run has one step, or under static prices several")
    welfare: Exact = 0
    atoms = []
    for position, step in enumerate(run, 1):
        buyer, taken = array(step, 2)
        need(buyers >> integer(buyer, 0, len(market.buyers) - 1, "a buyer") & 1, "a buyer comes who has left")
        buyers ^= 1 << buyer
        choices = market.choices(buyer, blocks)
        market.spend(len(choices))
        need(integer(taken, 0, market.everything, "items") in choices, "a set is taken that is wasteful or not on sale")
        others = [s for s in choices if s != taken]
        if position == len(run):  # if she prefers another set that is doomed too, the seller has gained nothing
            others = [s for s in choices if welfare + choices[s] + future(buyers, without(blocks, s)) > most]
            need(taken not in others, "the run is not doomed")
        atoms += [(s & ~taken, taken & ~s, choices[s] - choices[taken]) for s in others]
        welfare, blocks = welfare + choices[taken], without(blocks, taken)
    return atoms


def _floors(market: Market, blocks: Blocks, most: Exact, floors: list[Any]) -> list[Atom]:
    """Unit-demand buyers with different floors can all do at least as well as those, in some order.

    So if they are doomed however they choose outside their escapes, one of them prefers an escape to her floor.
    """
    others, used, atoms = market.everyone, 0, []
    ways: dict[int, Exact] = {0: 0}  # from the items that they may take together to the most that those are worth
    for entry in floors:
        buyer, floor, listed = array(entry, 3)
        need(others >> integer(buyer, 0, len(market.buyers) - 1, "a buyer") & 1, "a buyer has two floors")
        choices = market.choices(buyer, blocks)
        need(all(not s or s in blocks for s in choices), "a buyer is not unit-demand")
        need(integer(floor, 0, market.everything, "items") in choices and not floor & used, "a floor is not on sale")
        escapes = {integer(s, 0, market.everything, "items") for s in array(listed)}
        need(all(s in choices and s != floor for s in escapes), "an escape is her floor, or is not on sale")
        atoms += [(s, floor, choices[s] - choices[floor]) for s in escapes]
        others, used, before, ways = others ^ 1 << buyer, used | floor, ways, {}
        market.spend(len(before) * len(choices))
        for taken, welfare in before.items():
            for s in choices:
                if s not in escapes and not s & taken:
                    ways[taken | s] = max(ways.get(taken | s, 0), welfare + choices[s])
    best = max(welfare + market.optimum(others, without(blocks, taken)) for taken, welfare in ways.items())
    need(best <= most, "the floors are not doomed")
    return atoms
