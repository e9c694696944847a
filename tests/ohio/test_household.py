import numpy as np
import pytest

from helpers.ohio import activities, household, public, synthetic
from helpers.ohio._engine.sampling import demand_range, tables_of
from helpers.ohio.activities import ACTIVITIES
from helpers.ohio.clock import FIRST_SLOT, WEEK_STEPS
from helpers.ohio.household import LOADS, Home
from helpers.ohio.inputs import Case
from helpers.ohio.sample_path import draw_path


@pytest.fixture(scope="module")
def crowd(chain):
    """Twenty occupants, so that 200 weeks bring a rare activity's standard error down to about 1 %."""
    return Case(household.build(chain, Home(occupants=20)))


@pytest.fixture(scope="module")
def years(crowd):
    return draw_path(crowd, seed=2, steps=200 * WEEK_STEPS)


def test_drawn_activities_follow_the_chain(chain, years):
    seen = np.array([(years.states[:, :20] == state).mean(axis=1) for state in range(8)]).T
    seen = seen.reshape(200, WEEK_STEPS, 8).mean(axis=0)
    expected = np.roll(activities.weekly_shares(chain), -FIRST_SLOT, axis=0)
    np.testing.assert_allclose(seen.mean(axis=0), expected.mean(axis=0), rtol=0.05)
    assert abs(seen - expected).max() < 0.04


def test_drawn_loads_have_their_means(chain, years):
    mean_w = dict(zip(LOADS, 1000 * years.demand_kw.mean(axis=0), strict=True))
    cooking = activities.weekly_shares(chain)[:, ACTIVITIES.index("cooking")].mean()
    assert mean_w["cooking"] == pytest.approx(20 * 1225 * cooking, rel=0.05)
    assert mean_w["cold"] == pytest.approx(79, rel=0.01)
    assert mean_w["lighting"] + mean_w["standby"] == pytest.approx((67 + 230 + 230 + 412) / 4 + 100)


def test_demand_stays_within_its_bounds(crowd, years):
    slots = (FIRST_SLOT + np.arange(len(years.demand_kw))) % WEEK_STEPS
    least, most = demand_range(tables_of(crowd.household), 20)[:, slots]
    assert (least <= years.demand_kw + 1e-12).all() and (years.demand_kw <= most + 1e-12).all()


@pytest.mark.parametrize(
    ("activity", "cycle_kw"), [("laundry", [0.425] * 3 + [3.4] * 6), ("dishwashing", [1.8] * 9)]
)
@pytest.mark.parametrize("stays", [1, 30])
def test_a_cycle_starts_on_entry_and_runs_on_once(activity, cycle_kw, stays):
    chain = np.zeros((WEEK_STEPS, 8, 8))
    doing = np.zeros(WEEK_STEPS, dtype=int)
    doing[FIRST_SLOT + 9 : FIRST_SLOT + 9 + stays] = ACTIVITIES.index(activity)
    chain[np.arange(WEEK_STEPS), :, doing] = 1
    path = draw_path(Case(household.build(chain, Home(occupants=2))), steps=60)
    assert path.demand_kw[:, LOADS.index(activity)].tolist() == [0] * 10 + cycle_kw + [0] * 41


def test_a_shorter_path_starts_a_longer_one(crowd, years):
    assert np.array_equal(draw_path(crowd, seed=2, steps=500).demand_kw, years.demand_kw[:500])
    assert not np.array_equal(draw_path(crowd, seed=3, steps=500).demand_kw, years.demand_kw[:500])


def test_the_public_chain_keeps_the_surveys_hours(needs_public):
    needs_public("ohio")
    totals = activities.daily_totals(public.load_chain())
    at_home = totals.loc[["no_power", "cleaning", "leisure"]].sum()
    others = totals.loc[["sleeping", "laundry", "cooking", "dishwashing", "away"]]
    np.testing.assert_allclose(others["weekday_hours"], [8.50, 0.17, 0.48, 0.15, 7.48], atol=0.045)
    np.testing.assert_allclose(others["weekend_hours"], [9.40, 0.21, 0.50, 0.14, 5.72], atol=0.045)
    assert at_home["weekday_hours"] == pytest.approx(6.46 + 0.76, abs=0.045)
    np.testing.assert_allclose(
        totals.loc["leisure", ["weekday_hours", "weekend_hours"]], [2.56, 3.32], atol=0.03
    )
    cleaning = totals.loc["cleaning"]
    assert 60 * cleaning["weekday_hours"] / cleaning["weekday_entries"] == pytest.approx(77, rel=0.1)


def test_the_synthetic_chain_resembles_the_public_one(needs_public, chain):
    needs_public("ohio")
    real = public.load_chain()
    ours, theirs = activities.daily_totals(chain), activities.daily_totals(real)
    np.testing.assert_allclose(ours.filter(like="hours"), theirs.filter(like="hours"), atol=0.03)
    machines = ["laundry", "dishwashing"]
    np.testing.assert_allclose(ours.loc[machines], theirs.loc[machines], rtol=0.1)
    assert synthetic.fit_statistics(real).equals(synthetic.load_statistics())
