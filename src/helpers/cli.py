"""The `compendium` command."""

import argparse
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from helpers._workflow import catalogue, commands
from helpers.errors import CompendiumError
from helpers.timeseries import _flags as reader_flags

READER_OPTIONS = reader_flags.READER_OPTIONS


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="compendium",
        description="Ask what a battery is worth to you, or re-compute five studies of the value of storage.",
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, action: Callable[[argparse.Namespace], None], text: str
    ) -> argparse.ArgumentParser:
        own = subparsers.add_parser(name, help=text, description=text)
        own.set_defaults(action=action)
        # To argparse, only a plain negative number is a value; -1e-3 and -1,2 would be flags.
        own._negative_number_matcher = re.compile(r"-\.?\d")
        return own

    ask = command("ask", commands.ask_question, "answer a question about your own case")
    ask.add_argument("question", nargs="?", metavar="QUESTION", help="leave it out to list them all")
    _add(ask, "--parameter", "--out")

    run = command("run", commands.run_notebooks, "run notebooks and compare the results with the papers")
    _add(run, "notebooks", "--parameter", "--scale", "--data", "--out", "--workers", "--scheduler")

    sweep = command("sweep", commands.sweep, "run a question or a notebook over a grid of values")
    sweep.add_argument("target", metavar="TARGET", help="a question, or any part of a notebook's name")
    sweep.add_argument(
        "--over", nargs="+", action="append", required=True, metavar=("NAME", "VALUE"), help="may be repeated"
    )
    _add(sweep, "--parameter", "--scale", "--data", "--out", "--workers", "--scheduler")
    sweep.set_defaults(workers=commands.DEFAULT_WORKERS)

    challenge = command(
        "challenge", commands.challenge, "run studies again under other defensible assumptions"
    )
    challenge.add_argument("studies", nargs="*", metavar="STUDY", help="default: all")
    challenge.add_argument(
        "--only", nargs="+", action="extend", metavar="ID", help="just these challenges, and the baseline"
    )
    challenge.add_argument("--store", action="store_true", help="replace the results under data/results/")
    _add(challenge, "--out", "--workers", "--scheduler")
    challenge.set_defaults(workers=commands.DEFAULT_WORKERS)

    _add(
        command("list", commands.list_notebooks, "show the notebooks, their parameters and defaults"),
        "notebooks",
    )
    _add(command("fetch", commands.fetch_data, "download and verify the public data"), "notebooks")
    reader_flags.add_arguments(
        command("inspect", commands.inspect_file, "show how a load or price file is read")
    )
    init = command("init", commands.copy_notebooks, "copy the notebooks and the manual to a folder")
    init.add_argument("directory", metavar="DIR")
    return parser


_SHARED: dict[str, dict[str, Any]] = {
    "notebooks": {"nargs": "*", "metavar": "NOTEBOOK", "help": "any part of a name (default: all)"},
    "--parameter": {"nargs": 2, "action": "append", "default": [], "metavar": ("NAME", "VALUE")},
    "--scale": {"choices": catalogue.SCALES, "help": "default: quick"},
    "--data": {"choices": catalogue.DATA_MODES, "help": "default: auto"},
    "--out": {"metavar": "DIR", "help": "default: output"},
    "--workers": {"type": int, "metavar": "N", "help": "local cores to use (default: 2)"},
    "--scheduler": {"metavar": "ADDRESS", "help": "send the pieces to this Dask scheduler"},
}


def _add(parser: argparse.ArgumentParser, *names: str) -> None:
    for name in names:
        short = ["-p"] if name == "--parameter" else []
        parser.add_argument(*short, name, **_SHARED[name])


def _split_assignments(argv: list[str]) -> list[str]:
    """Let `-p name=value` stand for `-p name value`."""
    words: list[str] = []
    for word in argv:
        name, equals, value = word.partition("=")
        is_name = words[-1:] in (["-p"], ["--parameter"])
        words += [name, value] if is_name and equals else [word]
    return words


@contextmanager
def _terminating_like_ctrl_c() -> Iterator[None]:
    """So that `kill`, and a batch system's time limit, also leave nothing behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


def main(argv: list[str] | None = None) -> int:
    arguments = build_parser().parse_args(_split_assignments(sys.argv[1:] if argv is None else argv))
    try:
        with _terminating_like_ctrl_c():
            arguments.action(arguments)
    except BrokenPipeError:  # as in `compendium list | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (CompendiumError, OSError) as error:
        print(f"compendium: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("compendium: interrupted. Earlier results are intact.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
