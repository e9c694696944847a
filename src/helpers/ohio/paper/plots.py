"""The paper's Figures 1-4 redrawn, and ours.

A colour means one thing in all of them. The controller is blue, and darker at a higher penalty; its base case
is black; each simple rule has its own colour; and loads are brown if essential, else pale.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from helpers import style
from helpers.arrays import Floats
from helpers.ohio.baselines import RESERVE_RULE, TIMER_RULE
from helpers.ohio.clock import DAY_STEPS, STEP_H
from helpers.ohio.inputs import Case, Variant
from helpers.ohio.paper.design import Design, names_of
from helpers.ohio.paper.outages import CONTROLLER
from helpers.ohio.paper.replay import Replay, Replays, charging_alike
from helpers.ohio.sample_path import Path

_LOSSES = {
    "high_unserved_kwh": "Essential load lost (kWh)",
    "low_unserved_kwh": "Other load lost (kWh)",
    "weighted_loss_kwh": "Weighted loss (kWh)",
}
ESSENTIAL_COLOUR = "#9E6340"
# All other loads together.
OTHER_COLOUR = "#BFD8B8"
_BLUES = LinearSegmentedColormap.from_list("penalties", ["#7CC7F2", style.BLUE, "#081F5C"], N=255)
_RULE_COLOURS = {
    "no battery": style.GREY,
    "serve until empty": style.RED,
    "critical-loads panel": style.GREEN,
    RESERVE_RULE: style.ORANGE,
    TIMER_RULE: style.YELLOW,
    "perfect foresight": style.PURPLE,
}
# Keyword arguments of `Axes.plot`.
_Look = dict[str, Any]
_LINES: dict[str, _Look] = {
    "none": {"color": style.BLACK, "linewidth": 1.2},
    "augmentation": {"linewidth": 1.3},
    "penalty": {"linewidth": 3, "linestyle": ":"},
}


def _legend_below(figure: Figure, axis: Axes, columns: int = 4) -> None:
    figure.legend(*axis.get_legend_handles_labels(), loc="outside lower center", ncols=columns)


def demand(case: Case, year: Path) -> Figure:
    figure, axes = style.panels(1, 2, height_in=3.9)
    days = year.demand_kw[: len(year.demand_kw) // DAY_STEPS * DAY_STEPS].reshape(
        -1, DAY_STEPS, len(case.is_high)
    )
    order = np.lexsort((days.std(axis=(0, 1)), ~case.is_high))
    names = case.household.loads
    labels = [f"{names[load]} (essential)" if case.is_high[load] else names[load] for load in order]
    shown = {"The mean day": days.mean(axis=0), "The first week's busiest day": max(days[:7], key=np.sum)}
    essential = int(case.is_high.sum())
    colours = [*colormaps["copper"](np.linspace(0.2, 0.5, essential)), *colormaps["Set3"].colors]  # type: ignore[attr-defined]
    for axis, (title, day) in zip(axes, shown.items(), strict=True):
        powers = np.vstack([day, day[-1]]).T[order]
        axis.stackplot(
            np.arange(DAY_STEPS + 1) * STEP_H, powers, labels=labels, colors=colours, step="post", linewidth=0
        )
        axis.set(
            title=title, xlabel="Time of day (h)", ylabel="Demand (kW)", xlim=(0, 24), xticks=range(0, 25, 6)
        )
    axes[1].axhline(case.battery.power_kw, color=style.BLACK, linestyle=":", label="battery's power")
    _legend_below(figure, axes[1], 5)
    return figure


def _penalty_colour(design: Design, variant: Variant) -> Any:
    if variant.remedy == "none":
        return style.BLACK
    middle = design.variant("none").high_penalty
    above = design.high_penalties.index(variant.high_penalty) - design.high_penalties.index(middle)
    return _BLUES(0.5 + 0.5 * above / max(len(design.high_penalties) // 2, 1))


def _lines(design: Design, variants: list[Variant]) -> dict[Variant, _Look]:
    """A colour for each penalty, and a kind of line for each remedy."""
    return {
        variant: {
            "color": _penalty_colour(design, variant),
            "label": variant.label.partition(",")[0],
            **_LINES[variant.remedy],
        }
        for variant in variants
    }


def _draw_and_mean(
    axes: Sequence[Axes], replays: Replays, lines: Mapping[Variant, _Look], pick: Callable[[Replay], Floats]
) -> None:
    """The first household on the left, and the mean of all on the right."""
    for variant, look in lines.items():
        values = pick(replays[variant])
        hours = (1 + np.arange(values.shape[1])) * STEP_H
        axes[0].plot(hours, values[0], **look)
        axes[1].plot(hours, values.mean(axis=0), **look)
    axes[0].set_title("One household")
    axes[1].set_title(f"Mean of {len(values)} households")


def _two_panels(
    replays: Replays,
    lines: Mapping[Variant, _Look],
    pick: Callable[[Replay], Floats],
    xlabel: str,
    ylabel: str,
    columns: int,
) -> Figure:
    figure, axes = style.panels(1, 2, height_in=3.9, sharey=True)
    _draw_and_mean(axes, replays, lines, pick)
    axes[0].set(xlabel=xlabel, ylabel=ylabel)
    axes[1].set(xlabel=xlabel)
    _legend_below(figure, axes[0], min(columns, 5))
    return figure


def first_day(design: Design, replays: Replays) -> Figure:
    """Figure 1. Variants that charge alike share one line, and its label names them all."""
    lines = {}
    for group in charging_alike(design, replays):
        shown = next((one for one in group if one == design.variant("augmentation")), group[0])
        lines[shown] = _lines(design, [shown])[shown] | {"label": names_of(group)}
    labels = ("Time on 1 January (h)", "Stored energy (kWh)")
    return _two_panels(replays, lines, lambda one: one.first_day_kwh, *labels, columns=1)


def _in_outage(design: Design, replays: Replays, pick: Callable[[Replay], Floats], ylabel: str) -> Figure:
    lines = _lines(design, design.remedied)
    return _two_panels(replays, lines, pick, "Time into the outage (h)", ylabel, len(design.high_penalties))


def outage_energy(design: Design, replays: Replays) -> Figure:
    """Figure 2."""
    return _in_outage(design, replays, lambda one: one.outage_kwh, "Stored energy (kWh)")


def outage_curtailment(design: Design, replays: Replays) -> Figure:
    """Figure 3."""
    return _in_outage(design, replays, lambda one: one.low_curtailed_kwh, _LOSSES["low_unserved_kwh"])


def horizons(design: Design, replays: Replays) -> Figure:
    """Figure 4."""
    figure, axes = style.panels(2, 2, height_in=2.8, sharex=True, sharey="row")
    lines = {
        design.variant("augmentation", None, horizon): {
            "label": f"horizon of {horizon} steps ({horizon * STEP_H:.3g} h)",
            "color": style.BLUE,
            **_LINES["augmentation"],
        }
        for horizon in design.horizons
    }
    for look, marker in zip(list(lines.values())[1:], cycle("osd^v")):
        look.update(marker=marker, markersize=4, linewidth=0.5, fillstyle="none")
    _draw_and_mean(axes[0], replays, lines, lambda one: one.low_curtailed_kwh)
    _draw_and_mean(axes[1], replays, lines, lambda one: one.high_curtailed_kwh)
    axes[0, 0].set_ylabel(_LOSSES["low_unserved_kwh"])
    axes[1, 0].set_ylabel(_LOSSES["high_unserved_kwh"])
    for axis in axes[1]:
        axis.set(xlabel="Time into the outage (h)", title="")
    _legend_below(figure, axes[0, 0])
    return figure


def charging_threshold(stored_kwh: pd.Series, threshold: float) -> Figure:
    figure, axis = style.panels(width_in=7, height_in=3.2)
    axis.plot(stored_kwh.index / 1e6, stored_kwh, marker="o", markersize=4, label="the controller")
    if stored_kwh.index[0] <= threshold <= stored_kwh.index[-1]:
        axis.axvline(threshold / 1e6, color=style.BLACK, linestyle="--", label="threshold by formula")
    axis.set(xlabel="Penalty of essential loads (million USD/kWh)", ylabel="Stored after two hours (kWh)")
    _legend_below(figure, axis)
    return figure


def policies(summary: pd.DataFrame, design: Design | None = None) -> Figure:
    """Each policy's losses in one outage, from `tables.with_intervals` or `storms.compare`."""
    columns = [column for column in _LOSSES if column in summary]
    figure, axes = style.panels(1, len(columns), height_in=1.2 + 0.24 * len(summary), sharey=True)
    known = _RULE_COLOURS | (
        {one.label: _penalty_colour(design, one) for one in design.variants} if design else {}
    )
    colours = [known.get(name, style.BLUE) for name in summary.index]
    for axis, column in zip(axes, columns, strict=True):
        axis.barh(summary.index, summary[column], xerr=summary.get(f"{column}_ci"), color=colours)
        axis.set_xlabel(_LOSSES[column])
    axes[0].invert_yaxis()
    return figure


def sizes(summary: pd.DataFrame) -> Figure:
    """Losses in one outage against capacity, from no battery on."""
    figure, axes = style.panels(1, 3, width_in=11, height_in=3.9)
    none = summary.xs("no battery", level="policy").head(1).set_axis([0.0])
    colours = {CONTROLLER: style.BLUE, **_RULE_COLOURS}
    del colours["no battery"], colours[TIMER_RULE]
    for axis, (column, label) in zip(axes, _LOSSES.items(), strict=True):
        for (policy, colour), marker in zip(colours.items(), "osDx^", strict=True):
            rows = pd.concat([none, summary.xs(policy, level="policy")])
            look: _Look = {
                "color": colour,
                "marker": marker,
                "markersize": 8 if policy == CONTROLLER else 5,
                "linewidth": 1.2,
                "label": policy,
            }
            axis.errorbar(rows.index, rows[column], rows[f"{column}_ci"], **look)
        axis.set(xlabel="Battery capacity (kWh)", ylabel=label, ylim=(0, None))
    _legend_below(figure, axes[0], 5)
    return figure


def days_under_tariff(case: Case, path: Path, energy_kwh: Floats) -> Figure:
    figure, axes = style.panels(3, 1, height_in=1.6, sharex=True)
    hours = np.arange(len(energy_kwh)) * STEP_H
    price = np.resize(np.roll(case.weekly_price, -path.first_slot), len(path.grid_up))
    axes[0].stairs(path.demand_kw.sum(axis=1), hours, fill=True, color=OTHER_COLOUR, label="other load")
    essential_kw = path.demand_kw @ case.is_high
    axes[0].stairs(essential_kw, hours, fill=True, color=ESSENTIAL_COLOUR, label="essential load")
    figure.legend(loc="outside upper right", ncols=2)
    axes[1].stairs(price, hours, baseline=None, color=style.BLACK, linewidth=1.5)
    axes[2].plot(hours, energy_kwh)
    for axis, label in zip(axes, ("Demand (kW)", "Price (USD/kWh)", "Stored (kWh)"), strict=True):
        axis.set(ylabel=label, ylim=(0, 1.05 * axis.get_ylim()[1]))
    axes[2].set(xlabel="Time from midnight (h)", xticks=np.arange(0, hours[-1] + 1, 12))
    return figure
