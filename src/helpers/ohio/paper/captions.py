"""The notebook's sentences, each computed from the run that it describes."""

import math
from collections.abc import Callable

import pandas as pd

from helpers import challenges, claims
from helpers._quantities import Quantity
from helpers.arrays import Floats
from helpers.display import number
from helpers.ohio.baselines import RESERVE_RULE
from helpers.ohio.clock import STEP_H
from helpers.ohio.inputs import Case
from helpers.ohio.paper import findings, storms, tables
from helpers.ohio.paper.design import Design, names_of
from helpers.ohio.paper.outages import CONTROLLER
from helpers.ohio.paper.replay import Replay, Replays, charging_alike
from helpers.ohio.sample_path import Path

# Plain words for the columns of this study's tables.
LABELS = {
    "start_kwh": "Stored at the start (kWh)",
    "end_kwh": "Stored at the end (kWh)",
    "high_unserved_kwh": "Essential load lost (kWh)",
    "low_unserved_kwh": "Other load lost (kWh)",
    "weighted_loss_kwh": "Weighted loss (kWh)",
    "high_short_percent": "Outages that lose essential load (%)",
    "extra_bill_usd_a_year": "Added to the bill (USD a year)",
    "advantage_pct": "Advantage over the tuned reserve (%)",
    "battery_kwh": "Capacity (kWh)",
    "no_high_lost_percent": "Homes that lose no essential load (%)",
    "energy_left_percent": "Homes with energy left (%)",
    "held_over_augmentation_kwh": "Held beyond augmentation (kWh)",
    "long_horizon_curtails_early_kwh": "Other load that the longer horizon sheds early (kWh)",
    "long_horizon_saves_high_kwh": "Essential load that it saves (kWh)",
    "probability_per_billion": "Chance of the blackout (in a billion)",
    "horizon_steps": "Horizon (steps)",
    "formula_kusd_per_kwh": "Threshold by formula (thousand USD/kWh)",
    "bisection_kusd_per_kwh": "Threshold by search (thousand USD/kWh)",
    "outage_minutes": "Minutes without supply",
    "outage_count": "Outages",
    "mean": "Simulated mean",
    "low": "95 % interval, from",
    "high": "to",
    "battery_kw": "From the battery (kW)",
    "grid_kw": "From the grid (kW)",
    "curtailed_kw": "Shed (kW)",
}
LABELS |= {f"{name}_ci": "±" for name in LABELS}
# The same for the rows of `tables.energy_totals`.
FLOWS = {
    "demand": "Demand",
    "charge": "Bought to charge the battery",
    "battery": "Served by the battery",
    "grid": "Served by the grid",
    "curtailed": "Shed",
    "kwh": "Energy in the year (kWh)",
}


def demand(case: Case, year: Path) -> str:
    total_kw = year.demand_kw.sum(axis=1)
    essential_kw = year.demand_kw[:, case.is_high].sum(axis=1)
    return (
        f"The home draws {total_kw.mean():.2f} kW on average, of which {essential_kw.mean():.2f} kW is "
        f"essential (brown). In {100 * (total_kw > case.battery.power_kw).mean():.0f} % of all steps it "
        "draws more than the battery can give."
    )


def first_day(design: Design, replays: Replays) -> str:
    ends = [
        f"{replays[group[0]].first_day_kwh[:, -1].mean():.2f} kWh ({names_of(group)})"
        for group in charging_alike(design, replays)
    ]
    return f"Variants that charge alike share a line. On average the day ends with {', '.join(ends)}."


def threshold(design: Design, limit_usd_per_kwh: float) -> str:
    above = sum(penalty > limit_usd_per_kwh for penalty in design.high_penalties)
    return (
        f"At a horizon of {design.horizons[0]} steps, charging pays above {number(limit_usd_per_kwh)} "
        "USD/kWh. "
        f"That holds for {above} of the {len(design.high_penalties)} penalties."
    )


def _lowest_to_highest(design: Design, replays: Replays, pick: Callable[[Replay], Floats]) -> str:
    ends = (replays[design.variant("penalty", design.high_penalties[end])] for end in (0, -1))
    return "from {:.2f} to {:.2f} kWh".format(*(pick(one).mean() for one in ends))


def outage_energy(design: Design, replays: Replays) -> str:
    held = _lowest_to_highest(design, replays, lambda one: one.outage_kwh)
    return (
        "A darker line values essential loads more. With the unpreparedness penalty (dotted), going from "
        f"the lightest to the darkest takes the mean stored energy {held}."
    )


def outage_curtailment(design: Design, replays: Replays) -> str:
    other = _lowest_to_highest(design, replays, lambda one: one.low_curtailed_kwh[:, -1])
    essential = _lowest_to_highest(design, replays, lambda one: one.high_curtailed_kwh[:, -1])
    return (
        f"Energy is held back by shedding other loads. Across the same dotted lines their loss goes {other}, "
        f"and that of the essential loads {essential}."
    )


def horizons(case: Case, design: Design, replays: Replays) -> str:
    _, saved_kwh = findings.horizon_effects_kwh(design, replays, "augmentation")
    shortest_h = design.horizons[-1] * STEP_H
    beyond = float(case.reliability.lengths.chance_beyond(shortest_h))
    return (
        f"With the longest horizon, {abs(saved_kwh):.3f} kWh {'less' if saved_kwh >= 0 else 'more'} "
        "essential load is lost than with the shortest. A longer forecast can matter only in outages that "
        f"last another {shortest_h:.3g} hours, and {number(100 * beyond, 2)} % do."
    )


def hinges() -> str:
    """Which stored challenges change the outcome of each key finding."""
    table = challenges.values("ohio")
    known = challenges.declared("ohio")
    lines = []
    for claim in claims.published("ohio").values():
        if claim.kind == "key":
            holds = challenges.outcomes(claim, table)["holds"]
            usual = holds[challenges.BASELINE]
            turning = "; ".join(known[name].label for name in holds.index[holds != usual])
            only = f"It {'fails' if usual else 'holds only'} under: {turning}."
            lines.append(f"- *{claim.finding}* {only if turning else 'No challenge changes the outcome.'}")
    return "\n".join(lines)


def ranking(summary: pd.DataFrame, beyond: pd.DataFrame) -> pd.DataFrame:
    """The telling columns of `tables.with_intervals` and of `tables.against` the tuned reserve."""
    more = beyond[["weighted_loss_kwh", "weighted_loss_kwh_ci"]].reindex(summary.index, fill_value=0.0)
    more.columns = ["More than the tuned reserve (kWh)", "±"]
    return summary[["start_kwh", "high_short_percent", "weighted_loss_kwh"]].join(more)


def _is_level(advantage_pct: float, margin_pct: float) -> bool:
    """A difference that rounds to nothing is none, and so is that between two losses of nothing (NaN)."""
    return math.isnan(advantage_pct) or abs(advantage_pct) <= margin_pct + 0.05


def _against_reserve(advantage_pct: float, margin_pct: float) -> str:
    if math.isnan(advantage_pct):
        return "cannot improve on"
    if _is_level(advantage_pct, margin_pct):
        return f"is level ({advantage_pct:+z.1f} ± {margin_pct:.1f} %) with"
    return (
        f"loses {abs(advantage_pct):.1f} ± {margin_pct:.1f} % {'less' if advantage_pct > 0 else 'more'} than"
    )


def rivals(years: pd.DataFrame, reserve_kwh: float) -> str:
    """`years` is `outages.compare_sizes` at one size."""
    essential_kwh = tables.with_intervals(years)["high_unserved_kwh"]
    return (
        f"From a full battery the controller {_against_reserve(*tables.advantage_pct(years, CONTROLLER))} a "
        f"simple rule: shed all but the essential loads below {reserve_kwh:.3g} kWh. It loses "
        f"{essential_kwh[CONTROLLER]:.3f} kWh of essential load in an outage, against "
        f"{essential_kwh[RESERVE_RULE]:.3f} for that rule, {essential_kwh['critical-loads panel']:.3f} for "
        f"a critical-loads panel and {essential_kwh['serve until empty']:.3f} for serving until empty."
    )


def in_storms(found: storms.Comparison) -> str:
    aware, unaware = (
        _against_reserve(*found.table.loc[name, ["advantage_pct", "advantage_pct_ci"]])
        for name in (storms.AWARE, storms.UNAWARE)
    )
    return (
        f"With long outages, a controller that knows their lengths {aware} the best reserve "
        f"({found.reserve_kwh:.3g} kWh), and one that keeps the paper's chain {unaware} that reserve."
    )


def _plainly(advantage_pct: float, margin_pct: float) -> str:
    if _is_level(advantage_pct, margin_pct):
        return "does about as well as"
    return f"does {_better(advantage_pct)} than"


def _better(advantage_pct: float) -> str:
    return f"{abs(advantage_pct):.1f} % {'better' if advantage_pct > 0 else 'worse'}"


def _ranges() -> tuple[str, str]:
    """What the stored challenges add to the answer, in the paper's outages and in long ones."""
    usual = challenges.span("ohio", "advantage_pct")
    stormy = challenges.span("ohio", "storm_advantage_pct")
    return (
        f" With other homes and assumptions it does between {_better(usual.low)} and {_better(usual.high)}.",
        f" here, and at best {_better(stormy.high)} in the other cases that we tried",
    )


def answer(years: pd.DataFrame, reserve_kwh: float, found: storms.Comparison, *, with_range: bool) -> str:
    """The headline, for a reader who has seen nothing else. `years` is as for `rivals`."""
    essential_kwh = tables.with_intervals(years)["high_unserved_kwh"]
    usually = _plainly(*tables.advantage_pct(years, CONTROLLER))
    in_long = _plainly(*found.table.loc[storms.AWARE, ["advantage_pct", "advantage_pct_ci"]])
    usual_range, long_range = _ranges() if with_range else ("", "")
    return (
        f"An average outage cuts off {essential_kwh['no battery']:.2f} kWh of this home's essential demand, "
        "and a full battery under the paper's controller brings that down to "
        f"{essential_kwh[CONTROLLER]:.2f} kWh. Counting all loads, the controller {usually} a simple rule: "
        f"switch off everything but the essentials once the battery is down to {round(reserve_kwh, 1):g} kWh."
        f"{usual_range} When some outages are much longer, and the controller knows it, "
        f"it {in_long} the best such rule{long_range}."
    )


def differing(verdicts: pd.DataFrame) -> pd.DataFrame:
    """The claims that differ from the paper, without the key findings, which have a table of their own."""
    rows = verdicts[(verdicts["verdict"] == "differs") & (verdicts["kind"] != "key")]
    return claims.readable(rows, 6).set_index("quantity")[["paper", "ours", "note"]].fillna("")


def stored_storms() -> pd.DataFrame:
    """The stored challenges with long outages, in words."""
    columns = {
        "storm_beyond_a_day_pct": "Outages over a day (%)",
        "storm_advantage_pct": "Advantage, true lengths (%)",
        "storm_advantage_pct_ci": "±",
        "storm_unaware_advantage_pct": "Advantage, paper's chain (%)",
        "storm_timer_advantage_pct": "Advantage of a timer (%)",
        "storm_foresight_advantage_pct": "Advantage of perfect foresight (%)",
    }
    table = pd.DataFrame({label: challenges.under_each("ohio", name) for name, label in columns.items()})
    return table.rename(lambda name: challenges.declared("ohio")[name].label)


def quantities(years: pd.DataFrame, reserve_kwh: float, found: storms.Comparison) -> dict[str, Quantity]:
    essential_kwh = tables.with_intervals(years)["high_unserved_kwh"]
    advantage, margin = tables.advantage_pct(years, CONTROLLER)
    in_long = found.table["advantage_pct"]
    return {
        "advantage_pct": Quantity(advantage, "%", "Advantage of the controller over the tuned reserve"),
        "advantage_pct_ci": Quantity(margin, "%", "Half its 95 % interval"),
        "reserve_kwh": Quantity(reserve_kwh, "kWh", "Tuned reserve"),
        "essential_lost_kwh": Quantity(essential_kwh[CONTROLLER], "kWh", "Essential load lost in an outage"),
        "storm_advantage_pct": Quantity(in_long[storms.AWARE], "%", "Advantage with long outages"),
        "storm_unaware_advantage_pct": Quantity(
            in_long[storms.UNAWARE], "%", "The same on the paper's chain"
        ),
    }
