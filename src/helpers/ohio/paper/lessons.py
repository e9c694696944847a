"""Small made-up cases on which the notebook shows how the controller decides."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from helpers.arrays import Floats
from helpers.ohio import fast, synthetic
from helpers.ohio._engine import curves
from helpers.ohio.clock import DAY_STEPS, STEP_H, STEPS_PER_HOUR
from helpers.ohio.controller import Controller, State
from helpers.ohio.inputs import Battery, Case, StepProblem, Variant
from helpers.ohio.paper.outages import by_priority
from helpers.ohio.sample_path import draw_path

# A Wednesday, and the time at which the paper's outage begins.
MIDNIGHT = datetime(2019, 1, 2)
EVENING = MIDNIGHT + timedelta(hours=19, minutes=40)
# Without a remedy, since every example starts in an outage.
VARIANT = Variant("none")


def example_case(scenarios: int = 100) -> Case:
    """The paper's battery, outages and penalties, in our synthetic household."""
    return Case(synthetic.make_household(), scenarios=scenarios)


def evening_problem(case: Case) -> StepProblem:
    """The forecasts that a controller draws in an evening outage."""
    return Controller(case, VARIANT).problem(State(EVENING, case.battery.energy_kwh, grid_up=False))


def worth_usd_per_kwh(problem: StepProblem, stored_kwh: Floats) -> Floats:
    """[scenario, energy]: the later cost that one more kWh spares, if this step ends with `stored_kwh`."""
    battery = problem.battery
    levels, groups = fast.levels_of(problem.penalty_usd_per_kwh)
    sizes = (battery.energy_kwh, battery.power_kw, battery.efficiency, problem.unprepared_usd_per_kwh_h)
    plant = curves.Plant._make([*map(float, sizes), levels])
    price = problem.price_usd_per_kwh.copy()
    curve = np.empty((2, curves.room_for(len(price), len(levels))))
    worths = []
    for grid_up, demand_kw in zip(problem.grid_up.copy(), problem.demand_kw @ groups, strict=True):
        count, _ = curves.sweep(plant, curve, 0, 1, len(price) - 1, price, grid_up, demand_kw)
        piece = np.searchsorted(curve[curves.LENGTHS, : count - 1].cumsum(), stored_kwh, side="right")
        worths.append(-curve[curves.SLOPES, piece])
    return np.array(worths)


def hours_to_go(problem: StepProblem) -> Floats:
    """How long supply stays out after this step, in each scenario."""
    return (~problem.grid_up[:, 1:]).cumprod(axis=1).sum(axis=1) * STEP_H


def reserve_kwh(controller: Controller, time: datetime, capacity_kwh: float) -> float:
    """The energy below which the controller sheds the standby load in an outage, by bisection."""
    low_kwh = 0.0
    high_kwh = capacity_kwh
    while high_kwh - low_kwh > 1e-3:
        middle_kwh = (low_kwh + high_kwh) / 2
        if controller.decide(State(time, middle_kwh, grid_up=False)).battery_kw["standby"] > 0:
            high_kwh = middle_kwh
        else:
            low_kwh = middle_kwh
    return controller.decide(State(time, high_kwh, grid_up=False)).energy_after_kwh


def reserves_kwh(case: Case, hours: Floats) -> Floats:
    """`reserve_kwh` at these hours after midnight."""
    controller = Controller(case, VARIANT)
    times = (MIDNIGHT + timedelta(hours=hour) for hour in hours)
    return np.array([reserve_kwh(controller, time, case.battery.energy_kwh) for time in times])


@dataclass(frozen=True, eq=False)
class Outage:
    """`hours` and `stored_kwh` are at the edges of the steps. Powers are [step, essential or other]."""

    hours: Floats
    stored_kwh: Floats
    served_kw: Floats
    shed_kw: Floats


def one_outage(case: Case, from_hour: int, to_hour: int) -> Outage:
    """The controller in an outage that finds the battery full."""
    steps = (to_hour - from_hour) * STEPS_PER_HOUR
    days = draw_path(case, steps=3 * DAY_STEPS)
    path = days.part(DAY_STEPS + from_hour * STEPS_PER_HOUR, steps, grid_up=False)
    policy = fast.Policy(case, VARIANT)
    stored_kwh = policy.run(path, case.battery.energy_kwh)
    flows = policy.flows(path, stored_kwh)
    return Outage(
        hours=from_hour + np.arange(steps + 1) * STEP_H,
        stored_kwh=stored_kwh,
        served_kw=by_priority(case, flows.battery_kw),
        shed_kw=by_priority(case, flows.curtailed_kw),
    )


def steady_outage(stored_kwh: float, essential_kw: float, restore_probability: float) -> StepProblem:
    """Another load wants the battery's whole power now, and from the next step on only essentials run.

    There is a scenario for each number of further steps without supply, at its exact probability.
    """
    battery = Battery()
    times = np.arange(DAY_STEPS + 1)
    at_least = (1 - restore_probability) ** times
    demand_kw = np.tile([0.0, essential_kw], (len(times), len(times), 1))
    demand_kw[:, 0] = [battery.power_kw, 0.0]
    return StepProblem(
        battery,
        stored_kwh,
        probability=-np.diff(at_least, append=0),
        grid_up=times > times[:, None],
        demand_kw=demand_kw,
        price_usd_per_kwh=np.full(len(times), 0.12),
        penalty_usd_per_kwh=np.array([1e6, 5e6]),
    )
