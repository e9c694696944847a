"""What actually happens to a home, step by step: its demand and whether the grid supplies it."""

from dataclasses import dataclass

import numpy as np

from helpers import checks
from helpers.arrays import Flags, Floats, Indices
from helpers.ohio._engine import sampling
from helpers.ohio.clock import DAY_STEPS, FIRST_SLOT, STUDY_STEPS, WEEK_STEPS
from helpers.ohio.inputs import Case
from helpers.ohio.reliability import sample_supply


@dataclass(frozen=True, eq=False)
class Path:
    """What actually happens from the year's step `first_step` (from 0), and the key of its forecasts."""

    key: int
    first_step: int
    #: [step, part], as `sampling` describes
    states: Indices
    #: [step, load]
    demand_kw: Floats
    grid_up: Flags
    #: If the first step has no supply, the steps that its outage has had before.
    outage_age: int = 0

    @property
    def first_slot(self) -> int:
        return (FIRST_SLOT + self.first_step) % WEEK_STEPS

    def part(self, start: int, steps: int, *, grid_up: bool | None = None) -> "Path":
        """Some steps of this path, if wished with supply throughout, or as one outage that starts there."""
        rows = slice(start, start + steps)
        supply = self.grid_up[rows] if grid_up is None else np.full_like(self.grid_up[rows], grid_up)
        age = self._age_at(start) if grid_up is None else 0
        return Path(self.key, self.first_step + start, self.states[rows], self.demand_kw[rows], supply, age)

    def _age_at(self, step: int) -> int:
        supplied = np.flatnonzero(self.grid_up[:step])
        return int(step - 1 - supplied[-1]) if len(supplied) else self.outage_age + step


def draw_path(case: Case, seed: int = 0, year: int = 0, steps: int = STUDY_STEPS) -> Path:
    """Draw a sample year of a home's demand and supply, from Tuesday 1 January at 00:00.

    Parameters
    ----------
    case : Case
        The household and its supply.
    seed : int
        The seed of the demand, the outages and the forecasts that a `Policy` will make on this path.
    year : int
        Which of that seed's independent sample years to draw.
    steps : int
        How many ten-minute steps to draw. The default is the paper's, a year less four hours. A shorter path
        is the start of a longer one.

    Returns
    -------
    Path
        `demand_kw[step, load]` and `grid_up[step]`. Its `part` cuts out some steps, or makes them an outage.

    Examples
    --------
    >>> from helpers import ohio
    >>> day = ohio.draw_path(ohio.Case(ohio.make_household()), steps=144)
    >>> day.demand_kw.shape
    (144, 8)
    """
    random = np.random.default_rng([checks.integer("seed", seed), checks.integer("year", year)])
    demand_key, forecast_key = map(int, random.integers(2**63, size=2))
    household = case.household
    steps = checks.integer("steps", steps, low=1)
    # A day's run-in passes the hour at which the chain starts afresh.
    states = np.zeros((DAY_STEPS + steps, household.occupants + len(household.cycles) + 1), dtype=np.int64)
    demand_kw = np.empty((len(states), len(household.loads)))
    slot = (FIRST_SLOT - DAY_STEPS) % WEEK_STEPS
    sampling.walk(sampling.tables_of(household), demand_key, slot, len(states) - 1, states, demand_kw)
    grid_up = sample_supply(case.reliability, steps, random)
    return Path(forecast_key, 0, states[DAY_STEPS:], demand_kw[DAY_STEPS:], grid_up)
