"""The penalty above which the augmented scenario makes charging pay: by formula, and by running.

A stored kWh costs price / efficiency. It is worth the penalty in the augmented scenario, and otherwise the
price, since it then displaces a purchase.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from helpers.ohio import fast
from helpers.ohio.clock import STEPS_PER_HOUR
from helpers.ohio.inputs import Case, Variant
from helpers.ohio.paper.design import Design
from helpers.ohio.sample_path import Path

HIGHEST_TRIED = 1e15


def by_formula(case: Case, horizon_steps: int) -> float:
    """In USD/kWh, at the tariff's mean price."""
    price = case.weekly_price.mean()
    weight = case.reliability.blackout_probability(horizon_steps)
    return float(price + price * (1 / case.battery.efficiency - 1) / weight) if weight else np.inf


def by_bisection(case: Case, variant: Variant, path: Path) -> float:
    """The penalty on all loads at which an empty battery starts to charge, if no other scenario fails."""
    problem = fast.Policy(case, variant).problem(path.part(0, 1, grid_up=True), 0.0)
    grid_up = np.ones_like(problem.grid_up)
    grid_up[0] = problem.grid_up[0]
    price = np.full_like(problem.price_usd_per_kwh, case.weekly_price.mean())
    low = max(price[0], 1e-9)
    high = HIGHEST_TRIED
    while high / low > 1 + 1e-6:
        middle = np.sqrt(low * high)
        penalties = np.full_like(problem.penalty_usd_per_kwh, middle)
        trial = replace(problem, grid_up=grid_up, price_usd_per_kwh=price, penalty_usd_per_kwh=penalties)
        if fast.solve(trial).energy_kwh > 0:
            high = middle
        else:
            low = middle
    return high if high < HIGHEST_TRIED else np.inf


def compare(case: Case, design: Design, path: Path) -> pd.DataFrame:
    """Both ways, for each horizon, in thousands of USD/kWh."""
    rows = {
        horizon: {
            "probability_per_billion": 1e9 * case.reliability.blackout_probability(horizon),
            "formula_kusd_per_kwh": by_formula(case, horizon) / 1000,
            "bisection_kusd_per_kwh": by_bisection(case, design.variant("augmentation", None, horizon), path)
            / 1000,
        }
        for horizon in design.horizons
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("horizon_steps")


def early_charge(case: Case, design: Design, paths: list[Path]) -> pd.Series:
    """The mean energy stored after two hours of Algorithm 1, over a range of high penalties."""
    starts = [path.part(0, 2 * STEPS_PER_HOUR) for path in paths[:20]]
    stored = {}
    for penalty in np.linspace(design.high_penalties[0], design.high_penalties[-1], 41):
        policy = fast.Policy(case, design.variant("augmentation", penalty))
        stored[penalty] = np.mean([policy.run(start)[-1] for start in starts])
    return pd.Series(stored, name="stored_kwh").rename_axis("high_penalty")
