"""Change one input at a time, to see what would bring back a finding that does not hold for us."""

from dataclasses import replace

import numpy as np
import pandas as pd

from helpers.ohio.inputs import Case
from helpers.ohio.paper import replay
from helpers.ohio.paper.design import Design
from helpers.ohio.paper.findings import horizon_effects_kwh
from helpers.ohio.paper.outages import NOTICEABLE_KWH
from helpers.ohio.sample_path import Path

SHORT_HORIZON = 12


def _with_half_the_fixed_high_demand(case: Case) -> Case:
    fixed_kw = case.household.fixed_kw * np.where(case.is_high, 0.5, 1)
    return replace(case, household=replace(case.household, fixed_kw=fixed_kw))


def _outcome(case: Case, design: Design, paths: list[Path], workers: int) -> list[float]:
    penalised = design.variant("penalty")
    augmented = design.variant("augmentation")
    needed = [augmented, penalised, design.variant("penalty", None, design.horizons[-1])]
    replays = replay.replay(case, paths, dict.fromkeys(needed), workers)
    one = replays[penalised]
    return [
        100 * np.mean(one.high_curtailed_kwh[:, -1] < NOTICEABLE_KWH),
        100 * np.mean(one.outage_kwh[:, -1] > NOTICEABLE_KWH),
        one.outage_kwh.mean() - replays[augmented].outage_kwh.mean(),
        *horizon_effects_kwh(design, replays, "penalty"),
    ]


def what_if(case: Case, design: Design, seed: int = 0, workers: int = 1) -> pd.DataFrame:
    """The paper's outage at the middle penalty, with the unpreparedness penalty."""
    large_k = replace(case, unprepared_usd_per_kwh_h=100 * case.unprepared_usd_per_kwh_h)
    short = replace(design, horizons=(design.horizons[0], min(SHORT_HORIZON, design.horizons[0])))
    trials = {
        "as above": (case, design),
        "fixed high-priority loads halved": (_with_half_the_fixed_high_demand(case), design),
        "K a hundred times as large": (large_k, design),
        f"shorter horizon of {short.horizons[-1]} steps": (case, short),
    }
    rows = {
        name: _outcome(*trial, replay.draw_paths(*trial, seed), workers) for name, trial in trials.items()
    }
    columns = [
        "no_high_lost_percent",
        "energy_left_percent",
        "held_over_augmentation_kwh",
        "long_horizon_curtails_early_kwh",
        "long_horizon_saves_high_kwh",
    ]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("change")
