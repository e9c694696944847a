"""What each subcommand of `compendium` does. Each imports what it needs, so that all start quickly."""

import argparse
import importlib
import os
import sys
import threading
from contextlib import closing
from pathlib import Path

from helpers import _files, checks, sources
from helpers._workflow import catalogue, copies, parameters
from helpers.errors import CompendiumError, InputError
from helpers.timeseries import _flags as reader_flags

DEFAULT_WORKERS = 2


def _describe(notebook: catalogue.Notebook) -> None:
    print(f"{notebook.name}: {notebook.title}")
    for name, parameter in notebook.parameters.items():
        print(f"  {f'{name} = {parameter.default!r}':<44} {parameter.meaning}".rstrip())
    print()


def list_notebooks(arguments: argparse.Namespace) -> None:
    chosen = arguments.notebooks
    for notebook in catalogue.select_with_questions(chosen) if chosen else catalogue.notebooks():
        _describe(notebook)


def _given(arguments: argparse.Namespace, *flags: str) -> tuple[dict[str, str], Path]:
    """The parameters, with those that have flags of their own; and the output folder."""
    flagged = {name: str(value) for name in flags if (value := getattr(arguments, name)) is not None}
    given = dict(arguments.parameter) | flagged
    named_dir = given.pop("output_dir", "output")
    return given, Path(arguments.out or named_dir).expanduser()


def _use_scheduler(address: str | None) -> None:
    if address:
        from helpers import _cluster, parallel

        os.environ["COMPENDIUM_SCHEDULER"] = address
        with parallel.cluster_client() as client:
            _cluster.wait_for_a_worker(client)


def run_notebooks(arguments: argparse.Namespace) -> None:
    given, output_dir = _given(arguments, "scale", "data", "workers")
    plan = parameters.parameters_by_notebook(catalogue.select(arguments.notebooks), given)
    for notebook, values in plan.items():
        parameters.check(notebook, values)
    _use_scheduler(arguments.scheduler)

    from helpers._workflow import papermill_job, schedule, summary

    papermill_job.skip_checking_urls()
    # The report takes seconds to import, which can pass while the first notebook runs.
    importing = threading.Thread(target=importlib.import_module, args=["helpers._workflow.report"])
    importing.start()
    cores = max(int(values.get("workers", DEFAULT_WORKERS)) for values in plan.values())
    finished = {}
    try:
        with closing(schedule.run(plan, output_dir, cores)) as runs:
            for notebook, result in runs:
                finished[notebook.name] = result
                print(summary.of_run(result, output_dir / notebook.name), flush=True)
    finally:  # the report shows what did finish
        importing.join()
        from helpers._workflow import report

        page = report.write(output_dir) if finished else None
    print(summary.scorecard(dict(sorted(finished.items()))))
    print(f"\nThe report is {page}", flush=True)
    if warnings := summary.failed_downloads(finished):
        print(warnings, file=sys.stderr)


def ask_question(arguments: argparse.Namespace) -> None:
    if arguments.question is None:
        for notebook in catalogue.questions().values():
            _describe(notebook)
        print("Ask one with: compendium ask QUESTION -p NAME VALUE ...")
        return
    notebook = catalogue.question(arguments.question)
    given, output_dir = _given(arguments)
    values = parameters.parameters_by_notebook([notebook], given)[notebook]

    from helpers import ask, results
    from helpers._workflow import summary

    folder = output_dir / f"ask_{notebook.name}"
    results.check_writable(output_dir)
    results.check_ours(folder, ["answer.csv"])
    answer = getattr(ask, notebook.name)(**values)
    print(summary.of_answer(answer), flush=True)
    answer.save(output_dir)
    print(f"\nThe numbers, tables and figures are in {folder}")


def sweep(arguments: argparse.Namespace) -> None:
    from helpers._workflow import sweeping

    given, output_dir = _given(arguments, "scale", "data")
    points = sweeping.grid(arguments.target, arguments.over, given)
    workers = checks.integer("--workers", arguments.workers, low=1)
    _use_scheduler(arguments.scheduler)
    table, files = sweeping.run(points, [name for name, *_ in arguments.over], output_dir, workers)
    errors = table.loc[table["error"] != "", "error"]
    written = " and ".join(map(str, files))
    if len(errors) == len(table):
        raise CompendiumError(f"Every point failed, as {written} shows. The first said: {errors.iloc[0]}")
    failed = f", of which {len(errors)} failed (see the column `error`)," if len(errors) else ""
    print(f"The results of {len(table)} points{failed} are in {written}")


def challenge(arguments: argparse.Namespace) -> None:
    from helpers import results
    from helpers._workflow import challenging

    studies = [checks.choice("The study", name, challenging.studies()) for name in arguments.studies]
    workers = checks.integer("--workers", arguments.workers, low=1)
    if arguments.only and (arguments.store or len(studies) != 1):
        raise InputError("--only runs some challenges of one study. Name that study, and leave out --store.")
    output_dir = Path(arguments.out or "output").expanduser()
    results.check_writable(output_dir)
    _use_scheduler(arguments.scheduler)
    for study in studies or challenging.studies():
        print(f"Challenging {study}", flush=True)
        result = challenging.run(study, workers, arguments.only or ())
        folder = challenging.store(study, result) if arguments.store else challenging.save(result, output_dir)
        print(challenging.summary(study, result))
        print(f"Every figure under every challenge is in {folder / 'challenges.csv'}\n", flush=True)


def fetch_data(arguments: argparse.Namespace) -> None:
    chosen = {notebook.study for notebook in catalogue.select(arguments.notebooks)}
    for study in (study for study in sources.studies() if study in chosen):
        files = sources.listed(study).values()
        for count, source in enumerate(files, 1):
            if sources.on_disk(source) is None:
                print(f"  {source.label} ({count} of {len(files)})", flush=True)
            sources.obtain(source)
        print(f"{study}: {len(files)} of {len(files)} files verified")


def copy_notebooks(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.directory).expanduser()
    files = {folder / place: content for place, content in copies.contents().items()}
    changed = [target for target in files if target.exists() and target.read_bytes() != files[target]]
    for target in changed:
        if target.suffix == ".ipynb":
            raise InputError(f"{target} exists and has been changed. Move it away, or choose another folder.")
    for target, content in files.items():
        if not target.exists():
            _files.write_whole(target, content)
    for target in changed:
        print(f"{target} differs from ours and is kept. Move it away and run this again to get ours.")
    count = sum(target.suffix == ".ipynb" for target in files)
    print(f"{count} notebooks and the manual are in {folder}. Open them with: jupyter lab {folder}")


def inspect_file(arguments: argparse.Namespace) -> None:
    from helpers.timeseries.report import inspect

    inspect(arguments.file, reader_flags.options_given(arguments), arguments.json)
