"""The one table of released import paths that have moved, and the import hook that keeps them working.

Paths are written without the leading `helpers.`. A module's old path gives the very module that
replaced it. A single name is listed, as `module:name`, only if it did not go with its module.
"""

import importlib
import sys
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location, spec_from_loader
from types import ModuleType

from helpers import _source

MOVED = {
    # Shared
    "catalogue": "_workflow.catalogue",
    "execute": "_workflow.execute",
    "report": "_workflow.report",
    "summary": "_workflow.summary",
    "cli:copy_notebooks": "_workflow.commands:copy_notebooks",
    "cli:fetch_data": "_workflow.commands:fetch_data",
    "cli:inspect_file": "_workflow.commands:inspect_file",
    "cli:list_notebooks": "_workflow.commands:list_notebooks",
    "cli:run_notebooks": "_workflow.commands:run_notebooks",
    "cli:parameters_by_notebook": "_workflow.parameters:parameters_by_notebook",
    "cli:typed": "_workflow.parameters:typed",
    "run:PACKAGES": "_saving:PACKAGES",
    # (end of shared)
    #
    # Nantucket
    "nantucket.day": "nantucket._engine.day",
    "nantucket.year": "nantucket._engine.year",
    "nantucket.operations": "nantucket._engine.operations",
    "nantucket.master": "nantucket._engine.master",
    "nantucket.feasibility": "nantucket._engine.feasibility",
    "nantucket.published": "nantucket._engine.published",
    "nantucket.experiments": "nantucket.paper.experiments",
    "nantucket.findings": "nantucket.paper.findings",
    "nantucket.tables": "nantucket.paper.tables",
    "nantucket.plots": "nantucket.paper.plots",
    "nantucket.planning:run_experiments": "nantucket.paper.experiments:run_experiments",
    "nantucket.inputs:DAYS_PER_YEAR": "units:DAYS_PER_YEAR",
    # (end of nantucket)
    #
    # New York
    "nys.basis": "numerics.lp.basis",
    "nys.factors": "numerics.lp.factors",
    "nys.simplex": "numerics.lp.simplex",
    "nys.staircase": "numerics.lp.staircase",
    "nys.budgets": "nys._engine.budgets",
    "nys.master": "nys._engine.master",
    "nys.network": "nys._engine.network",
    "nys.pieces": "nys._engine.pieces",
    "nys.pricing": "nys._engine.pricing",
    "nys.recourse": "nys._engine.recourse",
    "nys.findings": "nys.paper.findings",
    "nys.plots": "nys.paper.plots",
    "nys.report": "nys.paper.report",
    "nys.saa": "nys.paper.saa",
    "nys.settings": "nys.paper.settings",
    "nys.tables": "nys.paper.tables",
    "nys.tables:SMALLEST_MW": "nys.accounting:SMALLEST_MW",
    "nys.tables:battery_types": "nys.accounting:battery_types",
    "nys.tables:optimum": "nys.accounting:optimum",
    "nys.inputs:YEAR_HOURS": "units:HOURS_PER_YEAR",
    # (end of nys)
    #
    # AEP Ohio
    "ohio.curves": "ohio._engine.curves",
    "ohio.rolling": "ohio._engine.rolling",
    "ohio.sampling": "ohio._engine.sampling",
    "ohio.causes": "ohio.paper.causes",
    "ohio.design": "ohio.paper.design",
    "ohio.findings": "ohio.paper.findings",
    "ohio.outages": "ohio.paper.outages",
    "ohio.plots": "ohio.paper.plots",
    "ohio.replay": "ohio.paper.replay",
    "ohio.tables": "ohio.paper.tables",
    "ohio.threshold": "ohio.paper.threshold",
    "ohio.fast:draw_path": "ohio.sample_path:draw_path",
    # (end of ohio)
    #
    # Delhi
    "delhi.mdp": "numerics.mdp",
    "delhi.menu": "delhi._engine.menu",
    "delhi.tree": "delhi._engine.tree",
    "delhi.audit": "delhi.paper.audit",
    "delhi.cities": "delhi.paper.cities",
    "delhi.findings": "delhi.paper.findings",
    "delhi.tables": "delhi.paper.tables",
    "delhi.plots": "delhi.paper.plots",
    "delhi.growth_plots": "delhi.paper.growth_plots",
    "delhi.inputs:HOURS_PER_YEAR": "units:HOURS_PER_YEAR",
    "delhi.mdp:Ints": "arrays:Indices",
    "delhi.option:LIMIT_KW": "delhi.paper.one_network:LIMIT_KW",
    "delhi.option:RATING_KW": "delhi.paper.one_network:RATING_KW",
    "delhi.option:scenario_loadings": "delhi.paper.one_network:scenario_loadings",
    "delhi.option:scenarios": "delhi.paper.one_network:scenarios",
    "delhi.plots:COLOURS": "delhi.plan_plots:COLOURS",
    "delhi.plots:MOST_LABELS": "delhi.plan_plots:MOST_LABELS",
    "delhi.plots:paths": "delhi.plan_plots:paths",
    "delhi.plots:policy": "delhi.plan_plots:policy",
    "delhi.tables:PATH_DIGITS": "delhi.plan_tables:PATH_DIGITS",
    "delhi.tables:PATH_COLUMNS": "delhi.plan_tables:PATH_COLUMNS",
    "delhi.tables:lines": "delhi.plan_tables:lines",
    "delhi.tables:action_chances": "delhi.plan_tables:action_chances",
    "delhi.tables:mid_path": "delhi.plan_tables:mid_path",
    "delhi.tables:sample_paths": "delhi.plan_tables:sample_paths",
    # (end of delhi)
    #
    # CAISO
    "caiso.bellman": "caiso._engine.bellman",
    "caiso.duopoly": "caiso._engine.duopoly",
    "caiso.policy": "caiso._engine.policy",
    "caiso.estimation": "caiso._engine.estimation",
    "caiso.smoothing": "caiso._engine.smoothing",
    "caiso.findings": "caiso.paper.findings",
    "caiso.tables": "caiso.paper.tables",
    "caiso.plots": "caiso.paper.plots",
    "caiso.supply_plots": "caiso.paper.supply_plots",
    "caiso.supply_tables": "caiso.paper.supply_tables",
    "caiso.sweeps": "caiso.paper.sweeps",
    "caiso.adoption.kernels": "caiso.adoption._engine.kernels",
    "caiso.adoption.lattice": "caiso.adoption._engine.lattice",
    "caiso.adoption.calibration": "caiso.adoption.paper.calibration",
    "caiso.adoption.findings": "caiso.adoption.paper.findings",
    "caiso.adoption.plots": "caiso.adoption.paper.plots",
    "caiso.adoption.tables": "caiso.adoption.paper.tables",
    "caiso.degradation:turning_points": "numerics.rainflow:turning_points",
    "caiso.tables:DAYS_A_YEAR": "caiso.summaries:DAYS_A_YEAR",
    "caiso.tables:totals": "caiso.summaries:totals",
    "caiso.tables:hourly": "caiso.summaries:hourly",
    "caiso.tables:significant": "rounding:significant",
    "caiso.adoption.tables:significant": "rounding:significant",
    "caiso.plots:market_week": "caiso.week_plots:market_week",
    "caiso.plots:operated_week": "caiso.week_plots:operated_week",
    "caiso.adoption.public:SAMPLE_SHARE_PCT": "caiso.adoption.paper.printed:SAMPLE_SHARE_PCT",
    "caiso.adoption.public:PAPER_SHARE_RANGE": "caiso.adoption.paper.printed:PAPER_SHARE_RANGE",
    "caiso.adoption.public:printed_table": "caiso.adoption.paper.printed:printed_table",
    "caiso.adoption.public:printed_surface": "caiso.adoption.paper.printed:printed_surface",
    "caiso.adoption.public:table_1_surplus_usd_per_kwh_year": (
        "caiso.adoption.paper.printed:table_1_surplus_usd_per_kwh_year"
    ),
    "caiso.adoption.experiments:FINAL_STANDARDS": "caiso.adoption.paper.cases:FINAL_STANDARDS",
    "caiso.adoption.experiments:PEAK_LOAD_CHANGES": "caiso.adoption.paper.cases:PEAK_LOAD_CHANGES",
    "caiso.adoption.experiments:SUBSIDIES": "caiso.adoption.paper.cases:SUBSIDIES",
    "caiso.adoption.experiments:counterfactuals": "caiso.adoption.paper.cases:counterfactuals",
    "caiso.adoption.experiments:Outcome": "caiso.adoption.paper.cases:Outcome",
    "caiso.adoption.experiments:outcome": "caiso.adoption.paper.cases:outcome",
    "caiso.adoption.experiments:numerical_variants": "caiso.adoption.paper.cases:numerical_variants",
    "caiso.adoption.experiments:capped_at_data": "caiso.adoption.paper.cases:capped_at_data",
    "caiso.adoption.experiments:with_straight_standard": "caiso.adoption.paper.cases:with_straight_standard",
    "caiso.adoption.experiments:reading_variants": "caiso.adoption.paper.cases:reading_variants",
    "caiso.adoption.experiments:changes_pct": "caiso.adoption.paper.cases:changes_pct",
    "caiso.adoption.inputs:Array": "arrays:Floats",
    "caiso.bellman:HOURS_A_YEAR": "units:HOURS_PER_YEAR",
    # (end of caiso)
}


def _module(path: str) -> ModuleType:
    return importlib.import_module(f"{_source.PACKAGE}.{path}")


def _names_that_left(path: str) -> dict[str, str]:
    """For the module now at `path`: the released names that it no longer holds, and where they went."""
    single = (key.split(":") for key in MOVED if ":" in key)
    return {name: MOVED[f"{old}:{name}"] for old, name in single if MOVED.get(old, old) == path}


class _Alias:
    """Loads an old path as the module at the new one."""

    def __init__(self, path: str) -> None:
        self.path = path

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _module(self.path)


class _Forwarding(SourceFileLoader):
    """Loads a module as usual, and has it answer for the names that left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        left = _names_that_left(module.__name__.partition(".")[2])

        def forward(name: str) -> object:
            if name not in left:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            path, new_name = left[name].split(":")
            return getattr(_module(path), new_name)

        vars(module)["__getattr__"] = forward


class _Finder:
    @staticmethod
    def find_spec(name: str, *_: object) -> ModuleSpec | None:
        package, _dot, path = name.partition(".")
        if package != _source.PACKAGE:
            return None
        if path in MOVED:
            return spec_from_loader(name, _Alias(MOVED[path]))  # type: ignore[arg-type]
        if _names_that_left(path) and (file := _source.file_of(name)):
            return spec_from_file_location(name, file, loader=_Forwarding(name, str(file)))
        return None


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Finder())  # type: ignore[arg-type]
