"""Outages with long tails: the distributions, the forecasts that use them, and the rules that they meet."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from helpers.errors import InputError
from helpers.ohio import baselines, fast, reliability, utilities
from helpers.ohio.controller import Controller, State
from helpers.ohio.durations import Durations
from helpers.ohio.inputs import Battery, Variant
from helpers.ohio.paper import storms
from helpers.ohio.reliability import Reliability
from helpers.ohio.sample_path import draw_path

# Three outages in four last one step, and the fourth five.
ONE_OR_FIVE = Durations([1, 0.25, 0.25, 0.25, 0.25])
EVENING = datetime(2019, 1, 2, 19, 40)


def test_a_distribution_by_hand():
    assert ONE_OR_FIVE.mean_hours == pytest.approx(2 / 6)
    assert ONE_OR_FIVE.chance_beyond([0, 0.5, 5 / 6, 99]) == pytest.approx([1, 0.25, 0, 0])
    assert ONE_OR_FIVE.steps_at(np.array([0.9, 0.26, 0.24, 0])).tolist() == [1, 1, 5, 5]
    assert Durations([1]).mixed_with(ONE_OR_FIVE, 0.4).lasting == pytest.approx([1, 0.1, 0.1, 0.1, 0.1, 0])
    assert reliability.AEP_OHIO.lengths.chance_beyond(24) == pytest.approx((1 - 1.2 / 17) ** 144)


def test_a_fitted_record_keeps_its_weighted_mean_and_its_two_kinds():
    fitted = Durations.of_record([1] * 50 + [48] * 50, weights=[9] * 50 + [1] * 50)
    assert fitted.mean_hours == pytest.approx(0.9 * 1 + 0.1 * 48, rel=0.01)
    assert fitted.chance_beyond(8) == pytest.approx(0.1, abs=0.001)
    assert fitted.chance_beyond(60) > 0.01


def test_major_events_are_the_difference_between_a_utilitys_two_sets_of_figures():
    figures = {"saifi_with": 2.5, "saidi_with": 1080, "saifi_without": 2, "saidi_without": 180}
    row = pd.Series(
        figures | {"caidi_with": np.nan, "caidi_without": np.nan, "name": "A", "state": "OH", "number": 1}
    )
    supply, said = utilities.with_storms(row)
    assert (supply.saifi, supply.saidi_minutes) == pytest.approx((2.5, 1080))
    assert supply.lengths.chance_beyond(24) == pytest.approx(0.8 * (8 / 9) ** 144 + 0.2 * (179 / 180) ** 144)
    assert "0.5 of 30.0 hours in major events" in said
    supply, said = utilities.with_storms(row.replace({180: np.nan}))
    assert supply.caidi_minutes == 432 and "long outages may be missing" in said


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Durations([1, 0.2, 0.3]), "never rise"),
        (lambda: Durations.of_record([1, 2], [0, 0]), "all 0"),
        (lambda: Reliability(1, 300, durations=ONE_OR_FIVE), "Reliability.lasting"),
    ],
)
def test_bad_durations_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_sample_years_have_the_lengths():
    supply = Reliability.lasting(ONE_OR_FIVE, saifi=2000)
    grid_up = reliability.sample_supply(supply, 52_560, np.random.default_rng(0))
    lengths = np.diff(np.flatnonzero(np.diff(grid_up)))[::2]
    assert set(lengths) == {1, 5} and np.mean(lengths == 5) == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize(
    ("minutes", "still_out"),
    [(0, [0.25, 0.25, 0.25, 0.25, 0]), (10, [1, 1, 1, 0, 0]), (35, [1, 0, 0, 0, 0]), (900, [0] * 5)],
)
def test_forecasts_heed_the_time_since_the_outage_began(steady_case, minutes, still_out):
    case = replace(steady_case, reliability=Reliability.lasting(ONE_OR_FIVE, 1e-6), scenarios=4000)
    state = State(EVENING, 0.3, grid_up=False, outage_minutes=minutes)
    problem = Controller(case, Variant("none", horizon_steps=5)).problem(state)
    assert (~problem.grid_up[:, 1:]).mean(axis=0) == pytest.approx(still_out, abs=0.02)
    augmented = Controller(case, Variant("augmentation", horizon_steps=2)).problem(state)
    assert augmented.probability[0] == still_out[1]


def test_a_blackout_ahead_needs_a_failure_and_a_long_outage():
    supply = Reliability.lasting(ONE_OR_FIVE, saifi=1280)  # 2,560 steps without supply
    assert supply.blackout_probability(5) == pytest.approx(1280 / 50_000 * 0.25)
    assert supply.blackout_probability(6) == 0


def test_the_controller_turns_careful_once_an_outage_shows_itself_long(steady_case):
    """At odds of 3 to 1 on a short outage it serves 0.25 kWh. Then 0.35 kWh must go to essential load."""
    case = replace(steady_case, reliability=Reliability.lasting(ONE_OR_FIVE, 1e-6), scenarios=1000)
    path = draw_path(case, steps=5).part(0, 5, grid_up=False)
    policy = fast.Policy(case, Variant("none", 2e6, 6))
    assert policy.run(path, 0.6) == pytest.approx([0.6, 0.35, 0.25, 0.15, 0.05, 0])
    assert path.part(3, 2).outage_age == 3 and path.part(3, 2, grid_up=False).outage_age == 0


def test_k_holds_back_even_essential_load_in_an_outage_that_is_sure_to_go_on(steady_case):
    case = replace(steady_case, reliability=Reliability.lasting(Durations(np.ones(50)), 1))
    state = State(EVENING, 0.6, grid_up=False)
    served = [Controller(case, Variant(remedy, 5e6, 12)).decide(state) for remedy in ("none", "penalty")]
    assert [one.battery_kw["essential"] for one in served] == [0.6, 0]


def test_the_reserve_rule_by_hand():
    """The steps want 0.1 + 0.2, 0.2 + 0.1 and 0.2 kWh within the power. 0.15 kWh lies above the reserve."""
    demand_kw = np.array([[0.6, 3.0], [1.2, 0.6], [1.2, 0.0]])
    battery = Battery(0.45, 1.8)
    assert baselines.keep_reserve(demand_kw, battery, 0.3) == pytest.approx([0.1, 0.55])
    assert baselines.keep_reserve(demand_kw, battery, 0) == pytest.approx([0.25, 0.4])
    assert baselines.critical_loads_panel(demand_kw, battery) == pytest.approx([0.05, 0.6])


def test_a_timer_serves_short_outages_whole_and_saves_the_rest_for_long_ones():
    """Each step wants 0.1 kWh of essential and 0.2 of other load. After the first, only the essential."""
    short = np.tile([0.6, 1.2], (1, 1))
    long = np.tile([0.6, 1.2], (8, 1))
    battery = Battery(1, 6)
    assert baselines.keep_reserve_with_timer(long, battery, 0, steps=1) == pytest.approx([0, 1.4])
    assert baselines.keep_reserve_with_timer(long, battery, 0, steps=2) == pytest.approx([0.2, 1.2])
    assert baselines.best_reserve_and_timer([short, long], battery, 5, [0.9, 0.1], [0, 1, 2]) == (0, 1)


@pytest.mark.parametrize(("chances", "reserve_kwh"), [([0.9, 0.1], 0), ([0.5, 0.5], 0.5)])
def test_a_reserve_pays_if_the_long_outage_is_likely_enough(chances, reserve_kwh):
    """Each kWh reserved costs one of other demand in both outages, and saves five in the long one."""
    short = np.array([[0, 6.0]])
    long = np.array([[0, 6.0], [3.0, 0]])
    assert baselines.best_reserve_kwh([short, long], Battery(1, 6), 5, chances) == pytest.approx(reserve_kwh)


def test_the_comparison_weights_long_outages_back_to_their_chance(steady_case):
    """Serving until empty loses 0.05 kWh of other load in one step, and 0.2 + 0.7 kWh in five."""
    found = storms.compare(steady_case, ONE_OR_FIVE, Variant("none", 5e6, 6), count=8, horizon_steps=6)
    losses = found.table[["high_unserved_kwh", "low_unserved_kwh", "weighted_loss_kwh"]]
    assert losses.loc["no battery"].tolist() == pytest.approx([0.2, 0.4, 1.4])
    assert losses.loc["serve until empty"].tolist() == pytest.approx([0.05, 0.2125, 0.4625])
    # Keeping 0.4 kWh after the first step: 0.1 of other load is lost in one step, and 0.9 in five.
    assert found.reserve_kwh == pytest.approx(0.4, abs=0.006)
    assert losses.loc["tuned reserve", "weighted_loss_kwh"] == pytest.approx(0.3, abs=0.003)
    assert found.table.loc["serve until empty", "advantage_pct"] == pytest.approx(-54, abs=1.5)
