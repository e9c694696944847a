"""Every load that a growth chain can reach, year by year, as a tree whose branches meet again.

The three rates are replaced by three that are evenly spaced in logarithms, with the same long-run mean and
variance. A year's load then depends only on its high years less its low ones, so nothing is rounded to a
lattice, and certain growth stays certain. Year 0 has one node. In year t, node 3 i + c has had
i - t more high years than low ones, the last of them in class c.
"""

import numpy as np
from scipy import sparse

from helpers.arrays import Floats, Indices
from helpers.delhi.transitions import GrowthChain

# Loads that no year reaches with this chance are taken as the highest one that is reached so.
NEGLIGIBLE = 1e-5
_OFFSETS = np.array([-1, 0, 1])


class Futures:
    """`scales[t]` is each node's load over year 0's, and `chances[t]` its chance. `moves[t]` leads on."""

    def __init__(self, chain: GrowthChain, years: int) -> None:
        self.years = years
        self._chain = chain
        self.moves = [self._move(year) for year in range(years)]
        self.chances = [np.ones(1)]
        for move in self.moves:
            self.chances.append(self.chances[-1] @ move)
        shares = chain.stationary
        logs = np.log1p(chain.rates)
        self._mean = float(shares @ logs)
        offset_variance = shares @ (_OFFSETS - shares @ _OFFSETS) ** 2
        variance = shares @ (logs - self._mean) ** 2
        gap = np.sqrt(variance / offset_variance) if offset_variance > 1e-12 else 0.0
        gap = np.copysign(gap, logs[2] - logs[0])
        middle = self._mean - gap * (shares @ _OFFSETS)
        later = [np.exp(t * middle + gap * np.arange(-t, t + 1)).repeat(3) for t in range(1, years + 1)]
        scales = [np.ones(1), *later]
        likely = np.concatenate(scales)[np.concatenate(self.chances) > NEGLIGIBLE]
        self.least_scale = float(likely.min())
        self.most_scale = float(likely.max())
        self.scales = [scale.clip(self.least_scale, self.most_scale) for scale in scales]

    def _class_chances(self, year: int) -> Floats:
        """The chances of each class in the year after `year`, by [node, class]."""
        if year == 0:
            return self._chain.stationary[None]
        is_drawn = year % self._chain.years_per_draw == 0
        return np.tile(self._chain.matrix if is_drawn else np.eye(3), (2 * year + 1, 1))

    def _move(self, year: int) -> sparse.csr_array:
        chances = self._class_chances(year)
        nodes, classes = np.nonzero(chances)
        shape = (len(chances), 3 * (2 * year + 3))
        return sparse.csr_array((chances[nodes, classes], (nodes, _following(nodes, classes))), shape)

    def sample(self, count: int, seed: int) -> Indices:
        """Nodes by [future, year], from the future with the least load to the one with the most."""
        rng = np.random.default_rng(seed)
        nodes = np.zeros((count, self.years + 1), np.int64)
        for year in range(self.years):
            edges = self._class_chances(year).cumsum(axis=1)[nodes[:, year], :2]
            classes = (rng.random((count, 1)) >= edges).sum(axis=1)
            nodes[:, year + 1] = _following(nodes[:, year], classes)
        # Many futures tie. Unrounded, their order would follow last digits that vary with the processor.
        log_load = np.log(self.along(nodes)).sum(axis=1).round(6)
        return nodes[np.argsort(log_load, kind="stable")]

    def central(self) -> Indices:
        """The one future, by [future, year], that stays nearest to steady growth at the mean rate."""
        nodes = np.zeros((1, self.years + 1), np.int64)
        for year in range(self.years):
            onward = _following(nodes[0, year], np.array([1, 0, 2]))  # a tie goes to the mid class
            miss = np.log(self.scales[year + 1][onward]) - (year + 1) * self._mean
            nodes[0, year + 1] = onward[np.abs(miss).round(12).argmin()]
        return nodes

    def along(self, nodes: Indices) -> Floats:
        """The scales of nodes that are given by [future, year]."""
        return np.column_stack([scale[nodes[:, year]] for year, scale in enumerate(self.scales)])


def _following(nodes: Indices, classes: Indices) -> Indices:
    return 3 * (nodes // 3 + classes) + classes
