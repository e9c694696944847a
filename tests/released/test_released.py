"""Whatever a release offered still works. Output columns are held by `helpers.verify`, after nbval."""

import importlib
import json
import shutil
import warnings
from pathlib import Path

import pytest
from released import interface

from helpers import claims, results
from helpers.scorecard import tables

RELEASES = {pin.stem: json.loads(pin.read_bytes()) for pin in sorted(Path(__file__).parent.glob("*.json"))}
MODULES = [(commit, module_name) for commit, pin in RELEASES.items() for module_name in pin["names"]]


def accepts(now, then):
    """Whether every call that fitted the signature `then` means the same to `now`."""
    by_position = [one for one in then if not one.startswith("*")]
    today = dict(one.removeprefix("*,").split("=", 1) for one in now)
    before = dict(one.removeprefix("*,").split("=", 1) for one in then)
    same_order = [one.split("=")[0] for one in now[: len(by_position)]] == [
        one.split("=")[0] for one in by_position
    ]
    kept = all(name in today and default in ("required", today[name]) for name, default in before.items())
    optional = all(name in before or name[0] == "*" or today[name] != "required" for name in today)
    return same_order and kept and optional


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (["a=required", "b=1", "c=2"], True),
        (["a=0", "b=1"], True),
        (["a=required", "c=2", "b=1"], False),
        (["a=required", "b=2"], False),
        (["a=required", "*,b=1"], False),
        (["a=required", "b=1", "*,c=required"], False),
        (["a=required"], False),
    ],
)
def test_the_comparison_of_signatures(now, expected):
    assert accepts(now, ["a=required", "b=1"]) == expected


@pytest.mark.parametrize(("commit", "module_name"), MODULES)
def test_names_and_signatures(commit, module_name):
    released = RELEASES[commit]["names"][module_name]
    with warnings.catch_warnings():
        warnings.filterwarnings("error", module="helpers|released")
        module = importlib.import_module(module_name)
        tops = [name for name in released if "." not in name]
        now = {k: v for name in tops for k, v in interface.described(name, getattr(module, name))}
    assert set(released) - set(now) == set()
    changed = {name: now[name] for name, then in released.items() if then and not accepts(now[name], then)}
    assert changed == {}


@pytest.mark.parametrize("commit", RELEASES)
def test_flags(commit):
    now = interface.flags()
    for command, flags in RELEASES[commit]["flags"].items():
        for flag, (count, *choices) in flags.items():
            assert now[command][flag][0] == count and set(choices) <= set(now[command][flag][1:])


@pytest.mark.parametrize("commit", RELEASES)
def test_notebook_parameters_and_their_defaults(commit):
    now = interface.parameters()
    for notebook, parameters in RELEASES[commit]["parameters"].items():
        assert {name: now[notebook].get(name) for name in parameters} == parameters


def test_a_result_folder_of_the_release_opens_whole_and_joins_the_scorecard(tmp_path):
    """Plain papermill wrote this one, on synthetic data."""
    name = "05_caiso_supply_curve"
    folder = shutil.copytree(Path(__file__).parent / "ff5593a" / name, tmp_path / name)
    result = results.load(folder)
    assert {*result.files, "run.json"} == {path.name for path in folder.iterdir()}
    assert all(len(result.table(file[:-4])) for file in result.files if file.endswith(".csv"))
    every = tables.all_claims(tables.gather(tmp_path))
    own = every[every["origin"] == tables.YOURS]
    assert own["id"].tolist() == result.table("claims")["id"].tolist()
    assert set(own["kind"]) <= set(claims.KINDS)
    results.publish(folder, {"notebook": name}, {"claims.csv": b""})
    assert {path.name for path in folder.iterdir()} == {"claims.csv", "run.json"}
