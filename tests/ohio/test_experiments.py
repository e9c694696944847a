from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from helpers import claims
from helpers.ohio import baselines, model, reliability
from helpers.ohio.inputs import Battery, Priorities, StepProblem
from helpers.ohio.paper import findings, outages, plots, replay, tables
from helpers.ohio.paper.design import Design
from helpers.ohio.sample_path import draw_path

SMALL = Design("2e6,1e7", "72", sample_years=3, outages_a_year=20, sizes_kwh="1,4", sample_days=4)


def test_rules_on_a_case_worked_by_hand():
    demand_kw, battery = np.array([[0.6, 3.0], [1.2, 0.6], [1.2, 0.0]]), Battery(0.45, 1.8)
    unserved = {name: rule(demand_kw, battery).tolist() for name, rule in baselines.RULES.items()}
    assert unserved["no battery"] == pytest.approx([0.5, 0.6])
    assert unserved["serve until empty"] == pytest.approx([0.25, 0.4])
    assert unserved["perfect foresight"] == pytest.approx([0.05, 0.6])


def test_perfect_foresight_is_the_optimum_of_one_scenario():
    random = np.random.default_rng(0)
    for _ in range(10):
        demand_kw, battery = random.exponential([0.5, 1.5], (8, 2)), Battery(random.uniform(0.2, 3))
        problem = StepProblem(
            battery, battery.energy_kwh, [1], np.zeros((1, 8)), [demand_kw], np.zeros(8), [5, 1]
        )
        assert baselines.perfect_foresight(demand_kw, battery) @ [5, 1] == pytest.approx(
            model.solve(model.build(problem))
        )


def test_outage_lengths_are_geometric():
    lengths = outages.draw_lengths(0.07, 5000, np.random.default_rng(0))
    assert lengths.mean() == pytest.approx(1 / 0.07, rel=0.003)
    assert np.mean(lengths == 1) == pytest.approx(0.07, abs=0.001)


@pytest.fixture(scope="module")
def years(case):
    return outages.compare_variants(case, SMALL, seed=4)


def test_results_do_not_depend_on_workers(case, years):
    pd.testing.assert_frame_equal(
        years, outages.compare_variants(case, SMALL, 4, workers=3), check_exact=True
    )


def test_a_cluster_changes_nothing(case, years, on_cluster):
    again = on_cluster(lambda: outages.compare_variants(case, SMALL, 4))
    pd.testing.assert_frame_equal(years, again, check_exact=True)


def test_every_variant_lies_between_foresight_and_no_battery(years):
    cost = (2 * years["high_unserved_kwh"] + years["low_unserved_kwh"]).unstack()
    assert cost.ge(cost["perfect foresight"] - 1e-9, axis=0).all(axis=None)
    assert cost.le(cost["no battery"] + 1e-9, axis=0).all(axis=None)
    high = years["high_unserved_kwh"].unstack().mean()
    assert high["penalty 1e7, horizon 72"] < high["serve until empty"] < high["base 2e6, horizon 72"]


def test_a_larger_battery_leaves_less_unserved(case, years):
    sizes = tables.with_intervals(outages.compare_sizes(case, SMALL, seed=4))
    high = sizes["high_unserved_kwh"].unstack()
    assert (high.loc[4.0] < high.loc[1.0]).drop("no battery").all()
    assert high.loc[1.0, "no battery"] == tables.with_intervals(years).loc["no battery", "high_unserved_kwh"]
    plt.close(plots.sizes(sizes))


def test_intervals_and_paired_differences():
    index = pd.MultiIndex.from_product([range(3), ["a", "b"]], names=["year", "policy"])
    years = pd.DataFrame({"high_unserved_kwh": [1.0, 2, 2, 3, 3, 4], "low_unserved_kwh": 0.0}, index)
    assert tables.with_intervals(years).loc["a"].tolist() == pytest.approx(
        [2, 4.3027 / 3**0.5, 0, 0], abs=1e-4
    )
    assert tables.against(years, "a").loc["b"].tolist() == [1, 0, 0, 0]


def test_the_papers_outage_on_synthetic_data(case):
    design = Design(draws=8)
    paths = replay.draw_paths(case, design, seed=0)
    assert (np.flatnonzero(~paths[0].grid_up) + 1).tolist() == list(range(263, 296))
    replays = replay.replay(case, paths, design.variants, workers=2)
    demand_kwh = np.array([path.demand_kw[design.outage].sum() / 6 for path in paths])
    for one in replays.values():
        unserved = one.high_curtailed_kwh[:, -1] + one.low_curtailed_kwh[:, -1]
        np.testing.assert_allclose(unserved + one.start_kwh - one.outage_kwh[:, -1], demand_kwh)
    check = reliability.check_by_simulation(case.reliability, 100)
    found = findings.collect(case, design, check, draw_path(case), paths, replays)
    listed = claims.published("ohio")
    assert (
        {name for name, claim in listed.items() if claim.basis != "unpublished"} <= set(found) <= set(listed)
    )
    verdicts = claims.judge(list(listed.values()), found, "public").set_index("id")["verdict"]
    assert (
        verdicts[["base_is_myopic", "remedies_charge_alike", "higher_penalty_conserves"]] == "consistent"
    ).all()
    # A battery that heeds no penalty also charges alike at two of them, and also runs empty.
    assert (verdicts[["higher_penalty_charges_alike", "low_penalty_runs_empty"]] == "not comparable").all()
    assert not any(found[name].trivial for name, claim in listed.items() if claim.kind == "key")


def test_changed_inputs_are_not_compared(case):
    assert findings.departure(case, Design(sample_years=2)) == ""
    assert findings.departure(case, Design(draws=5)) == "fewer draws"
    changed = [
        case.with_capacity(5),
        replace(case, scenarios=10),
        replace(case, priorities=Priorities("cold")),
    ]
    assert {findings.departure(one, Design()) for one in changed} == {findings.departure(case, SMALL)}
    assert findings.departure(case, SMALL) == "changed parameters"
