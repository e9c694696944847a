"""The exact fast path: one step's problem from explicit scenarios, and a policy that draws its own.

Scenarios share only the first step, so the weighted sum of their value functions decides it.
"""

from dataclasses import dataclass

import numpy as np

from helpers import checks
from helpers.arrays import Flags, Floats
from helpers.battery import cost_at
from helpers.errors import InputError
from helpers.ohio._engine import batch, curves, rolling, sampling
from helpers.ohio.clock import STEP_H, WEEK_STEPS
from helpers.ohio.inputs import Battery, Case, StepProblem, Variant
from helpers.ohio.sample_path import Path

ROUNDING_KW = 1e-11


@dataclass(frozen=True, eq=False)
class Flows:
    """What a change in stored energy means. For one step or many; all but charging end in a load axis."""

    charge_kw: Floats
    battery_kw: Floats
    grid_kw: Floats
    curtailed_kw: Floats


def levels_of(penalties: Floats) -> tuple[Floats, Floats]:
    """The distinct penalties, highest first, and the matrix [load, level] that sums loads into them."""
    levels = np.unique(penalties)[::-1].copy()
    return levels, (penalties[:, None] == levels).astype(float)


def flows_of(
    change_kwh: Floats | float, grid_up: Flags, demand_kw: Floats, penalties: Floats,
    efficiency: float,
) -> Flows:  # fmt: skip
    """The battery serves the highest priority first, and loads of one priority in proportion.

    `efficiency` is the round trip's, all of it lost in charging.
    """
    _, groups = levels_of(penalties)
    level_kw = demand_kw @ groups
    discharge_kw = np.maximum(-np.asarray(change_kwh), 0)[..., None] / STEP_H
    served_kw = np.clip(discharge_kw - (level_kw.cumsum(axis=-1) - level_kw), 0, level_kw)
    share = np.divide(served_kw, level_kw, out=np.zeros_like(level_kw), where=level_kw > 0)
    # Rounding must read neither as service nor as curtailment.
    share[served_kw < ROUNDING_KW] = 0.0
    share[level_kw - served_kw < ROUNDING_KW] = 1.0
    battery_kw = demand_kw * (share @ groups.T)
    grid_kw = (demand_kw - battery_kw) * np.asarray(grid_up)[..., None]
    charge_kw = np.maximum(change_kwh, 0) / (efficiency * STEP_H)
    return Flows(charge_kw, battery_kw, grid_kw, demand_kw - battery_kw - grid_kw)


def _plant(battery: Battery, unprepared: float, levels: Floats) -> curves.Plant:
    # Always floats, so that the kernels compile once.
    return curves.Plant(
        capacity_kwh=float(battery.energy_kwh),
        power_kw=float(battery.power_kw),
        efficiency=float(battery.efficiency),
        unprepared=float(unprepared),
        penalty=levels,
    )


@dataclass(frozen=True, eq=False)
class Solution:
    energy_kwh: float
    flows: Flows
    expected_cost_usd: float


def solve(problem: StepProblem) -> Solution:
    """The first step's decision, the energy with which it ends, and the optimum of (1) plus (13)."""
    penalties = problem.penalty_usd_per_kwh
    energy = float(problem.energy_kwh)
    levels, groups = levels_of(penalties)
    plant = _plant(problem.battery, problem.unprepared_usd_per_kwh_h, levels)
    demand_kw = problem.demand_kw @ groups
    grid_up = problem.grid_up.copy()
    price = problem.price_usd_per_kwh.copy()
    up = bool(grid_up[0, 0])
    room = curves.room_for(len(price), len(levels))
    total = np.empty((2, len(grid_up) * room))
    size = 0
    found = []
    low, high = curves.reach(plant, energy, up, demand_kw[0, 0])
    for weight, supply, demand in zip(problem.probability, grid_up, demand_kw, strict=True):
        curve = np.empty((2, room))
        count, value = curves.sweep(plant, curve, 0, 1, len(price) - 1, price, supply, demand)
        size = curves.add_worth(total, size, curve, count, weight, low, high)
        found.append((curve[curves.SLOPES], curve[curves.LENGTHS], count, 0.0, value))
    ending = curves.settle(plant, total, size, energy, up, price[0], demand_kw[0, 0])
    flows = flows_of(ending - energy, grid_up[0, 0], problem.demand_kw[0, 0], penalties, plant.efficiency)
    now = price[0] * (flows.charge_kw + flows.grid_kw.sum()) + penalties @ flows.curtailed_kw
    now += plant.unprepared * (plant.capacity_kwh - energy)
    later = problem.probability @ [cost_at(*curve, ending) for curve in found]
    return Solution(ending, flows, float(now * STEP_H + later))


class Policy:
    """Runs a battery along a path, deciding anew every ten minutes: the paper's Algorithm 1.

    It holds buffers, so give each thread a policy of its own.

    Parameters
    ----------
    case : Case
        The home, its supply, its battery and its tariff.
    variant : Variant
        The version of the model.

    Examples
    --------
    With the unpreparedness penalty an empty battery gains 1.92 x 0.9801 / 6 kWh a step until it is full:

    >>> from helpers import ohio
    >>> case = ohio.Case(ohio.make_household())
    >>> policy = ohio.Policy(case, ohio.Variant("penalty"))
    >>> policy.run(ohio.draw_path(case, steps=9)).round(2).tolist()
    [0.0, 0.31, 0.63, 0.94, 1.25, 1.57, 1.88, 2.2, 2.5, 2.5]
    """

    def __init__(self, case: Case, variant: Variant) -> None:
        self.case = case
        self.variant = variant
        self.penalties = case.penalties(variant)
        levels, self._groups = levels_of(self.penalties)
        household = case.household
        times = variant.horizon_steps + 1
        room = curves.room_for(times, len(levels))
        self._plant = _plant(case.battery, case.unprepared_penalty(variant), levels)
        self._tables = sampling.tables_of(household, self._groups)
        self._outlook = self._make_outlook(room)
        parts = household.occupants + len(household.cycles) + 1
        least_kw = np.minimum(self._outlook.demand_range[rolling.LEAST].sum(axis=1), case.battery.power_kw)
        self._batch = batch.make_batch(
            self._tables, self._outlook.price, least_kw, parts, variant.horizon_steps
        )
        self._scratch = rolling.Scratch(
            grid_up=np.empty((case.scenarios, times), dtype=bool),
            last_outage=np.empty(case.scenarios, dtype=np.int64),
            states=np.empty((times, parts), dtype=np.int64),
            demand_kw=np.empty((times, len(levels))),
            curve=np.empty((2, room)),
            tails=np.empty((2, 2, room)),
            totals=np.empty((2, 2, (case.scenarios + 2) * room)),
        )

    def _make_outlook(self, room: int) -> rolling.Outlook:
        case = self.case
        horizon = self.variant.horizon_steps
        augmented = self.variant.remedy == "augmentation"
        if_down = case.reliability.blackout_probability(horizon, grid_up=False)
        if_up = case.reliability.blackout_probability(horizon, grid_up=True)
        slots = np.arange(WEEK_STEPS + horizon) % WEEK_STEPS
        durations = case.reliability.durations
        return rolling.Outlook(
            horizon=horizon,
            scenarios=case.scenarios,
            fail=case.reliability.fail_probability,
            restore=case.reliability.restore_probability,
            augmented=augmented,
            blackout_weight=(if_down, if_up) if augmented else (0.0, 0.0),
            price=case.weekly_price[slots],
            demand_range=sampling.demand_range(self._tables, case.household.occupants).take(slots, axis=1),
            fixed_supply=np.repeat([[True], [False]], horizon + 1, axis=1),
            known=np.empty((WEEK_STEPS, 2, 2, 2, room)),
            known_count=np.zeros((WEEK_STEPS, 2, 2), dtype=np.int64),
            lasting=durations.lasting if durations else np.empty(0),
        )

    def run(self, path: Path, energy_kwh: float = 0.0) -> Floats:
        """Decide each step of a path in turn.

        Parameters
        ----------
        path : Path
            What actually happens, from `draw_path` for the same household.
        energy_kwh : float
            The energy stored at the start, in kWh.

        Returns
        -------
        ndarray
            The kWh stored before each step, and after the last. `flows` turns them into powers.
        """
        start = checks.number("energy_kwh", energy_kwh, 0, self.case.battery.energy_kwh)
        self._check_fits(path)
        energy = np.full(len(path.grid_up) + 1, start)
        rolling.roll(
            self._plant, self._tables, self._outlook, self._scratch, path.key, path.first_step,
            path.first_slot, path.states, path.demand_kw @ self._groups, path.grid_up, energy,
            path.outage_age, self._batch,
        )  # fmt: skip
        return energy

    def _check_fits(self, path: Path) -> None:
        """Compiled code does not check its indices."""
        if path.states.shape != (len(path.grid_up), self._scratch.states.shape[1]):
            raise InputError("The path belongs to another household. Draw it with draw_path for this case.")

    def flows(self, path: Path, energy_kwh: Floats) -> Flows:
        """The powers behind what `run` returned."""
        efficiency = self.case.battery.efficiency
        return flows_of(np.diff(energy_kwh), path.grid_up, path.demand_kw, self.penalties, efficiency)

    def problem(self, path: Path, energy_kwh: float) -> StepProblem:
        """The path's first step with all its scenarios written out, for `solve` or the Pyomo model."""
        self._check_fits(path)
        case = self.case
        outlook = self._outlook
        scratch = self._scratch
        key = sampling.subkey(path.key, path.first_step)
        up = bool(path.grid_up[0])
        slot = path.first_slot
        rolling.draw_supplies(outlook, key, up, scratch.grid_up, scratch.last_outage, path.outage_age)
        tables = sampling.tables_of(case.household)
        demand_kw = np.empty((*scratch.grid_up.shape, len(self.penalties)))
        scratch.states[0] = path.states[0]
        for scenario, demand in enumerate(demand_kw):
            sampling.walk(
                tables, rolling.demand_key(key, scenario), slot, outlook.horizon, scratch.states, demand
            )
        demand_kw[:, 0] = path.demand_kw[0]
        blackout, each = rolling.weights(outlook, up, path.outage_age)
        probability = np.full(case.scenarios, each)
        if outlook.augmented:
            probability[0] = blackout
        return StepProblem(
            case.battery, energy_kwh, probability, scratch.grid_up, demand_kw,
            outlook.price[slot : slot + outlook.horizon + 1], self.penalties, self._plant.unprepared,
        )  # fmt: skip
