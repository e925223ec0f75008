"""Optimal static bundle prices for superadditive buyers, by merging bundles. Unsold items are withheld.

Repair. E4: δ does not exist when every set is in demand, so it is capped at the least price.
"""

from __future__ import annotations

from fractions import Fraction

from verify.game.demand import Rules, demand
from verify.game.offers import Posted
from verify.market.forms import MAX_TABLE_ITEMS
from verify.market.optimum import Allocation
from verify.market.sets import members, sums
from verify.market.study import Study
from verify.pricers.half import explain_parts
from verify.pricers.working import Explanation
from verify.runtime.clock import tick


def _at_owners_values(study: Study, parts: Allocation) -> Posted:
    return Posted.of((part, form.value(part)) for form, part in zip(study.scaled.forms, parts) if part)


def merged(study: Study) -> Allocation:
    """While a buyer demands several bundles at their owners' values, her largest such set becomes her bundle."""
    parts = study.optimum.allocation
    while True:
        posted = _at_owners_values(study, parts)
        for i, form in enumerate(study.scaled.forms):
            tick()
            # Prices are positive here, so the two tie rules agree.
            wanted = [option.chosen for option in demand(form, posted, Rules("no-waste"))]
            largest = min(wanted, key=lambda chosen: (-chosen.bit_count(), members(chosen)))
            if largest.bit_count() > 1:
                bundle = posted.goods(largest)
                parts = tuple(bundle if other == i else part & ~bundle for other, part in enumerate(parts))
                break
        else:
            return parts


def _epsilon(study: Study, posted: Posted) -> Fraction:
    """δ / (buyers + 1), where δ is the least loss on a set outside demand. Among many bundles, 1 bounds it."""
    delta = min(posted.prices, default=1) if len(posted.masks) <= MAX_TABLE_ITEMS else 1
    for form in study.scaled.forms if delta > 1 else ():
        tick()
        delta = min([delta, *(p - v for p, v in zip(sums(posted.prices), form.table(posted.masks)) if p > v)])
    return Fraction(delta, study.scaled.n + 1)


def refusal(study: Study) -> str | None:
    return study.outside("superadditive")


def build(study: Study) -> Posted:
    posted = _at_owners_values(study, merged(study))
    epsilon = _epsilon(study, posted)
    return Posted.of((bundle, price - epsilon) for bundle, price in posted.offers())


def explain(study: Study) -> Explanation:
    parts = merged(study)
    return explain_parts(study, parts, ("ε", _epsilon(study, _at_owners_values(study, parts)) / study.scaled.scale))
