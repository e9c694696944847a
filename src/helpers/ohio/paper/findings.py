"""Our side of each claim in data/ohio/claims.csv, whose notes state the tests made here."""

from dataclasses import replace

import numpy as np
import pandas as pd

from helpers.arrays import Flags
from helpers.claims import Finding
from helpers.ohio import model
from helpers.ohio.clock import STEPS_PER_HOUR
from helpers.ohio.fast import Policy
from helpers.ohio.household import Home
from helpers.ohio.inputs import Case, Priorities
from helpers.ohio.paper import replay
from helpers.ohio.paper.design import Design
from helpers.ohio.paper.outages import NOTICEABLE_KWH
from helpers.ohio.paper.replay import Replay, Replays
from helpers.ohio.reliability import AEP_OHIO
from helpers.ohio.sample_path import Path

Findings = dict[str, Finding | float | bool | None]

REMEDIES = ("augmentation", "penalty")
ALIKE_KWH = 0.01
ALIKE_SHARE = 0.05
# The paper asks only that K be far above the price and far below the penalties. These are about a hundred
# times the one and a tenth of the lowest other, in USD/kWh for each hour.
K_RANGE = (10.0, 1e5)
CHANGED = "changed parameters"


def departure(case: Case, design: Design) -> str:
    """Why these inputs are not the paper's, with our stand-ins; empty if they are."""
    paper = Case(case.household, priorities=case.priorities)
    plan = Design()
    same = (
        case.household.home == Home()
        and case.priorities == Priorities()
        and np.array_equal(case.weekly_price, paper.weekly_price)
        and (case.battery, case.reliability, case.scenarios) == (paper.battery, AEP_OHIO, paper.scenarios)
        and case.unprepared_usd_per_kwh_h == paper.unprepared_usd_per_kwh_h
        and (design.high_penalties, design.horizons) == (plan.high_penalties, plan.horizons)
        and design.outage_steps == plan.outage_steps
    )
    if not same:
        return CHANGED
    return "fewer draws" if design.draws < plan.draws else ""


def collect(
    case: Case, design: Design, check: pd.DataFrame, year: Path, paths: list[Path], replays: Replays,
    workers: int = 1,
) -> Findings:  # fmt: skip
    """`check` is the outage chain's check, and `year` the year that the notebook ran."""
    found = _of_chain(case, check)
    if departure(case, design) == CHANGED:
        return found
    fourth = Policy(case, design.variant("none")).problem(paths[0].part(3, 1), 0.0)
    found["scenarios_with_outage"] = float(np.count_nonzero(~fourth.grid_up.all(axis=1)))
    found["outages_in_year"] = float(np.count_nonzero(np.diff(year.grid_up.astype(int)) < 0))
    found["variables"] = model.printed_variables(case.scenarios, design.horizons[0], len(case.is_high))
    return found | of_variants(case, design, paths, replays, workers)


def of_variants(
    case: Case, design: Design, paths: list[Path], replays: Replays, workers: int = 1
) -> Findings:
    """The findings on charging and on the outage, each with whether a trivial battery would pass too."""
    bases = replay.replay(
        case, paths, [design.variant("none", p) for p in design.high_penalties[::2]], workers
    )
    every = replays | bases
    found = _of_replays(case, design, every)
    trivial = [
        _of_replays(case, design, dict.fromkeys(every, replay.trivial(case, paths, charges=charges)))
        for charges in (False, True)
    ]
    marked: Findings = {
        name: replace(finding, trivial=any(other[name].value for other in trivial))
        for name, finding in found.items()
    }
    lowest = replays[design.variant("penalty", design.high_penalties[0])]
    marked["high_curtailed_kwh"] = lowest.high_curtailed_kwh[:, -1].mean()
    return marked | _of_penalty_sizes(case, design, paths, replays)


def _of_replays(case: Case, design: Design, replays: Replays) -> dict[str, Finding]:
    found = _of_charging(case, design, replays) | _of_outage(design, replays) | _of_horizon(design, replays)
    return {name: one if isinstance(one, Finding) else Finding(one) for name, one in found.items()}


def _of_chain(case: Case, check: pd.DataFrame) -> Findings:
    found: Findings = {
        "fail_probability": case.reliability.fail_probability,
        "restore_probability": case.reliability.restore_probability,
    }
    for quantity, index in (("outage_minutes", "saidi"), ("outage_count", "saifi")):
        row = check.loc[quantity]
        found.update({f"{quantity}_{part}": row[part] for part in ("mean", "low", "high")})
        found[f"interval_holds_{index}"] = bool(row["low"] <= row["reported"] <= row["high"])
    return found


def _charge_alike(*replays: Replay) -> bool:
    return bool(np.ptp([one.first_day_kwh for one in replays], axis=0).mean() < ALIKE_KWH)


def _in_most(*cases: Flags) -> Finding:
    """Whether each condition holds in most draws."""
    shares = [float(holds.mean()) for holds in cases]
    span = " to ".join(dict.fromkeys(f"{100 * share:.0f}" for share in (min(shares), max(shares))))
    return Finding(min(shares) > 0.5, f"It holds in {span} % of draws.")


def _of_charging(case: Case, design: Design, replays: Replays) -> Findings:
    capacity = case.battery.energy_kwh
    low, high, highest = (replays[design.variant("augmentation", p)] for p in design.high_penalties)
    shorter = (replays[design.variant(remedy, horizon=design.horizons[1])] for remedy in REMEDIES)
    penalised = replays[design.variant("penalty")]
    evening = low.first_day_kwh[:, -1].mean()
    full_early = high.first_day_kwh[:, 2 * STEPS_PER_HOUR - 1] > capacity - NOTICEABLE_KWH
    base_kwh = replays[design.variant("none")].first_day_kwh
    base_empty_early = base_kwh[:, 2 * STEPS_PER_HOUR - 1] < capacity / 2
    return {
        "base_is_myopic": Finding(
            base_kwh.mean() < capacity / 10 and penalised.first_day_kwh.mean() > capacity / 2,
            f"It holds {base_kwh.mean():.3f} kWh on average.",
        ),
        "base_ignores_penalty": _charge_alike(
            *(replays[design.variant("none", p)] for p in design.high_penalties)
        ),
        "low_penalty_charges_little": Finding(0 < evening < capacity / 2, f"It ends at {evening:.2f} kWh."),
        "high_penalty_charges_at_once": _in_most(full_early & base_empty_early),
        "higher_penalty_charges_alike": _charge_alike(high, highest),
        "remedies_charge_alike": _charge_alike(high, penalised)
        and base_kwh.mean() < penalised.first_day_kwh.mean() / 2,
        "horizon_leaves_charging": all(map(_charge_alike, (high, penalised), shorter)),
    }


def _early_low_kwh(one: Replay) -> float:
    half_time = one.low_curtailed_kwh.shape[1] // 2 - 1
    return float(one.low_curtailed_kwh[:, half_time].mean())


def _of_outage(design: Design, replays: Replays) -> Findings:
    augmented, penalised = ([replays[design.variant(r, p)] for p in design.high_penalties] for r in REMEDIES)
    held = np.array([[one.outage_kwh.mean() for one in row] for row in (augmented, penalised)])
    held_more_kwh = np.diff(held, axis=0)[0]  # by the unpreparedness penalty, at each high penalty
    lows = (augmented[0], penalised[0])
    highs = (*augmented[1:], *penalised[1:])
    return {
        "higher_penalty_conserves": bool((np.diff(held, axis=1) > 0).all()),
        "unpreparedness_conserves": Finding(
            bool((held_more_kwh > 0).all()),
            "At our K and the three penalties it keeps {:z.3f}, {:z.3f} and {:z.3f} kWh more.".format(
                *held_more_kwh
            ),
        ),
        "low_penalty_runs_empty": _in_most(*(one.outage_kwh[:, -2] < NOTICEABLE_KWH for one in lows)),
        "low_penalty_serves_early": _early_low_kwh(penalised[0]) < min(map(_early_low_kwh, penalised[1:])),
        "low_penalty_loses_high": _in_most(
            penalised[0].high_curtailed_kwh[:, -1] > penalised[-1].high_curtailed_kwh[:, -1] + NOTICEABLE_KWH
        ),
        "high_penalty_loses_none": _in_most(
            *(one.high_curtailed_kwh[:, -1] < NOTICEABLE_KWH for one in highs)
        ),
        "high_penalty_leaves_energy": _in_most(*(one.outage_kwh[:, -1] > NOTICEABLE_KWH for one in highs)),
    }


def horizon_effects_kwh(design: Design, replays: Replays, remedy: str) -> tuple[float, float]:
    """Low-priority energy that the longest horizon curtails early, and high-priority energy that it saves.

    Both are beyond what the shortest horizon does.
    """
    long, short = (
        replays[design.variant(remedy, horizon=h)] for h in (design.horizons[0], design.horizons[-1])
    )
    saved = (short.high_curtailed_kwh - long.high_curtailed_kwh)[:, -1].mean()
    return _early_low_kwh(long) - _early_low_kwh(short), float(saved)


def _of_horizon(design: Design, replays: Replays) -> Findings:
    earlier, saved = horizon_effects_kwh(design, replays, "augmentation")
    penalised = horizon_effects_kwh(design, replays, "penalty")
    return {
        "long_horizon_curtails_earlier": Finding(earlier > ALIKE_KWH, f"Ours differ by {earlier:z.3f} kWh."),
        "short_horizon_loses_high": Finding(saved > ALIKE_KWH, f"Ours differ by {saved:z.3f} kWh."),
        "horizon_effect_with_penalty": Finding(
            min(penalised) > ALIKE_KWH, "Ours differ by {:z.3f} and {:z.3f} kWh.".format(*penalised)
        ),
    }


def _of_penalty_sizes(case: Case, design: Design, paths: list[Path], replays: Replays) -> Findings:
    augmented, penalised = (design.variant(remedy) for remedy in REMEDIES)

    def alike(one: Replay, other: Replay) -> Finding:
        """Any battery that heeds no penalty passes this too."""
        one_kwh = one.outage_kwh.mean()
        other_kwh = other.outage_kwh.mean()
        holds = abs(one_kwh - other_kwh) <= ALIKE_SHARE * other_kwh
        return Finding(holds, f"Ours hold {other_kwh:.3f} and {one_kwh:.3f} kWh.", trivial=True)

    small_k, large_k = (
        replay.replay_one(replace(case, unprepared_usd_per_kwh_h=k), paths, penalised) for k in K_RANGE
    )
    tenfold = replace(case, priorities=replace(case.priorities, low_penalty=10 * case.priorities.low_penalty))
    scaled = replay.replay_one(tenfold, paths, replace(augmented, high_penalty=10 * augmented.high_penalty))
    return {
        "k_is_unimportant": alike(large_k, small_k),
        "only_ratio_matters": alike(scaled, replays[augmented]),
    }
