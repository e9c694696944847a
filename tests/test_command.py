"""`compendium` as a user meets it, on a small notebook of our own."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys

import nbformat
import pandas as pd
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from helpers import cli, display, results, verify
from helpers._workflow import catalogue, parameters, report

PARAMETERS = """scale = "quick"
data = "auto"
seed = 0
workers = 1
output_dir = "output"
place = "here"  # a name
share = 0.5
"""
BODY = """import pandas as pd
from helpers import checks, style
from helpers.run import Run
run = Run("00_test", globals())
run.notice(f"About {place}")
run.table("places", pd.DataFrame({"place": [place], "inverse": [1 / checks.fraction("share", share)]}))
run.figure("empty", style.panels()[0])
run.finish()
"""


def write_notebook(path, cells):
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    cells = [
        new_markdown_cell("# A test\n\n$$a_1 < \\frac{b}{2} \\tag{3}$$"),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(BODY),
    ]
    return str(write_notebook(tmp_path_factory.mktemp("notebook") / "00_test.ipynb", cells))


@pytest.fixture(scope="module")
def output(notebook, tmp_path_factory):
    folder = tmp_path_factory.mktemp("output")
    arguments = [
        "run",
        notebook,
        "-p",
        "place",
        "=1+1 <b>x</b> $a$",
        "--data",
        "synthetic",
        "--out",
        str(folder),
    ]
    assert cli.main(arguments) == 0
    return folder


def test_a_run_writes_its_folder(output):
    result = results.load(output / "00_test")
    assert set(result.files) == {"00_test.ipynb", "places.csv", "empty.png"}
    assert result.record["parameters"]["place"] == "=1+1 <b>x</b> $a$"
    assert {"versions", "input_hashes", "seconds", "format_version"} <= set(result.record)
    assert result.files["places.csv"] == b"place,inverse,data\n'=1+1 <b>x</b> $a$,2.0,synthetic\n"


def test_the_report_is_self_contained_and_keeps_text_as_text(output):
    page = (output / "report.html").read_text(encoding="utf-8")
    assert 'href="#00_test"' in page and "<mfrac>" in page and 'src="data:image/png' in page
    assert page.count("<math") == 1
    assert not any(markup in page for markup in ("<b>x", "<script", 'src="http', "<link"))


@pytest.mark.parametrize(("share", "message"), [("91.3", "share is 91.3"), ("0", "ZeroDivisionError")])
def test_a_failed_run_gives_one_message_and_keeps_earlier_results(notebook, output, capfd, share, message):
    before = results.load(output / "00_test")
    assert cli.main(["run", notebook, "-p", "share", share, "--out", str(output)]) == 1
    error = capfd.readouterr().err
    assert message in error and "Traceback" not in error
    assert results.load(output / "00_test") == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nantucket", "-p", "storage_eficiency", "0.9"], "Did you mean 'storage_efficiency'"),
        (["run", "nantucket", "-p", "allow_load_shedding", "perhaps"], "allow_load_shedding"),
        (["ask", "deferal"], "Did you mean 'deferral'"),
        (["run", "nantuket"], "01_nantucket_experiments"),
        (["run", "nantucket", "--out", __file__], "not a folder"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(arguments, message, capsys):
    assert cli.main(arguments) == 1
    assert message in capsys.readouterr().err


def test_a_parameter_may_be_given_with_an_equals_sign(capsys):
    assert cli.main(["run", "nantucket", "-p", "allow_load_shedding=a=b"]) == 1
    assert "allow_load_shedding is 'a=b'" in capsys.readouterr().err


@pytest.mark.parametrize(
    "damage",
    [
        lambda folder: (folder / "empty.png").unlink(),
        lambda folder: (folder / "run.json").write_text("{"),
        lambda folder: (folder / "00_test.ipynb").write_text("{"),
    ],
)
def test_a_damaged_folder_is_left_out_of_the_report(output, tmp_path, damage, monkeypatch, capsys):
    monkeypatch.delenv("COMPENDIUM_PROGRESS")
    shutil.copytree(output / "00_test", tmp_path / "00_test")
    damage(tmp_path / "00_test")
    assert "00_test" not in report.write(tmp_path).read_text("utf-8")
    assert "00_test" in capsys.readouterr().err


def test_a_users_own_report_is_kept(output, tmp_path):
    shutil.copytree(output / "00_test", tmp_path / "00_test")
    (tmp_path / "report.html").write_text("mine")
    assert [report.write(tmp_path).name for _ in range(2)] == ["report-2.html"] * 2
    assert (tmp_path / "report.html").read_text() == "mine"


def test_a_users_claims_are_noticed_before_the_run(tmp_path, capsys):
    (tmp_path / "01_nantucket_experiments").mkdir()
    (tmp_path / "01_nantucket_experiments" / "claims.csv").write_text("mine")
    assert cli.main(["run", "nantucket", "--out", str(tmp_path)]) == 1
    assert "claims.csv would be replaced" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.glob("*/*")] == ["mine"]


def notebook_that_runs(tmp_path, code):
    cells = [new_markdown_cell("# A test"), new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})]
    start = 'from helpers.run import Run\nrun = Run("00_test", globals())\n'
    return str(write_notebook(tmp_path / "00_test.ipynb", [*cells, new_code_cell(start + code)]))


def test_a_failed_download_is_told_at_once_and_last_and_lists_no_hash(tmp_path, capfd):
    code = """
from pathlib import Path
from helpers import errors, provenance
def public():
    provenance.note_input(Path(errors.__file__), "study/arrived.csv")
    raise errors.DownloadError("429. Resume with: compendium fetch study")
run.load(public, list)
run.finish()
"""
    assert cli.main(["run", notebook_that_runs(tmp_path, code), "--out", str(tmp_path)]) == 0
    first, last = capfd.readouterr().err.splitlines()
    assert "Using synthetic data. 429" in first and "compendium fetch study" in last
    record = results.load(tmp_path / "00_test").record
    assert (record["data"], record["input_hashes"]) == ("synthetic", {})


def test_a_full_disk_inside_a_notebook_is_named(tmp_path, capfd):
    code = "import errno\nraise OSError(errno.ENOSPC, 'No space')"
    assert cli.main(["run", notebook_that_runs(tmp_path, code), "--out", str(tmp_path / "out")]) == 1
    assert "a disk is full" in capfd.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_nothing_outlives_a_run_that_is_ended(tmp_path, ending):
    code = """
import time
from helpers import parallel, progress
def rest(_):
    progress.announce("resting")
    time.sleep(300)
parallel.parallel_map(rest, range(2), 2)
"""
    command = [sys.executable, "-m", "helpers.cli", "run", notebook_that_runs(tmp_path, code)]
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True, "cwd": tmp_path}
    with subprocess.Popen(command, env=os.environ | {"TMPDIR": str(tmp_path)}, **options) as process:
        assert [process.stderr.readline().strip() for _ in range(2)] == ["resting"] * 2
        family = psutil.Process(process.pid).children(recursive=True)
        # Ctrl-C reaches the terminal's whole group of processes.
        (os.killpg if ending == "SIGINT" else os.kill)(process.pid, getattr(signal, ending))
        said = process.stderr.read()
    alive = psutil.wait_procs(family, timeout=20)[1]
    assert len(family) >= 4 and [one for one in alive if one.status() != psutil.STATUS_ZOMBIE] == []
    if ending != "SIGKILL":
        assert (process.returncode, said) == (130, "compendium: interrupted. Earlier results are intact.\n")
        assert list(tmp_path.glob("compendium-*")) == []


def test_plain_papermill_refuses_a_misspelt_parameter(notebook, tmp_path):
    command = [sys.executable, "-m", "papermill", notebook, "out.ipynb", "-p", "shaer", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0 and "Did you mean 'share'" in done.stderr


def test_values_are_typed_by_their_default():
    given = [("007", ""), ("false", True), ("1e3", 1.0), ("[1, 2]", None), ("2,3", 0), ("007", 1)]
    assert [parameters.typed("x", text, default) for text, default in given] == [
        "007",
        False,
        1000,
        [1, 2],
        "2,3",
        7,
    ]


def test_list_shows_defaults_and_meanings(capsys):
    assert cli.main(["list", "01"]) == 0
    line = next(line for line in capsys.readouterr().out.splitlines() if "storage_efficiency" in line)
    assert "0.913" in line and "one way" in line


def test_init_never_overwrites_a_changed_notebook(tmp_path):
    assert cli.main(["init", str(tmp_path)]) == 0
    copies = sorted(tmp_path.rglob("*.ipynb"))
    assert [path.stem for path in copies] == [one.name for one in catalogue.select_with_questions([])]
    copies[0].write_text("my work")
    assert cli.main(["init", str(tmp_path)]) == 1
    assert copies[0].read_text() == "my work"


def test_init_keeps_a_users_own_page_and_says_so(tmp_path, capsys):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/api.md").write_text("my page")
    assert cli.main(["init", str(tmp_path)]) == 0
    assert (tmp_path / "docs/api.md").read_text() == "my page"
    assert "api.md differs from ours and is kept" in capsys.readouterr().out
    assert (tmp_path / "docs/glossary.md").exists()


def test_every_link_works_in_the_copy_that_init_makes(tmp_path):
    folder = tmp_path / "mine"
    assert cli.main(["init", str(folder)]) == 0
    pages = [*folder.rglob("*.ipynb"), *folder.rglob("*.md")]
    targets = {
        (page.parent / link).resolve()
        for page in pages
        for link in re.findall(r"\]\((?!http)([\w./-]+\.[a-z]+)[)#]", page.read_text("utf-8"))
    }
    assert {".ipynb", ".md", ".csv", ".png"} <= {target.suffix for target in targets}
    assert [one for one in targets if not (one.is_file() and one.is_relative_to(folder.resolve()))] == []


def test_init_leaves_the_code_and_outputs_as_they_are(tmp_path):
    def code_cells(path):
        return [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"]

    assert cli.main(["init", str(tmp_path)]) == 0
    for notebook in catalogue.select_with_questions([]):
        assert code_cells(next(tmp_path.rglob(notebook.path.name))) == code_cells(notebook.path)


def test_a_changed_number_fails_nbval(tmp_path):
    code = "import pandas as pd\nfrom helpers.run import show\nshow(pd.Series([3581040.2]), 0)"
    shown = display.formatted(pd.Series([3581040.2]), 0)
    same = write_notebook(
        tmp_path / "same.ipynb",
        [new_code_cell(code, execution_count=1, outputs=[new_output("display_data", shown)])],
    )
    changed = tmp_path / "changed.ipynb"
    changed.write_text(same.read_text().replace("3,581,040", "3,581,041"))
    done = subprocess.run(
        verify.nbval_command([same, changed], strict=True), cwd=tmp_path, capture_output=True, text=True
    )
    assert "1 failed, 1 passed" in done.stdout and "3,581,041" in done.stdout


def test_a_released_column_that_is_no_longer_written_is_named(tmp_path):
    stored = results.stored("01_nantucket_experiments", "quick")
    files = {"claims.csv": stored.files["claims.csv"].replace(b"tolerance", b"band", 1)}
    results.publish(tmp_path / "01_nantucket_experiments", stored.record, files)
    broken = [line.partition("/")[2] for line in verify.broken_promises(tmp_path)]
    assert {"claims.csv: tolerance", "experiments.csv"} <= set(broken) and "claims.csv: paper" not in broken


def test_a_cell_of_checks_refuses_a_value_without_a_kernel(tmp_path, monkeypatch, capsys):
    cells = [
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(
            "from helpers import checks\nchecks.fraction('share', share)", metadata={"tags": ["checks"]}
        ),
    ]
    notebook = str(write_notebook(tmp_path / "00_test.ipynb", cells))
    monkeypatch.setattr(subprocess, "Popen", None)
    for name, value in {"share": "-1e-3", "seed": "0.5"}.items():
        assert cli.main(["run", notebook, "-p", name, value, "--out", str(tmp_path)]) == 1
        assert f"00_test: {name} is {float(value):g}" in capsys.readouterr().err


def test_a_notebook_is_swept_and_its_answer_fills_the_place_at_the_top(tmp_path):
    code = """from helpers.run import Quantity, Run
run = Run("00_test", globals())
run.answer(f"It is {1 / share}.", {"inverse": Quantity(1 / share, "MW", "Inverse")})
run.finish()"""
    cells = [
        new_code_cell("from helpers.run import answer_here\nanswer_here()"),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        new_code_cell(code),
    ]
    notebook = str(write_notebook(tmp_path / "00_test.ipynb", cells))
    assert cli.main(["sweep", notebook, "--over", "share", "0.25", "0", "--out", str(tmp_path)]) == 0
    table = pd.read_csv(tmp_path / "sweep.csv")
    assert table.loc[0, "inverse"] == 4 and "ZeroDivisionError" in table.loc[1, "error"]
    executed = nbformat.read(tmp_path / table.loc[0, "folder"] / "00_test.ipynb", as_version=4)
    assert executed.cells[0].outputs[0].data["text/markdown"] == "**Answer.** It is 4.0."


def test_two_notebooks_run_at_once_and_a_failure_keeps_the_one_that_ended(tmp_path, capfd):
    code = """
import time
from pathlib import Path
out = Path(output_dir)
(out.parent / f"{name}.began").touch()
wanted = out / "00_first/run.json" if name == "00_second" else out.parent / "00_second.began"
deadline = time.monotonic() + 120
while not wanted.exists():
    assert time.monotonic() < deadline
    time.sleep(0.05)
from helpers.run import Run
if name == "00_first":
    Run(name, globals()).finish()
else:
    1 / 0
"""
    paths = [tmp_path / "00_first.ipynb", tmp_path / "00_second.ipynb"]
    for path in paths:
        parameters = new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]})
        write_notebook(path, [parameters, new_code_cell(f"name = {path.stem!r}{code}")])
    assert cli.main(["run", *map(str, paths), "--out", str(tmp_path / "out")]) == 1
    assert "ZeroDivisionError" in capfd.readouterr().err
    assert 'href="#00_first"' in (tmp_path / "out" / "report.html").read_text("utf-8")
