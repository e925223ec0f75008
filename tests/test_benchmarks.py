"""The benchmarks' baselines give the product's answers, so that like is timed against like."""

from functools import partial

import pytest

import verify as v
from benchmarks import baselines, inputs, work
from benchmarks.__main__ import compare
from benchmarks.rows import Case


@pytest.mark.parametrize("name", ["three-cycle", "coverage"])
def test_the_baselines_agree_with_the_product(name):
    market = v.example(name)
    static, dynamic, *bundles = (guarantee.lower for guarantee in v.solve(market).schemes.values())
    assert baselines.one_formula(market, "z3") == baselines.one_formula(market, "cvc5") == static
    assert baselines.every_state(market) == dynamic
    assert baselines.every_partition(market) == ", ".join(map(str, bundles))


@pytest.mark.parametrize("kind", ["Walrasian", "flat", "dense"])
def test_the_plain_adversary_agrees_with_the_product(kind):
    values, prices = inputs.priced(kind, 8)
    market = v.Market.from_matrix(values)
    attack = v.attack(market, dict(zip(market.items, prices)), ties="no-waste")
    assert attack.worst == baselines.memoised_adversary(values, prices)


def test_different_answers_stop_the_benchmark():
    with pytest.raises(SystemExit, match="the answers differ"):
        compare(Case("unlike", partial(work.first_prices, 3, 9), (partial(work.scipy_matchings, 4, 100, 1),)))
