"""What the fast path and the Pyomo model both receive, worked by hand: their agreement cannot check it."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from helpers.ohio import fast, household, model
from helpers.ohio.controller import Controller, State
from helpers.ohio.household import Home
from helpers.ohio.inputs import Battery, Case, Priorities, StepProblem, Variant
from helpers.ohio.paper import threshold
from helpers.ohio.paper.design import Design
from helpers.ohio.reliability import Reliability, from_indices
from helpers.ohio.sample_path import draw_path

# 2,560 of the year's 52,560 steps have no supply, in 640 outages.
FRAIL = Reliability(saifi=640, saidi_minutes=25_600)
FAIL = 640 / 50_000
RESTORE = 640 / 2560
# A price that tells the step of the week: 0.144 USD/kWh is Tuesday at 00:00.
TELLING_PRICE = np.arange(1008) / 1000
WEDNESDAY_EVENING = datetime(2019, 1, 2, 19, 40)


def test_the_outage_chain():
    assert FRAIL.fail_probability == pytest.approx(0.0128)
    assert FRAIL.restore_probability == pytest.approx(0.25)
    assert FRAIL.caidi_minutes == 40
    assert from_indices(None, 25_600, 40) == from_indices(640, None, 40) == FRAIL


@pytest.mark.parametrize(("grid_up", "blackout"), [(True, 0.0128 * 0.75 * 0.75), (False, 0.75 * 0.75 * 0.75)])
def test_the_other_scenarios_share_what_the_blackout_leaves(steady_case, grid_up, blackout):
    case = replace(steady_case, reliability=FRAIL, scenarios=5)
    state = State(WEDNESDAY_EVENING, 0.1, grid_up)
    augmented = Controller(case, Variant("augmentation", horizon_steps=3)).problem(state)
    assert augmented.probability == pytest.approx([blackout] + [(1 - blackout) / 4] * 4)
    assert augmented.grid_up[0].tolist() == [grid_up, False, False, False]
    assert Controller(case, Variant("none")).problem(state).probability == pytest.approx([0.2] * 5)


@pytest.mark.parametrize(("grid_up", "changed"), [(True, FAIL), (False, RESTORE)])
def test_forecasts_fail_and_return_at_the_utilitys_rates(steady_case, grid_up, changed):
    case = replace(steady_case, reliability=FRAIL, scenarios=10_000)
    problem = Controller(case, Variant("none", horizon_steps=1)).problem(State(WEDNESDAY_EVENING, 0, grid_up))
    three_errors = 3 * np.sqrt(changed * (1 - changed) / 10_000)
    assert np.mean(problem.grid_up[:, 1] != grid_up) == pytest.approx(changed, abs=three_errors)


@pytest.mark.parametrize(
    ("time", "prices"),
    [
        (WEDNESDAY_EVENING, [0.406, 0.407, 0.408]),  # 2 x 144 + 19 x 6 + 4
        (datetime(2024, 6, 9, 23, 45), [1.006, 1.007, 0.0]),  # Sunday runs on into Monday
    ],
)
def test_prices_follow_the_wall_clock(steady_case, time, prices):
    case = replace(steady_case, price_usd_per_kwh=TELLING_PRICE)
    problem = Controller(case, Variant(horizon_steps=2)).problem(State(time, 0.1, True))
    assert problem.price_usd_per_kwh.tolist() == prices


@pytest.mark.parametrize(("remedy", "unprepared"), [("none", 0), ("augmentation", 0), ("penalty", 7)])
def test_each_load_has_its_penalty_and_only_one_remedy_has_k(case, remedy, unprepared):
    priorities = Priorities("cold,laundry", low_penalty=2, middle="cooking=3, standby=4")
    varied = replace(case, priorities=priorities, unprepared_usd_per_kwh_h=7)
    problem = Controller(varied, Variant(remedy, 9, 2)).problem(State(WEDNESDAY_EVENING, 1, True))
    assert dict(zip(case.household.loads, problem.penalty_usd_per_kwh, strict=True)) == {
        "cleaning": 2,
        "laundry": 9,
        "cooking": 3,
        "dishwashing": 2,
        "leisure": 2,
        "cold": 9,
        "standby": 4,
        "lighting": 2,
    }
    assert problem.unprepared_usd_per_kwh_h == unprepared


def test_the_refrigerator_has_its_run_and_its_rest(chain):
    """50 W on average is a quarter of 200 W, so a run of 4 steps is followed by a rest of 12."""
    home = household.build(chain, Home(cold_mean_w=50, cold_running_w=200, cold_run_minutes=40))
    assert home.cold_probability == pytest.approx((1 / 12, 3 / 4))


@pytest.mark.parametrize(
    ("hour", "minute", "lighting_kw"), [(7, 50, 0.01), (8, 0, 0.02), (15, 50, 0.02), (16, 0, 0.07)]
)
def test_the_present_demand_of_each_load(chain, hour, minute, lighting_kw):
    home = Home(occupants=4, standby_w=35, lighting_w=(10, 20, 70), cold_running_w=180)
    state = State(
        datetime(2019, 1, 5, hour, minute),
        energy_kwh=1,
        grid_up=True,
        activities=["cooking", "cooking", "cleaning", "leisure"],
        running_minutes={"laundry": 20, "dishwashing": 80},
        cold_running=True,
    )
    problem = Controller(Case(household.build(chain, home)), Variant(horizon_steps=1)).problem(state)
    now_kw = [1.25, 0.425, 2 * 1.225, 1.8, 0.2, 0.18, 0.035, lighting_kw]
    assert problem.demand_kw[0, 0] == pytest.approx(now_kw)
    # Ten minutes on, the dryer has taken over from the washer.
    assert problem.demand_kw[:, 1, household.LOADS.index("laundry")] == pytest.approx(3.4)


def test_a_step_with_losses_two_prices_and_the_unpreparedness_penalty():
    """Charging 1.5 kW at 80 % adds 0.2 kWh to the 0.05 stored, which is all the next step can draw.

    Now: (1.5 + 0.6) kW for a sixth of an hour at 0.10, and K on the missing 0.95 kWh.
    Next: 0.05 kWh of 0.3 is bought at 0.40 or, at odds of a quarter, lost at 5; and K on 0.75 kWh.
    """
    problem = StepProblem(
        Battery(1.0, 1.5, 0.8),
        energy_kwh=0.05,
        probability=[0.75, 0.25],
        grid_up=[[1, 1], [1, 0]],
        demand_kw=[[[0.6], [1.8]]] * 2,
        price_usd_per_kwh=[0.1, 0.4],
        penalty_usd_per_kwh=[5],
        unprepared_usd_per_kwh_h=0.06,
    )
    cost_usd = 0.035 + 0.0095 + 0.05 * (0.75 * 0.4 + 0.25 * 5) + 0.0075
    solution = fast.solve(problem)
    assert solution.energy_kwh == pytest.approx(0.25)
    assert solution.flows.charge_kw == pytest.approx(1.5)
    assert solution.expected_cost_usd == pytest.approx(cost_usd)
    assert model.solve(model.build(problem)) == pytest.approx(cost_usd)


def test_the_charging_threshold(steady_case):
    """At a mean price of 0.20 a stored kWh costs 0.25, and the blackout weighs 0.0128 x 0.75 x 0.75."""
    case = replace(steady_case, reliability=FRAIL, price_usd_per_kwh=np.tile([0.1, 0.1, 0.4], 336))
    table = threshold.compare(case, Design(horizons="3"), draw_path(case, steps=1))
    threshold_kusd_per_kwh = (0.2 + 0.05 / 0.0072) / 1000
    assert table.loc[3].tolist() == pytest.approx([7.2e6, *[threshold_kusd_per_kwh] * 2], rel=1e-5)


def test_the_size_of_the_printed_model():
    """Two supplies for each of 3 loads, charging and energy make 8 variables, at 5 times in 2 scenarios."""
    assert model.printed_variables(scenarios=2, horizon_steps=4, loads=3) == 80
