"""The study's tables."""

import numpy as np
import pandas as pd
from scipy import stats

from helpers.arrays import Floats
from helpers.ohio.baselines import RESERVE_RULE
from helpers.ohio.clock import STEP_H, STEP_MINUTES, YEAR_START
from helpers.ohio.controller import Decision
from helpers.ohio.fast import Policy
from helpers.ohio.inputs import Case, Variant
from helpers.ohio.paper.outages import NOTICEABLE_KWH
from helpers.ohio.paper.replay import Replays
from helpers.ohio.sample_path import Path


def loads(case: Case, path: Path, variant: Variant) -> pd.DataFrame:
    columns = {
        "mean_w": 1000 * path.demand_kw.mean(axis=0),
        "peak_w": 1000 * path.demand_kw.max(axis=0),
        "penalty_usd_per_kwh": case.penalties(variant),
    }
    return pd.DataFrame(columns, index=pd.Index(case.household.loads, name="load"))


def decision(chosen: Decision) -> pd.DataFrame:
    """The loads that have demand in this step."""
    columns = {
        "battery_kw": chosen.battery_kw,
        "grid_kw": chosen.grid_kw,
        "curtailed_kw": chosen.curtailed_kw,
    }
    table = pd.DataFrame(columns).rename_axis("load")
    return table[table.sum(axis=1) > 0]


def steps(policy: Policy, path: Path, energy_kwh: Floats) -> pd.DataFrame:
    """A run step by step, with powers summed over loads."""
    flows = policy.flows(path, energy_kwh)
    minutes = STEP_MINUTES * (path.first_step + np.arange(len(path.grid_up)))
    columns = {
        "grid_up": path.grid_up,
        "demand_kw": path.demand_kw.sum(axis=1),
        "charge_kw": flows.charge_kw,
        "battery_kw": flows.battery_kw.sum(axis=1),
        "grid_kw": flows.grid_kw.sum(axis=1),
        "curtailed_kw": flows.curtailed_kw.sum(axis=1),
        "energy_after_kwh": energy_kwh[1:],
    }
    return pd.DataFrame(columns, index=(YEAR_START + pd.to_timedelta(minutes, unit="min")).rename("time"))


def energy_totals(table: pd.DataFrame) -> pd.Series:
    """The sums of `steps`."""
    totals = table.filter(regex="_kw$").sum() * STEP_H
    return totals.rename(lambda name: name.removesuffix("_kw")).rename_axis("flow").rename("kwh")


def paper_outage(replays: Replays) -> pd.DataFrame:
    """Means over the drawn households."""
    rows = {
        variant.label: {
            "start_kwh": one.start_kwh.mean(),
            "end_kwh": one.outage_kwh[:, -1].mean(),
            "high_unserved_kwh": one.high_curtailed_kwh[:, -1].mean(),
            "low_unserved_kwh": one.low_curtailed_kwh[:, -1].mean(),
            "high_short_percent": 100 * np.mean(one.high_curtailed_kwh[:, -1] > NOTICEABLE_KWH),
        }
        for variant, one in replays.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")


def with_intervals(years: pd.DataFrame) -> pd.DataFrame:
    """Means over the sample years, and as `<column>_ci` the half-width of each one's 95 % interval.

    The outages of one year share its battery's history, so years are the independent observations.
    """
    groups = years.groupby([name for name in years.index.names if name != "year"], sort=False)
    mean = groups.mean()
    count = years.index.get_level_values("year").nunique()
    margin = stats.t.ppf(0.975, count - 1) * groups.sem()
    columns = {}
    for name in years:
        columns[name] = mean[name]
        columns[f"{name}_ci"] = margin[name]
    return pd.DataFrame(columns)


def against(years: pd.DataFrame, policy: str) -> pd.DataFrame:
    """Each policy's unserved energy less that of `policy` in the very same outages, with intervals."""
    unserved = years[["high_unserved_kwh", "low_unserved_kwh"]].join(years.filter(["weighted_loss_kwh"]))
    difference = unserved - unserved.xs(policy, level="policy").reindex(years.index, level="year")
    return with_intervals(difference).drop(policy)


def advantage_pct(years: pd.DataFrame, policy: str) -> tuple[float, float]:
    """By how much a policy's weighted loss is below the tuned reserve's, and half its 95 % interval."""
    rival_kwh = years["weighted_loss_kwh"].xs(RESERVE_RULE, level="policy").mean()
    if rival_kwh < NOTICEABLE_KWH:
        return np.nan, np.nan
    more = against(years, RESERVE_RULE).loc[policy]
    return -100 * more["weighted_loss_kwh"] / rival_kwh, 100 * more["weighted_loss_kwh_ci"] / rival_kwh


def kept_on_kwh_a_year(case: Case, summary: pd.DataFrame, policy: str) -> float:
    """Demand that a policy serves in a year's outages, from `with_intervals`."""
    unserved = summary["high_unserved_kwh"] + summary["low_unserved_kwh"]
    return float(case.reliability.saifi * (unserved["no battery"] - unserved[policy]))
