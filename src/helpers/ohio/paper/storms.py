"""Beyond the paper: the controller against the simple rules, in outages that may last days.

Long outages are rare but hold most of the loss. So lengths are drawn in proportion to the time that outages
of each length take up, and each is weighted back by its true chance. Every battery starts full, and the
controller needs neither of the paper's remedies, which are there to fill it.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from helpers import checks
from helpers.arrays import Floats
from helpers.ohio import baselines
from helpers.ohio.baselines import RESERVE_RULE, TIMER_RULE
from helpers.ohio.clock import STEP_H, WEEK_STEPS, YEAR_STEPS
from helpers.ohio.durations import Durations
from helpers.ohio.fast import Policy
from helpers.ohio.inputs import LONGEST_HORIZON, Case, Variant
from helpers.ohio.paper import outages
from helpers.ohio.reliability import Reliability
from helpers.ohio.sample_path import Path, draw_path

UNAWARE = "controller, paper's chain"
AWARE = "controller, true lengths"
TUNING_OUTAGES = 2000
# The steps after which a timer may shed the other loads: from an hour to a day, or never.
TIMERS = (baselines.NEVER, 6, 12, 24, 36, 54, 72, 144)
# Our illustration, where the user gives no record: one outage in twenty is a storm, of a day on average.
STORM_SHARE = 0.05
STORM_HOURS = 24


@dataclass(frozen=True, eq=False)
class Comparison:
    """`table` has each policy's mean losses in one outage, and its advantage over the tuned reserve."""

    table: pd.DataFrame
    reserve_kwh: float


def with_example_storms(supply: Reliability) -> Durations:
    return supply.lengths.mixed_with(Durations.of_kinds([1], [STORM_HOURS]), STORM_SHARE)


def draw_outages(
    case: Case, durations: Durations, count: int, seed: int, year: int
) -> tuple[list[Path], Floats]:
    """Outages in order of length, one from each of `count` strata, and the weight of each in a mean."""
    random = np.random.default_rng([seed, year, 2])
    time_in = np.cumsum(-np.diff(durations.lasting) * np.arange(1, len(durations.lasting)))
    lengths = 1 + np.searchsorted(time_in / time_in[-1], (np.arange(count) + random.random(count)) / count)
    path = draw_path(case, seed, year, YEAR_STEPS + int(lengths.max()))
    starts = random.integers(YEAR_STEPS // WEEK_STEPS * WEEK_STEPS, size=count)
    drawn = [path.part(int(start), int(n), grid_up=False) for start, n in zip(starts, lengths, strict=True)]
    return drawn, durations.mean_hours / STEP_H / lengths / count


def _margin(terms: Floats) -> float:
    """Half the 95 % interval of a sum over strata, from the differences between neighbouring ones."""
    return float(1.96 * np.sqrt(len(terms) * np.mean(np.diff(terms) ** 2) / 2))


def _row(unserved_kwh: Floats, rival_kwh: Floats, chances: Floats, weight: float) -> dict[str, float]:
    loss = chances * (unserved_kwh @ [weight, 1])
    rival = chances * (rival_kwh @ [weight, 1])
    percent = 100 / rival.sum() if rival.sum() > outages.NOTICEABLE_KWH else np.nan
    high_kwh, low_kwh = chances @ unserved_kwh
    return {
        "high_unserved_kwh": high_kwh,
        "low_unserved_kwh": low_kwh,
        "weighted_loss_kwh": loss.sum(),
        "advantage_pct": percent * (rival - loss).sum(),
        "advantage_pct_ci": percent * _margin(rival * loss.sum() * percent / 100 - loss),
    }


def compare(
    case: Case, durations: Durations, variant: Variant, count: int, seed: int = 0,
    horizon_steps: int = LONGEST_HORIZON,
) -> Comparison:  # fmt: skip
    """Let `count` outages with these durations meet the simple rules and two controllers.

    One controller is `variant` on the case's own chain, which knows nothing of storms. The other knows the
    durations and the time since the outage began, and looks `horizon_steps` ahead. The rules are tuned on
    other outages with the same durations. Here they include a timer, the simplest use of that time.
    """
    checks.integer("storm_outages", count, low=2)
    weight = outages.high_weight(case, variant)
    tuning, tuning_chances = draw_outages(case, durations, TUNING_OUTAGES, seed, year=1)
    demands_kw = [outages.by_priority(case, outage.demand_kw) for outage in tuning]
    reserve_kwh = baselines.best_reserve_kwh(demands_kw, case.battery, weight, tuning_chances)
    timed = baselines.best_reserve_and_timer(demands_kw, case.battery, weight, tuning_chances, TIMERS)
    drawn, chances = draw_outages(case, durations, count, seed, year=0)
    informed = replace(case, reliability=Reliability.lasting(durations, case.reliability.saifi))
    policies = {
        UNAWARE: Policy(case, variant),
        AWARE: Policy(informed, replace(variant, horizon_steps=horizon_steps)),
    }
    full_kwh = np.full(count, float(case.battery.energy_kwh))
    unserved = outages.under_rules(case, drawn, reserve_kwh)
    judged_kw = (outages.by_priority(case, outage.demand_kw) for outage in drawn)
    unserved[TIMER_RULE] = np.array(
        [baselines.keep_reserve_with_timer(kw, case.battery, *timed) for kw in judged_kw]
    )
    unserved |= {name: outages.under_control(policy, drawn, full_kwh) for name, policy in policies.items()}
    rows = {name: _row(kwh, unserved[RESERVE_RULE], chances, weight) for name, kwh in unserved.items()}
    return Comparison(pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy"), reserve_kwh)
