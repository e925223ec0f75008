"""The five pricers against the adversary, their refusals, and users' own pricers."""

import random
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import verify
from tests import naive
from tests.markets import item_dependent, markets, substitutes, superadditive, unit_demand
from verify.pricers import graphs
from verify.testing import assert_no_counterexample


def check_optimal(market, pricer):
    result = verify.attack(market, pricer=pricer)
    assert naive.replay(market, result.run) == result.worst == result.optimum


@settings(max_examples=120)
@given(markets(unit_demand, buyers=(0, 4), items=(0, 4)))
def test_matching_is_optimal_and_its_prices_are_good(market):
    check_optimal(market, "matching")
    assert verify.attack(market, pricer="matching", as_printed=True, ties="no-waste").ratio == 1
    for as_printed in (False, True):
        posted = verify.price(market, "matching", as_printed=as_printed).offers
        assert verify.good_prices(market, {offer.items[0]: offer.price for offer in posted})


@settings(max_examples=120)
@given(markets(substitutes, items=(0, 4)))
def test_substitutes_is_optimal(market):
    assume(len(naive.optimal_allocations(market)[1]) == 1)
    check_optimal(market, "substitutes")


@settings(max_examples=100)
@given(markets(superadditive, items=(0, 4)))
def test_superadditive_is_optimal(market):
    check_optimal(market, "superadditive")


@settings(max_examples=200)
@given(item_dependent())
def test_k_demand_is_optimal(market):
    check_optimal(market, "k-demand")


@given(st.data(), markets(buyers=(1, 3), items=(0, 4)))
def test_half_reaches_half_of_any_partition(data, market):
    assert verify.attack(market, pricer="half").ratio >= Fraction(1, 2)
    owners = [data.draw(st.sampled_from(market.buyer_names)) for _ in market.items]
    parts = {b.name: [item for item, owner in zip(market.items, owners) if owner == b.name] for b in market.buyers}
    welfare = sum(buyer.valuation.value(parts[buyer.name]) for buyer in market.buyers)
    assert 2 * verify.attack(market, pricer="half", partition=parts).worst >= welfare


@pytest.mark.parametrize(
    ("pricer", "family", "share"),
    [
        ("matching", "unit-demand", 1),
        ("substitutes", "gross-substitutes", 1),
        ("superadditive", "superadditive", 1),
        ("k-demand", "item-dependent", 1),
        ("half", "monotone", "1/2"),
    ],
)
def test_each_pricer_on_a_whole_grid(pricer, family, share):
    result = assert_no_counterexample(
        family=family, buyers=3, items=2, values="0,1/2,1,3", pricer=pricer, at_least=share
    )
    assert result.markets > 100


def test_e1_free_items():
    market = verify.example("erratum-free-items")
    assert [offer.price for offer in verify.price(market, as_printed=True).offers] == [0, 0]
    assert [verify.attack(market, pricer="matching", as_printed=printed).worst for printed in (True, False)] == [1, 2]


def test_e2_exchange_epsilon():
    market = verify.example("erratum-exchange-epsilon")
    with pytest.raises(verify.PricerFailure, match=r"ε = 1/3 turns the cycle .* negative"):
        verify.attack(market, pricer="substitutes", as_printed=True)
    assert verify.attack(market, pricer="substitutes").worst == 9


def test_e3_k_demand_epsilon():
    market = verify.example("erratum-k-demand-epsilon")
    assert [verify.attack(market, pricer="k-demand", as_printed=printed).worst for printed in (True, False)] == [2, 4]


def test_the_running_example_opens_as_in_the_paper():
    result = verify.price(verify.example("running-example"), as_printed=True, explain=True)
    assert [offer.price for offer in result.offers] == [Fraction(6, 5), 0, 0, 0]
    assert {(edge.tail, edge.head) for edge in result.explanation.edges if edge.removed} == {(0, 1), (1, 2), (2, 0)}
    assert dict(result.explanation.quantities)["ε"] == Fraction(1, 5)


@pytest.mark.parametrize(
    ("prices", "condition"), [((2, 1, 1, 0.5), None), ((2, -1, 1, 0), 1), ((1, 7, 7, 0), 2), ((4, 2, 2, 2), 3)]
)
def test_each_condition_on_good_prices(prices, condition):
    assert verify.good_prices(verify.example("running-example"), dict(zip("abcd", prices))).condition == condition


@pytest.mark.parametrize(
    ("name", "pricer", "witness"),
    [
        ("coverage", "matching", "buyer 1 is not unit-demand: {a, b} is worth 7/2"),
        ("coverage", "substitutes", "buyer 1 is not gross substitutes: at these prices"),
        ("three-cycle", "substitutes", "the optimum is not unique: buyer Alice gets {a} in one and {b} in another"),
        ("three-cycle", "superadditive", "buyer Alice is not superadditive"),
        ("coverage", "k-demand", "buyer 1 is not k-demand"),
        ("running-example", "k-demand", "not item-dependent: a is worth 3 to buyer Dorothy and 4 to buyer Carl"),
    ],
)
def test_a_pricer_refuses_with_a_witness(name, pricer, witness):
    with pytest.raises(verify.InputError) as refused:
        verify.price(verify.example(name), pricer)
    assert witness in str(refused.value)


def test_default_pricers_and_static_prices_in_later_states():
    assert [
        verify.price(verify.example(n)).pricer for n in ("three-cycle", "erratum-exchange-epsilon", "coverage")
    ] == ["matching", "substitutes", "half"]
    market = verify.example("coverage")
    assert verify.price(market, gone=["2"], sold=["a"]).offers == verify.price(market).offers[1:]


def test_k_demand_keeps_its_merges():
    buyers = [
        verify.Buyer("1", verify.KDemand(2, dict.fromkeys("abc", 1))),
        verify.Buyer("2", verify.UnitDemand({"c": 1})),
    ]
    result = verify.attack(verify.Market(list("abc"), buyers), pricer="k-demand")
    assert result.strategy(0b11, 0b111, None)[1] == (0b011,)
    assert result.strategy(0b01, 0b111, (0b110,))[0].masks == (0b110,)
    assert result.strategy(0b01, 0b111, None)[0].masks == (0b011,)


def test_states_with_different_memories_are_not_folded():
    """Buyers 1 and 2 buy nothing, so both of their orders lead to one pair of buyers and items."""

    def grudge(state):
        first = state.memory or (state.buyers if len(state.buyers) == 2 else None)
        return verify.Posting({} if first == ("1", "3") and state.buyers == ("3",) else {"a": 1}, first)

    result = verify.attack(verify.Market.from_matrix([[0], [0], [2]]), pricer=grudge)
    assert (result.worst, [step.buyer for step in result.run]) == (0, ["2", "1", "3"])


def test_a_poor_pricer_is_beaten():
    result = verify.attack(
        verify.example("three-cycle"), pricer=lambda state: dict.fromkeys(state.items, "1/2"), at_least=1
    )
    assert (result.verdict, result.worst) == ("refuted", 2)


@pytest.mark.parametrize(
    ("later", "complaint"),
    [
        (lambda state: 1 // 0, "raised ZeroDivisionError"),
        (lambda state: exit(0), "raised SystemExit"),
        (lambda state: None, "expected prices"),
        (lambda state: {"z": 1}, "unknown item"),
        (lambda state: dict.fromkeys("abc", 1), "already sold"),
        (lambda state: {state.items[0]: -1}, "negative"),
        (lambda state: {state.items[0]: float("nan")}, "not a number"),
        (lambda state: {state.items[0]: 1, state.items: 1}, "two offers"),
        (lambda state: {(): 1}, "no items"),
        (lambda state: verify.Posting({}, []), "not hashable"),
        (lambda state, count=iter(range(1, 99)): {state.items[0]: next(count)}, "two different answers"),  # noqa: B008
    ],
)
def test_a_broken_pricer_is_reported_with_its_state(later, complaint):
    def pricer(state):
        return dict.fromkeys("abc", "1/2") if len(state.items) == 3 else later(state)

    with pytest.raises(verify.PricerFailure, match=complaint) as failure:
        verify.attack(verify.example("three-cycle"), pricer=pricer)
    assert "buyers {Bob, Carl} to come and items {b, c} left" in str(failure.value)


def test_tiny_graph_algorithms_equal_networkx(monkeypatch):
    rng = random.Random(0)
    for _ in range(100):
        size = rng.randint(1, 7)
        height = [rng.randint(0, 9) for _ in range(size)]
        edges = {
            (a, b): rng.randint(0, 2) + height[a] - height[b]
            for a in range(size)
            for b in range(size)
            if a != b and rng.randrange(3) == 0
        }
        answers = []
        for tiny in (16, 0):
            monkeypatch.setattr(graphs, "TINY", tiny)
            answers.append(
                [f(size, edges) for f in (graphs.distances, graphs.price_items, graphs.order_without_cycles)]
            )
        assert answers[0] == answers[1]
