"""Markets for the tests: the stored cases, and Hypothesis strategies full of ties, zeros and huge values."""

import json
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

from hypothesis import strategies as st

import verify as v

SCHEMES = ("static-item", "dynamic-item", "static-bundle", "dynamic-bundle")
HOSTILE_NAMES = ["</script><b>", r"\input{x}_%", "[red]", "a|b", "Zoë", "x\n(assert false)\x1b[31m", '名"&#$^~']
SMALL = st.sampled_from([0, 0, 1, 1, 2, 3, Fraction(1, 2), Fraction(7, 3)])
HUGE = st.sampled_from([0, 1, 10**30, 10**30, 10**30 + 1, 2 * 10**30, Fraction(1, 10**30)])
GRIDS = st.sampled_from([SMALL, SMALL, st.sampled_from([0, 1]), st.sampled_from([0, 1, 2]), HUGE])


def cases(name):
    return [json.loads(line) for line in (Path(__file__).parent / "cases" / f"{name}.jsonl").read_text().splitlines()]


def hostile_market():
    items = HOSTILE_NAMES[:2]
    buyers = [
        v.Buyer(name, v.UnitDemand({items[i % 2]: 1 + i % 3, items[0]: 2})) for i, name in enumerate(HOSTILE_NAMES)
    ]
    return v.Market(items, buyers, HOSTILE_NAMES[5])


def rows(items, numbers):
    return st.fixed_dictionaries(dict.fromkeys(items, numbers))


def some(things):
    return st.lists(st.sampled_from(things), unique=True) if things else st.just([])


@st.composite
def matroids(draw, items, numbers):
    """A truncated partition matroid."""
    groups = [draw(st.integers(0, 2)) for _ in items]
    parts = [[item for item, group in zip(items, groups) if group == g] for g in set(groups)]
    rank = draw(st.integers(0, len(parts)))
    bases = [base for chosen in combinations(parts, rank) for base in product(*chosen)]
    return v.MatroidRank(bases, draw(st.none() | rows(items, numbers)))


def unit_demand(items, numbers):
    return st.builds(v.UnitDemand, rows(items, numbers))


def k_demand(items, numbers):
    return st.builds(v.KDemand, st.integers(0, 3), rows(items, numbers))


def substitutes(items, numbers):
    slots = st.builds(v.Assignment, st.lists(rows(items, numbers), max_size=3))
    return unit_demand(items, numbers) | k_demand(items, numbers) | slots | matroids(items, numbers)


def any_type(items, numbers):
    elements = ["x", "y", "z"]
    bids = st.tuples(some(items), numbers).map(lambda bid: (bid[0], bid[1] if bid[0] else 0))
    return st.one_of(
        substitutes(items, numbers),
        st.builds(v.Additive, rows(items, numbers)),
        st.builds(v.BudgetAdditive, numbers, rows(items, numbers)),
        st.builds(v.Coverage, rows(elements, numbers), rows(items, some(elements))),
        st.builds(v.XOS, st.lists(rows(items, numbers), max_size=3)),
        st.builds(v.Bundles, st.lists(bids, max_size=6)),
        st.builds(v.Symmetric, st.lists(numbers, max_size=4).map(sorted)),
    )


@st.composite
def superadditive(draw, items, numbers):
    """The best packing of some bids."""
    table = {(): 0}
    for size in range(1, len(items) + 1):
        for held in combinations(items, size):
            splits = (
                table[part] + table[tuple(i for i in held if i not in part)]
                for k in range(1, size)
                for part in combinations(held, k)
            )
            table[held] = max([draw(numbers), *splits])
    return v.Bundles(table.items())


@st.composite
def markets(draw, valuations=any_type, buyers=(0, 3), items=(0, 3), grids=GRIDS):
    def size(least, most):
        return draw(st.sampled_from([*range(most, least - 1, -1), most, most]))

    names, numbers = list("abcdefghijkl")[: size(*items)], draw(grids)
    return v.Market(names, [v.Buyer(f"B{i}", draw(valuations(names, numbers))) for i in range(size(*buyers))])


@st.composite
def item_dependent(draw):
    items = list("abcde")[: draw(st.integers(1, 5))]
    worth = draw(rows(items, draw(GRIDS)))
    wants = [(draw(st.integers(1, 3)), draw(some(items))) for _ in range(draw(st.integers(1, 4)))]
    return v.Market(
        items, [v.Buyer(str(i), v.KDemand(k, {j: worth[j] for j in liked})) for i, (k, liked) in enumerate(wants)]
    )


@st.composite
def offers(draw, market):
    """Bundles and prices, with some items withheld."""
    groups = {}
    for j, item in enumerate(market.items):
        groups.setdefault(draw(st.sampled_from([j, j, j, 0, None])), []).append(item)
    return {tuple(items): draw(SMALL) for group, items in groups.items() if group is not None}
