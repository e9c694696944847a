"""The tables of notebooks 05 and 06 as a reader sees them: headings in words, and only the telling rows."""

import math
from collections.abc import Callable, Mapping

import pandas as pd

from helpers import claims
from helpers.caiso.paper.tables import Tables

SUPPLY = {
    "the same, load-weighted": "The same, weighted by load (USD/MWh)",
    "lagged_mw": "Generation one step before (MW)",
    "price": "Price of 20 GW (USD/MWh)",
    "shock_if_price_is_50": "Shock, if the price is 50",
    "not converged": "Search failed (days)",
    "flat": "Price did not rise with load (days)",
    "theta3 at a bound": "θ₃ at a bound (days)",
    "alpha at a bound": "α at a bound (days)",
    "capacity at a bound": "Capacity at a bound (days)",
    "theta1": "θ₁ (USD/MWh)",
    "theta2": "θ₂ (USD/MWh)",
    "theta3": "θ₃",
    "alpha": "α",
    "kappa": "κ",
    "price at or below theta1": "Price at or below θ₁",
    "supply_rho": "Supply: persistence",
    "supply_sigma_peak": "Supply: evening scale",
    "supply_sigma_off_peak": "Supply: scale at other hours",
    "load_rho": "Load: persistence",
    "load_sigma_mw": "Load: scale (MW)",
    "real": "With real inputs",
    "stand-ins": "With our stand-ins",
}
OPERATIONS = {
    "moved_mwh": "Energy sold (MWh)",
    "first_price": "First price (USD/MWh)",
    "second_price": "Second price (USD/MWh)",
    "saving_usd": "Flow return (USD)",
    "points": "Levels of charge and of output",
    "% of the optimum": "Flow return (% of the optimum)",
    "steady, cycling alone (%)": "Loss from cycling (% a year)",
    "steady, all (%)": "From cycling and age (% a year)",
    "a new cell's first year (%)": "In a new cell's first year (%)",
    "best 1 %": "Best 1 % of intervals (USD/kWh a year)",
    "the rest": "The rest (USD/kWh a year)",
    "best, % of all": "Share of the best (%)",
    "profit for each GWh": "Profit (USD/kWh a year)",
    "battery profit": "Fleet's profit (million USD)",
    "load's expenditure": "Buyers' spending (million USD)",
    "dispatchable revenue": "Dispatchable revenue (million USD)",
    "solar and wind revenue": "Solar and wind revenue (million USD)",
    "gross social surplus": "Flow return (million USD)",
    "all hours": "Mean price (USD/MWh)",
    "17:00-22:00": "Evening price (USD/MWh)",
    "profit": "Profit (million USD a year)",
    "none": "no batteries",
    **{f"{name}, all hours": f"Mean price, {name} (USD/MWh)" for name in ("competitive", "monopoly")},
    **{f"{name}, 17:00-22:00": f"Evening price, {name} (USD/MWh)" for name in ("competitive", "monopoly")},
    "halved": "Step halved",
    "as run": "none",
    "profit_usd_per_kwh_year": "Profit (USD/kWh a year)",
    "price_cut_pct": "Fall in the mean price (%)",
    "lifetime_usd_per_kwh": "Lifetime value (USD/kWh)",
    "with_foresight_usd_per_kwh": "With foresight (USD/kWh)",
    "predicted_usd_per_kwh": "Predicted (USD/kWh)",
}
# Besides the smallest fleet and the largest.
_TELLING_MWH = (1000, 10_000)
_TELLING_CLAIMS = (
    "t1_unit_profit_10",
    "t1_unit_profit_5000",
    "t1_unit_profit_50000",
    "t1_surplus_50000",
    "ops_value_10",
    "ops_degradation_loss",
    "ops_foresight_share",
    "ops_best_majority",
    "ops_withholding",
)


def labels(table: pd.DataFrame | pd.Series, words: Mapping[str, str]) -> dict[str, str]:
    """`words`, and a capital letter for each other heading that is a phrase already."""
    phrases = [name for name in pd.DataFrame(table).columns if isinstance(name, str) and " " in name]
    return {phrase: phrase[0].upper() + phrase[1:] for phrase in phrases} | dict(words)


def _text(value: float, digits: int) -> str:
    rounded = float(f"{value:.{digits}g}") + 0.0
    decimals = max(digits - 1 - math.floor(math.log10(abs(rounded))), 0) if 0 < abs(rounded) < math.inf else 0
    return f"{rounded:,.{decimals}f}"


def in_digits(table: pd.DataFrame | pd.Series, digits: int = 3) -> pd.DataFrame:
    """Each number as text with `digits` significant digits, whatever its column holds. Days stay whole."""
    frame = pd.DataFrame(table)
    rounded = frame.map(_text, na_action="ignore", digits=digits)
    return rounded.assign(days=frame["days"]) if "days" in frame else rounded


def _telling(table: pd.DataFrame) -> pd.DataFrame:
    if table.index.name != "fleet_mwh" or len(table) <= 4:
        return table
    return table[table.index.isin([table.index[0], *_TELLING_MWH, table.index[-1]])]


def side_by_side(
    runs: Mapping[str, Tables],
    make: Callable[[Tables], pd.DataFrame],
    digits: int = 3,
    decimals: Mapping[str, int] | None = None,
) -> pd.DataFrame:
    """One table of each run, one below the other, without the fleet sizes that add little.

    `decimals`, by column, replaces `digits`. It suits a remainder, which is no more certain for being small.
    """
    parts = {name: _telling(make(tables)) for name, tables in runs.items()}
    if decimals:
        return pd.concat(parts, names=["run"]).round(dict(decimals))
    return pd.concat({name: in_digits(part, digits) for name, part in parts.items()}, names=["run"])


def verdicts(judged: pd.DataFrame, telling_only: bool = False) -> pd.DataFrame:
    shown = judged[judged["id"].isin(_TELLING_CLAIMS)] if telling_only else judged
    return claims.readable(shown, digits=3).set_index("quantity")
