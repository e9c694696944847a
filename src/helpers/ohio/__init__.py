"""AEP Ohio: when should a home battery charge, and how should it ration an outage of unknown length?

Describe a home as a `Case`, with a modelled household (`make_household`) or your own meter's (`read_meter`
and `metered_household`). A `Controller` then decides the next ten minutes from the present `State`, and a
`Policy` runs the same decisions along a sample year from `draw_path`. For storms, give its `Reliability` some
`Durations`.

References
----------
R. Hunter-Rinderle, M. Y. Fong, B. Yang, H. Xian and R. Sioshansi, "Using In-Home Energy Storage to Improve
the Resilience of Residential Electricity Supply".

Examples
--------
Supply is out and the battery is low, so it serves the lights and sheds the standby load:

>>> from datetime import datetime
>>> from helpers import ohio
>>> controller = ohio.Controller(ohio.Case(ohio.make_household()))
>>> decision = controller.decide(ohio.State(datetime(2025, 1, 2, 19, 40), energy_kwh=0.5, grid_up=False))
>>> decision.battery_kw["lighting"], decision.curtailed_kw["standby"]
(0.412, 0.1)
"""

from typing import TYPE_CHECKING

from helpers import _lazy

if TYPE_CHECKING:
    from helpers.ohio.controller import Controller, State
    from helpers.ohio.durations import Durations
    from helpers.ohio.fast import Policy
    from helpers.ohio.household import Home
    from helpers.ohio.inputs import Battery, Case, Priorities, Variant
    from helpers.ohio.own_data import metered_household, read_meter
    from helpers.ohio.reliability import Reliability
    from helpers.ohio.sample_path import draw_path
    from helpers.ohio.synthetic import make_household

__all__ = [
    "Battery",
    "Case",
    "Controller",
    "Durations",
    "Home",
    "Policy",
    "Priorities",
    "Reliability",
    "State",
    "Variant",
    "draw_path",
    "make_household",
    "metered_household",
    "read_meter",
]
__getattr__, __dir__ = _lazy.front_door(__name__)
