"""Measure the sections that FOLDER does not hold yet, and write the page: FOLDER PAGE [SECTION]...

Naming sections measures just those, again if need be.
"""

import sys
import warnings
from collections.abc import Callable
from datetime import date
from pathlib import Path

from ...formats.io.files import write_atomic
from ...views.blocks import Blocks, Heading, Note
from ..campaign import Campaign
from ..machine import hardware, versions
from ..reports.page import markdown, overview
from ..runner import run_campaign
from ..standings import standings
from ..suites import SUITES
from . import others, stations

INTRODUCTION = """# Benchmarks

These are all the current figures, and `make figures` measures them anew in about 20 minutes. Each is the median of
seeds 0, 1 and 2 on every core, with the kernels compiled, unless it says otherwise. Search time leaves out reading,
packing and the final check. A pair such as `0; 540` is the weight cancelled and the seconds of delay. The searches were
tuned on these instances and on generated ones, and times on a shared machine vary by about a third between runs.

An instance marked † is not bundled. Its row is made where `RAILFRONT_SHARED` names a folder that holds it.

Measured in {month:%B %Y} on {hardware}, with {versions}."""


def _engines(folder: Path) -> Blocks:
    yield Heading("Every engine")
    results = run_campaign(Campaign.of(suite="standard"), folder / "campaign")
    yield Note(f"railfront bench --suite standard, with one core for each run. {SUITES['standard'].about}")
    yield from overview(standings(results))


def main(folder: Path, page: Path, named: list[str]) -> None:
    sections: dict[str, Callable[[], Blocks]] = {
        "real-track": stations.real_track,
        "synthetic": stations.synthetic_days,
        "robust": stations.robust_plans,
        "replanning": others.replanning,
        "fronts": stations.fronts,
        "proofs": others.proofs,
        "lines": others.lines,
        "displib": others.displib,
        "engines": lambda: _engines(folder),
        "start": others.starting_up,
    }
    folder.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    files = {name: folder / f"{name}.md" for name in sections}
    for name in named or [name for name in sections if not files[name].exists()]:
        print(f"Measuring {name}", file=sys.stderr)
        write_atomic(files[name], markdown(sections[name]()).encode())
    introduction = INTRODUCTION.format(month=date.today(), hardware=hardware(), versions=versions())
    parts = [introduction, *(file.read_text("utf-8") for file in files.values() if file.exists())]
    write_atomic(page, "\n\n".join(parts).encode() + b"\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:])
