from dataclasses import replace

import numpy as np
import pytest

from helpers.ohio import fast, household, synthetic
from helpers.ohio.durations import Durations
from helpers.ohio.inputs import REMEDIES, Battery, Case, Priorities, Variant
from helpers.ohio.reliability import AEP_OHIO, Reliability
from helpers.ohio.sample_path import draw_path


@pytest.fixture(scope="session")
def chain():
    return synthetic.make_chain()


@pytest.fixture(scope="session")
def case(chain):
    return Case(household.build(chain))


@pytest.fixture(scope="session")
def steady_case():
    """A home that always draws 0.6 kW of essential and 1.2 kW of other load, with a lossy little battery."""
    home = household.Household(
        loads=("essential", "other"),
        states=("home",),
        occupants=1,
        chain=np.ones((1008, 1, 1)),
        state_kw=np.zeros((1008, 1, 2)),
        fixed_kw=np.tile([0.6, 1.2], (1008, 1)),
        cold_kw=np.zeros(2),
    )
    return Case(home, battery=Battery(0.6, 1.5, 0.8), priorities=Priorities("essential"), scenarios=4)


@pytest.fixture(scope="session")
def fortnight(case):
    return draw_path(case, seed=1, steps=14 * 144)


@pytest.fixture(scope="session")
def random_policy(case):
    """Builds a policy with a random battery, tariff, reliability and set of priority levels."""

    def build(random, remedy=None, **sizes):
        others = random.permutation(["cooking", "leisure", "standby", "laundry"])[: random.integers(5)]
        middle = {str(load): random.uniform(1e6, 2e6) for load in others}
        tariff = np.repeat(random.choice([0.0, 0.08, 0.12, 0.3], 336), 3)
        # With short outages even a short horizon has a blackout as unlikely as the paper's.
        supplies = [AEP_OHIO, Reliability(1.2, 17), Reliability(2000, 60_000), Reliability(3, 30)]
        storms = Durations.of_kinds([0.7, 0.3], [0.3, 20])
        supplies += [Reliability.lasting(storms, 1.2), Reliability.lasting(storms, 400)]
        varied = replace(
            case,
            battery=Battery(
                random.choice([0.2, 0.6, 2.5]), random.choice([0.4, 1.92]), random.choice([0.8, 0.9801, 1])
            ),
            reliability=supplies[random.integers(len(supplies))],
            priorities=Priorities(middle=middle),
            price_usd_per_kwh=tariff if random.random() < 0.5 else 0.12,
            scenarios=sizes["scenarios"],
            unprepared_usd_per_kwh_h=random.choice([0.05, 1000]),
        )
        penalty = random.choice([2e6, 5e6, 1e7])
        return fast.Policy(varied, Variant(remedy or str(random.choice(REMEDIES)), penalty, sizes["horizon"]))

    return build
