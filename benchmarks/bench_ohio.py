"""Ohio: one step in the paper's outage, with 100 scenarios and a horizon of 144, and the whole year.

Both sides draw the scenarios and return the decision (the energy with which the step ends), since that is all
that Algorithm 1 computes. In the paper's year the bounds settle nearly every step with supply;
bench_ohio_home has a case in which they settle none.
"""

from helpers.ohio import fast as fast_path
from helpers.ohio import household, model, synthetic
from helpers.ohio.inputs import Case, Variant
from helpers.ohio.sample_path import draw_path

SIZE, UNIT = 1, "full-size steps"
REFERENCE = "Pyomo model on HiGHS"
FULL = "the paper's year: 52,536 steps with augmentation, of which 24 have no supply"
START_KWH = 2.0


def make_case():
    return Case(household.build(synthetic.make_chain()))


def prepare(size):
    case = make_case()
    path = draw_path(case, steps=262 + size)
    steps = [path.part(262 + step, 1, grid_up=False) for step in range(size)]
    return fast_path.Policy(case, Variant()), steps


def fast(inputs):
    policy, steps = inputs
    return sum(policy.run(step, START_KWH)[1] for step in steps)


def reference(inputs):
    policy, steps = inputs
    total_kwh = 0.0
    for step in steps:
        instance = model.build(policy.problem(step, START_KWH))
        model.solve(instance)
        total_kwh += instance.energy[0, 1].value
    return total_kwh


def full():
    case = make_case()
    return fast_path.Policy(case, Variant()).run(draw_path(case)).mean()
