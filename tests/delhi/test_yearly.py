"""The yearly planner, against cash flows written out and against a search of every policy."""

import functools
import math

import numpy as np
import pytest
from pytest import approx

from helpers.delhi import fast, network, reduction
from helpers.delhi._engine import offers, ordering
from helpers.delhi._engine.futures import Futures
from helpers.delhi.inputs import Economics
from helpers.delhi.network import Feeder, Line
from helpers.delhi.planning import Planner
from helpers.delhi.transitions import GrowthChain
from helpers.delhi.yearly import YearlyPlanner
from helpers.errors import InputError

FLAT = Economics(round_trip_efficiency=0.81, peak_usd_per_mwh=55, salvage_share=0.4)
LINE_USD = 1e6 * 0.09 / (1 - 1.09**-30)
CHARGE = 0.09 / (1 - 1.09**-15)
PRICE_USD_PER_KW = 146 + 168 * 1.0146 * 2 / 0.9  # each kW of the toy's overload lasts two hours
RUNNING_USD_PER_KW = 20 + 365 * 2 * 0.055 * (1 / 0.81 - 1)
UNEVEN = GrowthChain([[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0.1, 0.2, 0.7]], [0.0, 0.03, 0.1])


def test_a_battery_that_grows_with_the_load_by_hand(toy):
    """The peak passes 900 kW by 5, 10 and 15 % in years 3 to 5, in logarithms."""
    planner = YearlyPlanner(
        toy.at_loading(0.9 / math.exp(0.1)), FLAT, GrowthChain.around(math.expm1(0.05), 0), 5
    )
    kw = {year: 900 * math.expm1(0.05 * (year - 2)) for year in (3, 4, 5)}
    yearly_usd = sum(1.09**-year * kw[year] * (CHARGE * PRICE_USD_PER_KW + RUNNING_USD_PER_KW) for year in kw)
    value = planner.value()
    assert value.lines_only_usd == approx(LINE_USD * (1.09**-3 + 1.09**-4 + 1.09**-5))
    assert value.with_storage_usd == approx(yearly_usd + 1.09**-5 * 0.6 * PRICE_USD_PER_KW * kw[5])
    path = planner.central_path()
    assert list(path["power_kw"]) == approx([0, 0, 0, *kw.values()])
    assert path["present_cost_usd"].sum() == approx(value.with_storage_usd)


def test_load_is_lost_until_an_order_arrives(toy):
    kw = 900 * math.expm1(0.1)
    lost_usd = 365 * 2 * kw * (50 - 0.055)
    planner = YearlyPlanner(toy.at_loading(0.9 * math.exp(0.1)), FLAT, GrowthChain.around(0, 0), 4, 4, 2)
    battery_usd = kw * (CHARGE * PRICE_USD_PER_KW + RUNNING_USD_PER_KW)
    final_usd = 0.6 * PRICE_USD_PER_KW * kw
    discounts = 1.09 ** -np.arange(1, 5)
    value = planner.value()
    assert value.lines_only_usd == approx(discounts @ [lost_usd, lost_usd, lost_usd, LINE_USD])
    assert value.with_storage_usd == approx(
        discounts @ [lost_usd, battery_usd, battery_usd, battery_usd + final_usd]
    )
    assert value.flexibility_usd == approx(0, abs=1e-3)


@pytest.mark.parametrize("leads", [(1, 1), (2, 1), (3, 1), (2, 2), (3, 2), (4, 1)])
def test_the_orders_match_a_search_that_remembers_every_order(leads):
    line_lead, battery_lead = leads
    rng = np.random.default_rng(sum(leads))
    futures = Futures(UNEVEN, 5)
    costs = [rng.uniform(0, 10, (len(scale), 3, 2)) - np.arange(3)[:, None] for scale in futures.scales]
    write_off = np.array([[0, 0], [1.5, 0]])

    @functools.cache
    def least(year, node, steps, batteries):
        """`steps` and `batteries` begin with this year's, and end with the last that was ordered."""
        usd = 0.9**year * costs[year][node, steps[0], batteries[0]] if year else 0
        if year == 5:
            return usd + 0.9**5 * write_off[batteries[0], 0]
        chances = futures.moves[year].toarray()[node]
        choices = [((*steps, step), (*batteries, new)) for step in range(steps[-1], 3) for new in (0, 1)]
        return usd + min(
            0.9**year * write_off[owned[0], owned[1]]
            + sum(chances[n] * least(year + 1, n, built[1:], owned[1:]) for n in np.flatnonzero(chances))
            for built, owned in choices
        )

    orders = ordering.solve(futures.moves, costs.__getitem__, write_off, 0.9, ordering.Leads(*leads))
    assert orders.cost_usd.item() == approx(least(0, 0, (0,) * line_lead, (0,) * battery_lead))


def test_the_tree_keeps_the_mean_and_variance_of_a_years_growth():
    futures = Futures(UNEVEN, 4)
    logs = np.log1p(UNEVEN.rates)
    mean = UNEVEN.stationary @ logs
    assert futures.chances[4] @ np.log(futures.scales[4]) == approx(4 * mean)
    variance = futures.chances[1] @ (np.log(futures.scales[1]) - mean) ** 2
    assert variance == approx(UNEVEN.stationary @ (logs - mean) ** 2)


def test_a_class_holds_between_draws():
    futures = Futures(GrowthChain(np.full((3, 3), 1 / 3), [0, 0.05, 0.1], years_per_draw=3), 4)
    assert [np.count_nonzero(chances) for chances in futures.chances] == [1, 3, 3, 3, 9]


def test_the_last_digits_of_the_loads_do_not_reorder_the_sampled_futures():
    futures = Futures(UNEVEN, 20)
    expected = futures.sample(500, seed=0)
    rng = np.random.default_rng(0)
    futures.scales = [scale * rng.uniform(1 - 1e-15, 1 + 1e-15, len(scale)) for scale in futures.scales]
    assert np.array_equal(futures.sample(500, seed=0), expected)


def test_flexibility_needs_uncertainty_and_sampled_futures_give_the_expected_cost(toy):
    feeder = toy.at_loading(0.75)
    certain = YearlyPlanner(feeder, FLAT, GrowthChain.around(0.04, 0), 15).value()
    assert certain.deferral_usd > 1e5 and certain.flexibility_usd == approx(0, abs=1e-3)
    planner = YearlyPlanner(feeder, FLAT, GrowthChain.around(0.04, 0.04, 0.3), 15)
    value = planner.value()
    assert value.flexibility_usd > 0.1 * value.saving_usd
    assert planner._regret_usd(storage=True).min() > -1e-3  # foresight never loses
    for storage, expected_usd in ((False, value.lines_only_usd), (True, value.with_storage_usd)):
        sampled = planner.sampled_paths(storage=storage)["present_cost_usd"].groupby("future").sum()
        assert abs(sampled.mean() - expected_usd) < 4 * sampled.sem()
    dear = YearlyPlanner(feeder, FLAT.storage_priced(2), GrowthChain.around(0.04, 0.04, 0.3), 15)
    assert planner.repriced_saving_usd(storage_multiple=2) == approx(dear.value().saving_usd, rel=0.02)


def test_the_value_moves_far_more_smoothly_with_certain_growth_than_in_stages(demand):
    day = network.stand_in(demand).peak_days(1)
    chains = [GrowthChain.around(rate, 0) for rate in (0.06, 0.07, 0.08, 0.09, 0.1)]
    stages = Planner(day, FLAT)
    in_stages = [stages.option_value_usd(stages.outlook(chain)) for chain in chains]
    yearly = [YearlyPlanner(day, FLAT, chain, 27).value().saving_usd for chain in chains]
    assert np.abs(np.diff(yearly, 2)).sum() < np.abs(np.diff(in_stages, 2)).sum() / 2


def test_lines_that_overload_together_are_upgraded_apart(toy):
    """One battery cannot relieve both spurs, so the short one is rebuilt and the long one deferred."""
    lines = (Line("short", "substation", "a", 0.2, 999), Line("long", "substation", "b", 3, 1000))
    feeder = Feeder(lines, dict.fromkeys("ab", toy.total_kw))
    planner = YearlyPlanner(feeder, FLAT, GrowthChain.around(0, 0), 5, 1, 1)
    last = planner.central_path().iloc[-1]
    assert (planner.upgraded_lines(last["projects"]), last["bus"]) == (["short"], "b")


def test_the_cost_of_grouping_lines_is_reported(toy, monkeypatch):
    """The spurs overload in years 2, 3 and 6. Joining the first two brings 0.5 km forward by a year."""
    spurs = {"a": (1, 1), "b": (0.5, 2), "c": (2, 5)}  # km, and the last year within the limit
    lines = tuple(Line(n, "substation", n, km, 1100 / 0.9 * 1.1**year) for n, (km, year) in spurs.items())
    arguments = (
        Feeder(lines, dict.fromkeys(spurs, toy.total_kw * (1 - 1e-12))),
        FLAT,
        GrowthChain.around(0.1, 0),
        8,
        1,
    )
    apart = YearlyPlanner(*arguments)
    monkeypatch.setattr(offers, "MOST_PROJECTS", 2)
    joined = YearlyPlanner(*arguments)
    assert (apart.grouping_usd, joined.grouping_usd) == approx((0, 0.5 * LINE_USD / 1.09**2))
    assert joined.value().lines_only_usd - apart.value().lines_only_usd == approx(joined.grouping_usd)


def test_sections_merge_and_safe_branches_fold():
    lines = (
        Line("first", "substation", "pole", 1, 100),
        Line("second", "fork", "pole", 2, 100),
        Line("dead end", "pole", "nothing", 1, 10),
        Line("stout", "fork", "shop", 4, 500),
        Line("thin", "fork", "farm", 8, 40),
    )
    small, sections = reduction.reduced(Feeder(lines, {"shop": [50, 20], "farm": [10, 30]}), 2)
    assert small.lines == (Line("first", "substation", "fork", 3, 100), lines[-1])
    assert sections == {"first": ["first", "second"], "thin": ["thin"]}
    assert {bus: list(kw) for bus, kw in small.load_kw.items()} == {"fork": [50, 20], "farm": [10, 30]}


@pytest.mark.parametrize("seed", range(12))
def test_shrinking_a_feeder_and_pruning_its_sites_keeps_the_best_battery(random_feeder, seed):
    feeder = random_feeder(np.random.default_rng(seed), 9, 48).at_loading(1.1 + 0.05 * seed)
    planner = YearlyPlanner(feeder, Economics(), GrowthChain.around(0, 0), 1, 1)
    small = reduction.reduced(feeder, 1).feeder
    assert len(small.lines) < len(feeder.lines)
    pruned = fast.Year(small, Economics()).size(planner._offers.sites)
    assert pruned.cost_usd == approx(fast.size_storage(feeder, Economics()).cost_usd, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_shrinking_a_feeder_keeps_the_cost_of_its_plan(random_feeder, seed, monkeypatch):
    feeder = random_feeder(np.random.default_rng(seed), 7, 24).at_loading(0.9)
    arguments = feeder, FLAT, GrowthChain.around(0.04, 0.02), 8
    small = YearlyPlanner(*arguments).value()
    monkeypatch.setattr(reduction, "reduced", lambda whole, _: (whole, {}))
    assert small == approx(YearlyPlanner(*arguments).value(), rel=1e-6, abs=1e-3)


@pytest.mark.parametrize(
    ("rate", "arguments", "message"),
    [(0, (20, 1, 2), "may not take longer"), (0, (2, 3), "years is 2"), (0.3, (40,), "fewer years")],
)
def test_impossible_plans_are_refused(toy, rate, arguments, message):
    with pytest.raises(InputError, match=message):
        YearlyPlanner(toy, FLAT, GrowthChain.around(rate, 0), *arguments)
