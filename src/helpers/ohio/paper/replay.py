"""The paper's experiment: its one outage, imposed on the first days of many drawn households."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from helpers.arrays import Floats
from helpers.ohio.baselines import no_battery, serve_until_empty
from helpers.ohio.clock import DAY_STEPS, STEP_H
from helpers.ohio.fast import Policy
from helpers.ohio.inputs import Case, Variant
from helpers.ohio.paper.design import Design
from helpers.ohio.paper.outages import by_priority
from helpers.ohio.sample_path import Path, draw_path
from helpers.parallel import parallel_map

# Lines this close look like one in a figure.
SAME_LINE_KWH = 0.02


@dataclass(frozen=True, eq=False)
class Replay:
    """One variant's results, each [draw, step]. Energies are those at the end of a step."""

    first_day_kwh: Floats
    start_kwh: Floats
    outage_kwh: Floats
    #: Curtailed since the outage began, of the high-priority loads and of all others.
    high_curtailed_kwh: Floats
    low_curtailed_kwh: Floats


Replays = dict[Variant, Replay]


def draw_paths(case: Case, design: Design, seed: int) -> list[Path]:
    """Paths up to the end of the imposed outage, and with no other."""
    grid_up = np.ones(design.outage.stop, dtype=bool)
    grid_up[design.outage] = False
    return [
        replace(draw_path(case, seed, draw, len(grid_up)), grid_up=grid_up) for draw in range(design.draws)
    ]


def replay_one(case: Case, paths: list[Path], variant: Variant) -> Replay:
    policy = Policy(case, variant)
    down = ~paths[0].grid_up
    energy = np.array([policy.run(path) for path in paths])
    flows = [policy.flows(path, stored) for path, stored in zip(paths, energy, strict=True)]
    curtailed = np.array([flow.curtailed_kw[down] for flow in flows]).cumsum(axis=1) * STEP_H
    return Replay(
        first_day_kwh=energy[:, 1 : DAY_STEPS + 1],
        start_kwh=energy[:, down.argmax()],
        outage_kwh=energy[:, 1:][:, down],
        high_curtailed_kwh=curtailed @ case.is_high,
        low_curtailed_kwh=curtailed @ ~case.is_high,
    )


def charging_alike(design: Design, replays: Replays) -> list[list[Variant]]:
    """The base case and the remedied variants, grouped where their first days cannot be told apart."""
    groups: list[list[Variant]] = []
    for variant in [design.variant("none"), *design.remedied]:
        for group in groups:
            apart_kwh = abs(replays[variant].first_day_kwh - replays[group[0]].first_day_kwh)
            if max(apart_kwh[0].max(), apart_kwh.mean(axis=0).max()) < SAME_LINE_KWH:
                group.append(variant)
                break
        else:
            groups.append([variant])
    return groups


def trivial(case: Case, paths: list[Path], *, charges: bool) -> Replay:
    """A battery that heeds no penalty: it stays empty, or it fills at once and serves until it is empty."""
    battery = case.battery
    down = ~paths[0].grid_up
    step_kwh = battery.efficiency * battery.power_kw * STEP_H if charges else 0.0
    stored_kwh = np.minimum(step_kwh * np.arange(1, DAY_STEPS + 1), battery.energy_kwh)
    demands_kw = np.array([by_priority(case, path.demand_kw[down]) for path in paths])
    rule = serve_until_empty if charges else no_battery
    curtailed = np.array([[rule(kw[: step + 1], battery) for step in range(len(kw))] for kw in demands_kw])
    start_kwh = battery.energy_kwh if charges else 0.0
    return Replay(
        first_day_kwh=np.tile(stored_kwh, (len(paths), 1)),
        start_kwh=np.full(len(paths), start_kwh),
        outage_kwh=start_kwh - (demands_kw.cumsum(axis=1) * STEP_H - curtailed).sum(axis=2),
        high_curtailed_kwh=curtailed[:, :, 0],
        low_curtailed_kwh=curtailed[:, :, 1],
    )


def replay(case: Case, paths: list[Path], variants: Iterable[Variant], workers: int = 1) -> Replays:
    """Every variant meets the same paths and the same forecasts, from an empty battery."""
    listed = list(variants)
    found = parallel_map(partial(replay_one, case, paths), listed, workers, label="Variants", threads=True)
    return dict(zip(listed, found, strict=True))
