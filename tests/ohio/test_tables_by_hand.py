"""The study's tables, worked by hand for a home with a steady 0.6 kW of essential and 1.2 kW of other load.

A step therefore wants 0.1 and 0.2 kWh. The battery holds 0.6 kWh, gives at most 0.25 kWh in a step, and
stores at most 0.2 kWh in one, for which it buys 0.25.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from helpers.ohio import fast
from helpers.ohio.inputs import Battery, Variant
from helpers.ohio.paper import causes, findings, outages, replay, tables
from helpers.ohio.paper.design import Design
from helpers.ohio.reliability import Reliability
from helpers.ohio.sample_path import draw_path

PENALTY = Variant("penalty", 5e6, 6)
# Every outage lasts one step, so there is never a reason to hold energy back.
BLINKS = Reliability(saifi=0.5, saidi_minutes=5)
# Supply hardly ever fails, and then all but surely stays out.
ENDLESS = Reliability(saifi=1e-4, saidi_minutes=100)


def path_with(case, grid_up):
    return replace(draw_path(case, steps=len(grid_up)), grid_up=np.array(grid_up, dtype=bool))


def test_the_extra_bill_pays_for_the_loss_when_it_charges(steady_case):
    """From Tuesday 00:00, 0.2 kWh is stored twice, at 0.10 and 0.20. Then 0.25 spares a purchase at 0.50.

    The last 0.15 kWh goes into an outage, where there is no purchase to spare.
    """
    price = np.full(1008, 0.9)
    price[144:148] = [0.1, 0.2, 0.5, 0.7]
    case = replace(steady_case, price_usd_per_kwh=price)
    energy_kwh = np.array([0, 0.2, 0.4, 0.15, 0])
    bill_usd = outages._extra_bill_usd_a_year(case, path_with(case, [1, 1, 1, 0]), energy_kwh)
    assert bill_usd == pytest.approx((0.25 * 0.1 + 0.25 * 0.2 - 0.25 * 0.5) * 52_560 / 4)


@pytest.mark.parametrize("days", [2, 15])
def test_a_battery_that_stays_full_pays_for_one_fill_however_short_the_sample(steady_case, days):
    design = Design("5e6", "6", outages_a_year=2, sample_days=days)
    case = replace(steady_case, reliability=Reliability(saifi=1e-6, saidi_minutes=1e-5))
    table = outages.variants_in_year(case, design, 0, 0, reserve_kwh=0)
    assert table.loc[PENALTY.label, "extra_bill_usd_a_year"] == pytest.approx(0.6 / 0.8 * 0.12)


def test_a_battery_that_cycles_daily_lowers_the_bill(steady_case):
    """Each day it buys 0.75 kWh at 0.10 before noon, and spares 0.6 kWh at 0.30 after."""
    price = np.tile(np.repeat([0.1, 0.3], 72), 7)
    case = replace(steady_case, reliability=BLINKS, price_usd_per_kwh=price)
    table = outages.variants_in_year(case, Design("5e6", "6", outages_a_year=2, sample_days=2), 0, 0)
    bill_usd = table.loc["base 5e6, horizon 6", "extra_bill_usd_a_year"]
    assert bill_usd == pytest.approx(365 * (0.75 * 0.1 - 0.6 * 0.3))


def test_each_policy_in_outages_of_one_step(steady_case):
    case = replace(steady_case, reliability=BLINKS)
    table = outages.variants_in_year(case, Design("5e6", "6", outages_a_year=3, sample_days=2), 0, 0)
    rows = table[["start_kwh", "high_unserved_kwh", "low_unserved_kwh", "high_short_percent"]]
    for empty in ("no battery", "base 5e6, horizon 6"):
        assert rows.loc[empty].tolist() == pytest.approx([0, 0.1, 0.2, 100])
    for full in ("serve until empty", "perfect foresight", PENALTY.label):
        assert rows.loc[full].tolist() == pytest.approx([0.6, 0, 0.05, 0])


def test_an_outage_finds_the_energy_stored_before_its_first_step(steady_case):
    """At 7.5 W and 80 % the battery gains 1 Wh a step, and is still filling on the second day."""
    case = replace(steady_case, reliability=BLINKS, battery=Battery(0.6, 0.0075, 0.8))
    design = Design("5e6", "6", outages_a_year=1, sample_days=2)
    _, [outage] = outages.draw_year(case, design, 0, 0)
    table = outages.variants_in_year(case, design, 0, 0)
    assert table.loc[PENALTY.label, "start_kwh"] == pytest.approx(0.001 * outage.first_step)


def test_each_size_starts_full(steady_case):
    design = Design("5e6", "6", outages_a_year=2, sizes_kwh="0.04,0.15", sample_days=2)
    table = outages.sizes_in_year(replace(steady_case, reliability=BLINKS), design, 0, 0)
    assert table.index.unique("battery_kwh").tolist() == [0.04, 0.15, 0.6]  # the case's own is added
    for policy in ("controller", "serve until empty", "tuned reserve", "perfect foresight"):
        assert table.loc[(0.04, policy)].tolist() == pytest.approx([0.04, 0.06, 0.2, 100, 0.5])
        assert table.loc[(0.15, policy)].tolist() == pytest.approx([0.15, 0, 0.15, 0, 0.15])


def test_the_advantage_over_the_tuned_reserve():
    index = pd.MultiIndex.from_product([range(3), ["tuned reserve", "ours"]], names=["year", "policy"])
    years = pd.DataFrame({"weighted_loss_kwh": [4.0, 4, 5, 4, 6, 4]}, index)
    years[["high_unserved_kwh", "low_unserved_kwh"]] = 0.0
    assert tables.advantage_pct(years, "ours") == pytest.approx((20, 20 * 4.3027 / 3**0.5), rel=1e-4)


def test_the_reserve_is_tuned_on_other_years_than_it_is_judged_on(steady_case, monkeypatch):
    drawn = []
    draw_year = outages.draw_year
    monkeypatch.setattr(outages, "draw_year", lambda *given: drawn.append(given[-1]) or draw_year(*given))
    outages.tuned_reserve_kwh(steady_case, Design(sample_years=3, outages_a_year=2, sample_days=2), seed=0)
    assert drawn == [3, 4, 5]


def test_demand_kept_on_counts_both_priorities_and_every_outage_of_a_year(steady_case):
    unserved = {"high_unserved_kwh": [0.7, 0.1], "low_unserved_kwh": [2.0, 1.5]}
    summary = pd.DataFrame(unserved, index=["no battery", "ours"])
    case = replace(steady_case, reliability=Reliability(3, 400))
    assert tables.kept_on_kwh_a_year(case, summary, "ours") == pytest.approx(3 * (0.6 + 0.5))


def test_a_run_step_by_step_and_in_total(steady_case):
    policy = fast.Policy(replace(steady_case, reliability=BLINKS), PENALTY)
    path = path_with(steady_case, [1, 1, 1, 0]).part(1, 3)
    table = tables.steps(policy, path, policy.run(path))
    assert table.index.strftime("%a %H:%M").tolist() == ["Tue 00:10", "Tue 00:20", "Tue 00:30"]
    assert table["energy_after_kwh"].tolist() == pytest.approx([0.2, 0.4, 0.15])
    totals_kwh = {"demand": 0.9, "charge": 0.5, "battery": 0.25, "grid": 0.6, "curtailed": 0.05}
    assert tables.energy_totals(table).to_dict() == pytest.approx(totals_kwh)


def test_each_loads_mean_and_peak_in_watts(steady_case):
    path = replace(path_with(steady_case, [1, 1]), demand_kw=np.array([[0.2, 1.0], [0.4, 0.0]]))
    table = tables.loads(steady_case, path, PENALTY)
    assert table.loc["essential"].tolist() == pytest.approx([300, 400, 5e6])
    assert table.loc["other"].tolist() == pytest.approx([500, 1000, 1e6])


def test_the_imposed_outage(steady_case):
    """The battery carries the essential load for six of the eight steps, and nothing else."""
    case = replace(steady_case, reliability=Reliability(saifi=0.01, saidi_minutes=10_000))
    variant = Variant("augmentation", 5e6, 6)
    paths = replay.draw_paths(case, Design(outage_steps="150,157", draws=2), seed=0)
    replays = replay.replay(case, paths, [variant])
    assert replays[variant].outage_kwh[0] == pytest.approx([0.5, 0.4, 0.3, 0.2, 0.1, 0, 0, 0])
    assert tables.paper_outage(replays).loc[variant.label].tolist() == pytest.approx([0.6, 0, 0.2, 1.6, 100])
    assert replay.replay_one(case, paths, PENALTY).first_day_kwh[0, :4] == pytest.approx([0.2, 0.4, 0.6, 0.6])


@pytest.fixture
def two_horizons(steady_case):
    """Six steps of an endless outage, where K puts off whatever is worth as much later as it is now.

    A horizon of 6 has essential load ahead for all 0.6 kWh, so it never serves anything. A horizon of 1 ends
    its steps with 0.35, 0.25, 0.15, 0.1, 0.1 and 0.1 kWh: it serves 0.15 kWh of other load in the first step,
    and 0.35 kWh of essential load in all.
    """
    return replace(steady_case, reliability=ENDLESS), Design("5e6", "6,1", "150,155", draws=1)


def test_what_a_longer_horizon_curtails_and_saves(two_horizons):
    case, design = two_horizons
    replays = replay.replay(case, replay.draw_paths(case, design, seed=0), design.variants)
    assert findings.horizon_effects_kwh(design, replays, "penalty") == pytest.approx((0.15, -0.35))


def test_what_if_the_essential_load_were_halved(two_horizons):
    """Augmentation stays empty, as its blackout weighs too little.

    Half the essential load leaves energy to spare, so it is served: 0.55, 0.5, ... 0.3 kWh are left.
    """
    table = causes.what_if(*two_horizons)
    assert table.loc["as above"].tolist() == pytest.approx([0, 100, 0.6, 0.15, -0.35])
    assert table.iloc[1, :3].tolist() == pytest.approx([100, 100, 0.425])
