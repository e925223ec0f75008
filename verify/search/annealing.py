"""Annealing on the ratio. A step is taken if it raises the ratio by less than a random, shrinking allowance."""

from __future__ import annotations

from fractions import Fraction
from random import Random

from verify.market.market import Market
from verify.market.numbers import ratio
from verify.market.study import Study
from verify.runtime import clock
from verify.runtime.errors import OutOfTime, TooLarge
from verify.search import edits
from verify.search.families import Lineup, market_of
from verify.search.judge import Judge, satisfied
from verify.search.tally import Tally

_HOTTEST = Fraction(1, 8)


def _neighbour(lineup: Lineup, market: Market, random: Random) -> Market:
    """One or two numbers changed; now and then, or if that leaves the family, a buyer drawn afresh."""
    places = list(edits.numbers_in(market))
    for _ in range(10 if places and random.randrange(10) else 0):
        chosen = random.sample(places, min(len(places), random.choice((1, 1, 2))))
        changes = {place: random.choice(options) for place in chosen if (options := edits.allowed(lineup, place))}
        changed = edits.with_numbers(lineup, market, changes)
        if changed is not None and changed != market:
            return changed
    valuations, i = [buyer.valuation for buyer in market.buyers], random.randrange(len(market.buyers))
    valuations[i] = lineup.families[i].draw(market.items, random)
    return market_of(market.items, valuations) if lineup.agrees(valuations) else lineup.draw(random)


def anneal(lineup: Lineup, judge: Judge, random: Random) -> Tally:
    campaign, tally = judge.campaign, Tally()
    steps, share = campaign.anneal or 0, campaign.share or Fraction(0)
    market, current = lineup.draw(random), Fraction(1)
    for step in range(steps):
        if satisfied(campaign, tally):
            tally.complete = False
            break
        candidate = _neighbour(lineup, market, random)
        heat = _HOTTEST * (steps - step) / steps * Fraction(random.randrange(1, 101), 100) ** 4
        limit = max(current + heat, share)  # drawing the allowance first spares the exact ratio of a rejected step
        try:
            with clock.limit(judge.market_timeout):
                study = Study(candidate)
                if not judge.admits(study):
                    tally.filtered_out += 1
                    continue
                optimum = study.optimum.value
                guarantee = judge.guarantee(study, limit) if limit <= 1 else -1
                accepted = guarantee < limit * optimum
                guarantee = judge.guarantee(study, None) if accepted else guarantee
        except (OutOfTime, TooLarge):
            clock.tick()
            tally.markets += 1
            tally.unknown.append(candidate.to_dict())
            continue
        judge.record(study, guarantee, tally)
        if accepted:
            market, current = candidate, ratio(guarantee, optimum)
            tally.note_ratio(candidate, Fraction(optimum), Fraction(guarantee))
    return tally
