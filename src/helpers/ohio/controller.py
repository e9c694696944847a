"""For a home energy manager: the present state in, this step's decision out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from helpers import checks
from helpers.arrays import Floats
from helpers.errors import InputError
from helpers.ohio._engine.sampling import subkey, tables_of, walk
from helpers.ohio.activities import weekly_shares
from helpers.ohio.clock import STEP_MINUTES, YEAR_START, slot_of
from helpers.ohio.fast import Policy
from helpers.ohio.inputs import Case, StepProblem, Variant
from helpers.ohio.sample_path import Path


@dataclass(frozen=True)
class State:
    """The home at the start of a ten-minute step, as a `Controller` needs to know it.

    Parameters
    ----------
    time : datetime
        The time on the household's wall clock. A time zone is ignored.
    energy_kwh : float
        The energy in the battery, in kWh.
    grid_up : bool
        Whether the grid supplies the home.
    activities : sequence of str, optional
        What each occupant does. Without it, they do what is likeliest at that time.
    running_minutes : mapping, optional
        The minutes for which each running machine has run, such as {"laundry": 20}.
    cold_running : bool
        Whether the refrigerator runs.
    demand_kw : mapping, optional
        Measured loads by name, in kW. They replace the modelled ones in this step.
    outage_minutes : float
        Without supply, the minutes since it failed. They count only if the case's `Reliability` has
        `durations`.

    Examples
    --------
    In an outage a low battery keeps the lights on, and lets the cooker go:

    >>> from datetime import datetime
    >>> from helpers import ohio
    >>> evening = datetime(2025, 1, 2, 19, 40)
    >>> state = ohio.State(evening, 0.5, grid_up=False, activities=["cooking", "away", "away"])
    >>> decision = ohio.Controller(ohio.Case(ohio.make_household())).decide(state)
    >>> decision.battery_kw["lighting"], decision.curtailed_kw["cooking"]
    (0.412, 1.225)
    """

    time: datetime
    energy_kwh: float
    grid_up: bool
    activities: Sequence[str] | None = None
    running_minutes: Mapping[str, float] | None = None
    cold_running: bool = False
    demand_kw: Mapping[str, float] | None = None
    outage_minutes: float = 0.0


@dataclass(frozen=True)
class Decision:
    """Powers to hold for ten minutes, by load, and the energy then stored."""

    charge_kw: float
    battery_kw: dict[str, float]
    grid_kw: dict[str, float]
    curtailed_kw: dict[str, float]
    energy_after_kwh: float


class Controller:
    """Decides what a home battery does for the next ten minutes, given the present `State`.

    The decision is the exact optimum of the paper's model (1)-(13) over freshly drawn forecasts. It keeps no
    history, so one state always gives one decision. Give each thread a controller of its own.

    Parameters
    ----------
    case : Case
        The home, its supply, its battery and its tariff.
    variant : Variant, optional
        The version of the model. The default is scenario augmentation over 24 hours.
    seed : int
        The seed of the forecasts.

    Examples
    --------
    With supply, an empty battery charges at its full 1.92 kW, and stores 1.92 x 0.9801 / 6 kWh:

    >>> from datetime import datetime
    >>> from helpers import ohio
    >>> controller = ohio.Controller(ohio.Case(ohio.make_household()))
    >>> decision = controller.decide(ohio.State(datetime(2025, 1, 2, 12), energy_kwh=0, grid_up=True))
    >>> round(decision.charge_kw, 2), round(decision.energy_after_kwh, 3)
    (1.92, 0.314)
    """

    def __init__(self, case: Case, variant: Variant | None = None, seed: int = 0) -> None:
        self._policy = Policy(case, variant or Variant())
        self._household = case.household
        self._key = subkey(checks.integer("seed", seed, high=2**62), 0)
        self._tables = tables_of(case.household)
        self._shares = weekly_shares(case.household.chain)

    def decide(self, state: State) -> Decision:
        """The powers to hold for the next ten minutes.

        Parameters
        ----------
        state : State
            The home as it is now.

        Returns
        -------
        Decision
            `charge_kw`; `battery_kw`, `grid_kw` and `curtailed_kw` by load; and `energy_after_kwh`.
        """
        path = self._path(state)
        energy = self._policy.run(path, state.energy_kwh)
        flows = self._policy.flows(path, energy)
        return Decision(
            charge_kw=float(flows.charge_kw[0]),
            battery_kw=self._by_load(flows.battery_kw[0]),
            grid_kw=self._by_load(flows.grid_kw[0]),
            curtailed_kw=self._by_load(flows.curtailed_kw[0]),
            energy_after_kwh=float(energy[1]),
        )

    def problem(self, state: State) -> StepProblem:
        """The scenarios behind that decision, for the Pyomo model."""
        return self._policy.problem(self._path(state), state.energy_kwh)

    def _by_load(self, power_kw: Floats) -> dict[str, float]:
        return dict(zip(self._household.loads, power_kw.tolist(), strict=True))

    def _path(self, state: State) -> Path:
        if not isinstance(state.time, datetime):
            raise InputError(f"time is {state.time!r}. Give a datetime on the household's wall clock.")
        loads = self._household.loads
        slot = slot_of(state.time)
        measured = {
            loads.index(checks.choice("A load in demand_kw", load, loads)): checks.non_negative(load, power)
            for load, power in (state.demand_kw or {}).items()
        }
        people = self._people(state, slot, sum(measured.values()))
        cold = checks.flag("cold_running", state.cold_running)
        grid_up = np.array([checks.flag("grid_up", state.grid_up)])
        states = np.array([[*people, *self._machines(state), cold]], dtype=np.int64)
        demand_kw = np.empty((1, len(loads)))
        walk(self._tables, 0, slot, 0, states, demand_kw)
        demand_kw[0, list(measured)] = list(measured.values())
        step = (state.time.replace(tzinfo=None) - YEAR_START) // timedelta(minutes=STEP_MINUTES)
        age = int(checks.number("outage_minutes", state.outage_minutes, 0, 1e9) // STEP_MINUTES)
        return Path(self._key, step, states, demand_kw, grid_up, age)

    def _people(self, state: State, slot: int, measured_kw: float) -> list[int]:
        household = self._household
        if state.activities is None:
            if household.home is None and state.demand_kw:  # a meter's states are levels of demand
                distance = abs(household.state_kw[slot].sum(axis=1) - measured_kw)
                return [int(distance.argmin())] * household.occupants
            return [int(self._shares[slot].argmax())] * household.occupants
        if isinstance(state.activities, str) or len(state.activities) != household.occupants:
            raise InputError(
                f"activities is {state.activities!r}. Give a list with one activity for each of the "
                f"{household.occupants} occupants."
            )
        return [
            household.states.index(checks.choice("An activity", a, household.states))
            for a in state.activities
        ]

    def _machines(self, state: State) -> list[int]:
        lengths = {cycle.load: len(cycle.power_kw) for cycle in self._household.cycles}
        reached = dict.fromkeys(lengths, 0)
        for load, minutes in (state.running_minutes or {}).items():
            checks.choice("A machine in running_minutes", load, lengths)
            step = 1 + int(checks.non_negative(f"running_minutes of {load}", minutes) // STEP_MINUTES)
            reached[load] = step if step <= lengths[load] else 0
        return list(reached.values())
