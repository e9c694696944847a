"""Beyond the paper: every variant, and batteries of other sizes, over thousands of outages.

A year holds about one outage, so waiting for thousands would waste nearly all the work. Instead each variant
runs through a sample year, and outages branch off at random steps, from the household's state and the stored
energy at that step. Supply fails independently of both, so each branch is a fair draw of an outage.
"""

from functools import partial

import numpy as np
import pandas as pd

from helpers.arrays import Floats, Indices
from helpers.ohio.baselines import RESERVE_RULE, RULES, best_reserve_kwh, keep_reserve, no_battery
from helpers.ohio.clock import DAY_STEPS, STEP_H, WEEK_STEPS, YEAR_STEPS
from helpers.ohio.fast import Policy, flows_of
from helpers.ohio.inputs import Case, Variant
from helpers.ohio.paper.design import Design
from helpers.ohio.sample_path import Path, draw_path
from helpers.parallel import parallel_map

CONTROLLER = "controller"
# Less than this is rounding, not a shortfall.
NOTICEABLE_KWH = 1e-6


def _strata(count: int, random: np.random.Generator) -> Floats:
    return (np.arange(count) + 1 - random.random(count)) / count


def draw_lengths(restore_probability: float, count: int, random: np.random.Generator) -> Indices:
    """Geometric lengths in steps, one from each of `count` equally likely strata."""
    if restore_probability == 1:
        return np.ones(count, dtype=int)
    return 1 + (np.log(_strata(count, random)) / np.log1p(-restore_probability)).astype(int)


def draw_year(case: Case, design: Design, seed: int, year: int) -> tuple[Path, list[Path]]:
    """A sample year, and the outages that branch off it after its first day."""
    random = np.random.default_rng([seed, year, 1])
    steps = design.sample_days * DAY_STEPS
    count = design.outages_a_year
    if durations := case.reliability.durations:
        lengths = durations.steps_at(_strata(count, random))
    else:
        lengths = draw_lengths(case.reliability.restore_probability, count, random)
    path = draw_path(case, seed, year, steps + int(lengths.max()))
    can_fail = DAY_STEPS + np.flatnonzero(path.grid_up[DAY_STEPS - 1 : steps - 1])
    starts = random.choice(can_fail if len(can_fail) else [DAY_STEPS], len(lengths))
    branches = [
        path.part(int(start), int(n), grid_up=False) for start, n in zip(starts, lengths, strict=True)
    ]
    return path.part(0, steps), branches


def by_priority(case: Case, power_kw: Floats) -> Floats:
    """[step, load] summed into [step, high priority or other]."""
    return power_kw @ np.column_stack([case.is_high, ~case.is_high])


def high_weight(case: Case, variant: Variant) -> float:
    """How many kWh of other demand the paper's objective gives for one of high priority."""
    return variant.high_penalty / case.priorities.low_penalty


def tuned_reserve_kwh(case: Case, design: Design, seed: int) -> float:
    """The best reserve for the middle penalty, on further sample years than those that judge it."""
    years = range(design.sample_years, 2 * design.sample_years)
    branches = (branch for year in years for branch in draw_year(case, design, seed, year)[1])
    demands_kw = [by_priority(case, branch.demand_kw) for branch in branches]
    return best_reserve_kwh(demands_kw, case.battery, high_weight(case, design.variant("none")))


def _means(start_kwh: Floats | float, unserved_kwh: Floats) -> dict[str, float]:
    high, low = unserved_kwh.T
    return {
        "start_kwh": float(np.mean(start_kwh)),
        "high_unserved_kwh": high.mean(),
        "low_unserved_kwh": low.mean(),
        "high_short_percent": 100 * np.mean(high > NOTICEABLE_KWH),
    }


def under_control(policy: Policy, branches: list[Path], start_kwh: Floats) -> Floats:
    """The kWh that a policy leaves unserved, as [outage, high priority or other]."""
    changes = [np.diff(policy.run(branch, start)) for branch, start in zip(branches, start_kwh, strict=True)]
    demand_kw = np.concatenate([branch.demand_kw for branch in branches])
    # Nothing is charged in an outage, so no loss arises.
    flows = flows_of(np.concatenate(changes), np.array(False), demand_kw, policy.penalties, efficiency=1.0)
    firsts = np.cumsum([0, *map(len, changes[:-1])])
    return np.add.reduceat(by_priority(policy.case, flows.curtailed_kw), firsts) * STEP_H


def _controlled(policy: Policy, branches: list[Path], start_kwh: Floats) -> dict[str, float]:
    return _means(start_kwh, under_control(policy, branches, start_kwh))


def under_rules(case: Case, branches: list[Path], reserve_kwh: float) -> dict[str, Floats]:
    """As `under_control`, for each simple rule from a full battery."""
    demands = [by_priority(case, branch.demand_kw) for branch in branches]
    rules = RULES | {RESERVE_RULE: partial(keep_reserve, reserve_kwh=reserve_kwh)}
    rules["perfect foresight"] = rules.pop("perfect foresight")  # the bound comes last
    return {name: np.array([rule(kw, case.battery) for kw in demands]) for name, rule in rules.items()}


def _ruled(case: Case, branches: list[Path], reserve_kwh: float) -> dict[str, dict[str, float]]:
    return {
        name: _means(0.0 if RULES.get(name) is no_battery else case.battery.energy_kwh, unserved_kwh)
        for name, unserved_kwh in under_rules(case, branches, reserve_kwh).items()
    }


def _extra_bill_usd_a_year(case: Case, path: Path, energy_kwh: Floats) -> float:
    """What the battery adds to the bill: charging, less the purchases that it spares.

    Energy that is still stored at the end was bought once, so its cost is not scaled up to a year.
    """
    change = np.diff(energy_kwh)
    bought_kwh = np.where(change > 0, change / case.battery.efficiency, change) * path.grid_up
    price = case.weekly_price[(path.first_slot + np.arange(len(change))) % WEEK_STEPS]
    charging = change > 0
    kept_usd = 0.0
    if charging.any():
        paid_usd_per_kwh = np.average(price[charging], weights=change[charging]) / case.battery.efficiency
        kept_usd = change.sum() * paid_usd_per_kwh
    return float((price @ bought_kwh - kept_usd) * YEAR_STEPS / len(change) + kept_usd)


def variants_in_year(
    case: Case, design: Design, seed: int, year: int, *, reserve_kwh: float | None = None
) -> pd.DataFrame:
    """One sample year's means over its outages, for each rule and variant. A pure function.

    By default the reserve is `tuned_reserve_kwh`.
    """
    path, branches = draw_year(case, design, seed, year)
    reserve_kwh = tuned_reserve_kwh(case, design, seed) if reserve_kwh is None else reserve_kwh
    rows = _ruled(case, branches, reserve_kwh)
    for variant in design.studied_variants:
        policy = Policy(case, variant)
        energy = policy.run(path)
        rows[variant.label] = _controlled(policy, branches, energy[[b.first_step for b in branches]])
        rows[variant.label]["extra_bill_usd_a_year"] = _extra_bill_usd_a_year(case, path, energy)
    return _with_loss(case, design, rows).rename_axis("policy")


def _with_loss(case: Case, design: Design, rows: dict[str, dict[str, float]]) -> pd.DataFrame:
    """The rows, and the paper's objective at the middle penalty, in kWh of other demand."""
    table = pd.DataFrame.from_dict(rows, orient="index")
    weight = high_weight(case, design.variant("none"))
    return table.assign(weighted_loss_kwh=weight * table["high_unserved_kwh"] + table["low_unserved_kwh"])


def _reserves_by_size(case: Case, design: Design, seed: int) -> dict[float, float]:
    sizes_kwh = sorted({*design.sizes_kwh, float(case.battery.energy_kwh)})
    return {size: tuned_reserve_kwh(case.with_capacity(size), design, seed) for size in sizes_kwh}


def sizes_in_year(
    case: Case, design: Design, seed: int, year: int, *, reserves_kwh: dict[float, float] | None = None
) -> pd.DataFrame:
    """The same outages for batteries of each size and the case's own, all starting full. A pure function."""
    _, branches = draw_year(case, design, seed, year)
    tables = {}
    for size, reserve_kwh in (reserves_kwh or _reserves_by_size(case, design, seed)).items():
        sized = case.with_capacity(size)
        rows = _ruled(sized, branches, reserve_kwh)
        rows[CONTROLLER] = _controlled(
            Policy(sized, design.variant("none")), branches, np.full(len(branches), size)
        )
        tables[size] = _with_loss(case, design, rows)
    return pd.concat(tables, names=["battery_kwh", "policy"])


def _over_years(job: partial[pd.DataFrame], design: Design, workers: int, label: str) -> pd.DataFrame:
    years = parallel_map(job, range(design.sample_years), workers, label=label, threads=True)
    return pd.concat(dict(enumerate(years)), names=["year"])


def compare_variants(case: Case, design: Design, seed: int = 0, workers: int = 1) -> pd.DataFrame:
    """A row for each sample year and policy."""
    reserve_kwh = tuned_reserve_kwh(case, design, seed)
    job = partial(variants_in_year, case, design, seed, reserve_kwh=reserve_kwh)
    return _over_years(job, design, workers, "Sample years")


def compare_sizes(case: Case, design: Design, seed: int = 0, workers: int = 1) -> pd.DataFrame:
    """A row for each sample year, battery size and policy."""
    job = partial(sizes_in_year, case, design, seed, reserves_kwh=_reserves_by_size(case, design, seed))
    return _over_years(job, design, workers, "Battery sizes")
