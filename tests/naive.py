"""The definitions, by brute force on names and fractions. Nothing here is clever, and nothing is shared."""

from fractions import Fraction
from itertools import chain, combinations, permutations, product


def subsets(things):
    things = list(things)
    return [frozenset(c) for size in range(len(things) + 1) for c in combinations(things, size)]


def optimal_allocations(market):
    """The optimum, and the allocations that reach it in which every item adds value."""
    found = []
    for owners in product(range(len(market.buyers) + 1), repeat=len(market.items)):
        sets = [{item for item, owner in zip(market.items, owners) if owner == i} for i in range(len(market.buyers))]
        pairs = [(buyer.valuation.value, held) for buyer, held in zip(market.buyers, sets)]
        if all(value(held - {item}) < value(held) for value, held in pairs for item in held):
            found.append((sum(value(held) for value, held in pairs), sets))
    best = max(welfare for welfare, _ in found)
    return best, [sets for welfare, sets in found if welfare == best]


def demand(valuation, offers, ties="any", slack=0):
    """The sets of items that a buyer may take, given {tuple of items: price}."""
    value = {chosen: valuation.value(chain(*chosen)) for chosen in subsets(offers)}
    utility = {chosen: worth - sum(Fraction(offers[offer]) for offer in chosen) for chosen, worth in value.items()}
    best = max(utility.values())
    return [
        frozenset(chain(*chosen))
        for chosen in value
        if utility[chosen] >= best - slack
        and (ties == "any" or all(value[chosen - {o}] < value[chosen] for o in chosen))
    ]


def worst(market, offers, ties="any", slack=0):
    """The least welfare over every permutation of the buyers and every tie-break."""

    def play(order, left):
        if not order:
            return 0
        valuation = order[0].valuation
        return min(
            valuation.value(taken) + play(order[1:], {o: p for o, p in left.items() if not taken & set(o)})
            for taken in demand(valuation, left, ties, slack)
        )

    return min(play(order, offers) for order in permutations(market.buyers))


def replay(market, run, ties="any", slack=0):
    """The welfare of a reported run, after checking that every step of it is legal."""
    valuations, sold = {buyer.name: buyer.valuation for buyer in market.buyers}, set()
    assert sorted(step.buyer for step in run) == sorted(valuations)
    for step in run:
        offers = {offer.items: offer.price for offer in step.offers}
        assert not sold & set(chain(*offers))
        assert frozenset(step.takes) in demand(valuations[step.buyer], offers, ties, slack)
        assert step.value == valuations[step.buyer].value(step.takes)
        sold |= set(step.takes)
    return sum(step.value for step in run)
