"""The manual's examples work, and its links lead somewhere.

| Block | What is done with it |
|---|---|
| `sh`, `python` | run, in the page's order and in one folder |
| `json NAME`, `csv NAME` | saved there under that name, and read |
| `console` | needs a download, a server or make, so its commands are only parsed |
"""

import os
import re
import shlex
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest
import typer

from railfront import check, read
from railfront.bench.campaign import Entrant
from railfront.bench.known import read_known
from railfront.cli.main import app
from support.commands import railfront

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
#: A search's length changes nothing in how it is called, so the tests keep it short.
LONGEST_SEARCH = 0.1
#: Readers of the values that the command line takes as plain text, by the option's metavar.
VALUES = {"YYYY-MM-DD": date.fromisoformat, "A,B:S,C:SxN": lambda text: [*map(Entrant.parse, text.split(","))]}

THRESHOLD = """
from functools import partial

import railfront.meta.search
from railfront.jit import kernel
from railfront.meta.episodes import Stepper
from railfront.operators.protocol import Walk

{recipe}

railfront.meta.search.anneal = threshold
result = railfront.solve(railfront.read("el-amraoui-nominal"), iterations=10, workers=1)
assert result.plan.objectives["delay"] < result.initial["delay"]
"""


def blocks(page, *languages):
    return [block for block in BLOCK.findall(page.read_text("utf-8")) if block[0] in languages]


def on_pages_with(*languages):
    pages = [page for page in PAGES if not languages or blocks(page, *languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def calls(program, code):
    return re.findall(rf"^{program} (.*)", code.replace("\\\n", " "), re.MULTILINE)


def parse(line):
    """Raises unless the command, its options and their values are known. Nothing is run or opened."""
    command, words = typer.main.get_command(app), shlex.split(line, comments=True)
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    values = command.make_context("railfront", words).params
    for option in command.params:
        value, metavar = values[option.name], option.metavar or ""
        if value and "|" in metavar and value not in metavar.split("|"):
            raise ValueError(f"{value} is not one of {metavar}")
        if value and metavar in VALUES:
            VALUES[metavar](value)


def options_of(command):
    own = {name for option in command.params for name in option.opts}
    return own.union(*map(options_of, getattr(command, "commands", {}).values()))


@on_pages_with("sh", "python")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("railfront.api.planning.DEFAULT_SECONDS", LONGEST_SEARCH)
    names = {}
    for language, file, code in blocks(page, "sh", "python", "csv"):
        if file:
            Path(file).write_text(code, "utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            for line in calls("railfront", code):
                outcome = railfront(line)
                finds_conflicts = line.startswith("check") and "not valid" in outcome.out
                assert outcome.status == finds_conflicts, f"{line}: {outcome.err}"


@on_pages_with("json")
@pytest.mark.filterwarnings("error::UserWarning")
def test_the_sample_files_are_read_without_a_warning(page, tmp_path):
    items = []
    for _, file, code in blocks(page, "json"):
        (path := tmp_path / (file or "sample.json")).write_text(code, "utf-8")
        if file == "best.json":
            assert read_known(str(path))
        elif file == "plan.json":
            assert check(items[-1], read(path)).valid
        else:
            items.append(read(path))


@on_pages_with("console")
def test_the_commands_that_cannot_be_run_here_exist(page):
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE)
    for _, _, code in blocks(page, "console"):
        for line in calls("railfront", code):
            parse(line)
        for line in calls("make", code):
            assert line.split()[0] in targets


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("import rails day.json", "rails"),
        ("solve day.json --speedy", "speedy"),
        ("solve day.json --seconds soon", "valid"),
        ("solve day.json --engine magic", "magic"),
        ("bench --engines magic:1", "magic"),
        ("import gtfs feed.zip --date today", "today"),
    ],
)
def test_a_wrong_command_does_not_parse(line, fault):
    with pytest.raises(Exception, match=fault):
        parse(line)


def test_the_options_named_in_the_text_exist():
    text = "".join(BLOCK.sub("", page.read_text("utf-8")) for page in PAGES)
    assert set(re.findall(r"(?<=[` ])--[a-z][a-z-]*", text)) - options_of(typer.main.get_command(app)) == {"--help"}


def test_the_recipe_for_an_engine_searches():
    """It runs as plain Python, since compiling a new kernel with every walk would take far longer."""
    [(_, _, recipe)] = blocks(ROOT / "docs" / "extending.md", "python")
    script = THRESHOLD.format(recipe=recipe)
    subprocess.run([sys.executable, "-P", "-c", script], env={**os.environ, "NUMBA_DISABLE_JIT": "1"}, check=True)


@on_pages_with()
def test_the_links_lead_to_a_page_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / (target or page.name)
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
