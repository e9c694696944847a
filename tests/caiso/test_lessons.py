"""The teaching cases show what the notebooks say of them, and the tables keep their digits."""

import numpy as np
import pandas as pd
import pytest

from helpers.caiso.paper import captions, lessons


def test_the_search_finds_the_true_capacity():
    load_mw, price = lessons.noisy_week()
    best_mw = min(range(26_000, 50_000, 500), key=lambda trial: lessons.best_curve(load_mw, price, trial)[1])
    assert best_mw == pytest.approx(30_000, abs=500)


def test_one_more_mwh_is_worth_less_in_a_fuller_store_and_most_before_the_peak():
    slopes = np.diff(lessons.value_usd(lessons.uncertain_day()))[[12, 17, 22]]
    assert (np.diff(slopes) < 0).all() and (slopes.argmax(axis=0) == 1).all()


def test_the_policy_buys_at_noon_sells_at_the_peak_and_sells_more_after_a_shock():
    calm, short = (lessons.best_output_mw(lessons.uncertain_day(shock)) for shock in (0, np.log(0.9)))
    half = calm.shape[1] // 2
    assert calm[12, half] < 0 < calm[19, half]
    assert (short - calm)[[3, 12], half].min() > 0


def test_a_small_remainder_reads_the_same_as_two_processors_computed_it():
    runs = {
        name: {"t": pd.DataFrame({"rest": [7.3266, rest]})} for name, rest in [("A", 0.4749), ("B", 0.4767)]
    }
    shown = captions.side_by_side(runs, lambda tables: tables["t"], decimals={"rest": 1})
    assert shown["rest"].tolist() == [7.3, 0.5, 7.3, 0.5]


def test_a_table_keeps_significant_digits_whole_days_and_the_telling_fleets():
    sizes = pd.Index([10, 100, 1000, 5000, 50_000], name="fleet_mwh")
    table = pd.DataFrame({"days": 1461, "profit": [0.0995, 1, -1054.0, 1, 45.96]}, sizes)
    shown = captions.side_by_side({"Run": {"t": table}}, lambda tables: tables["t"])
    assert shown.loc["Run"].to_dict("list") == {"days": [1461] * 3, "profit": ["0.0995", "-1,050", "46.0"]}
