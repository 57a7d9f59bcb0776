"""The figures for proofs, lines, networks, replanning and starting up."""

import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from statistics import median_low
from typing import Any

from ... import api
from ...model.network.line_plan import MEASURES
from ...model.result import Progress
from ...views.blocks import Blocks, Heading, Note, Table
from .measuring import SEEDS, duration, goals, instances, known, outside, pair, solved

DISTURBANCES = 50


def proofs() -> Blocks:
    yield Heading("Proofs")
    runs: list[tuple[str, float, dict[str, Any]]] = [("junction-peak-40", 10, {}), ("junction-overload-270", 10, {})]
    runs += [("junction-overload-270", 10, {"max_delay": 0}), ("afonso-3", 10, {}), ("dense-40", 10, {})]
    runs += [(name, 60, {}) for name in ("koeln-988", "waterloo-715", "hub-overload-3100")]
    rows = []
    for name, seconds, rules in runs:
        for label, problem in instances([name]):
            plan = api.solve(problem, engine="prove", seconds=seconds, polish=0, **rules).plan
            found, search = goals(plan.objectives), plan.search
            share = "proven" if search.status == "optimal" else f"{search.bound / (found[0] or found[1]):.1%}"
            said = label + "".join(f", {rule} {value}" for rule, value in rules.items())
            rows.append([said, duration([search.seconds]), pair(found), f"{search.bound:,.0f}", share])
    note = "The prove engine, with one seed. The floor is on cancellation where there is any, and otherwise on delay."
    yield Table("", ["Instance", "Time", "Plan", "Floor", "Floor over plan"], rows, note)


def lines() -> Blocks:
    yield Heading("Lines")
    rows = []
    for label, line in instances(["afonso-1", "afonso-2", "afonso-3", "el-amraoui-nominal", "el-amraoui-windows"]):
        cells = dict.fromkeys(MEASURES, "")
        for measure in MEASURES if label.startswith("afonso") else ("total",):
            results = solved(line, seconds=0.3, measure=measure)
            found = median_low(result.plan.objectives["delay"] for result in results)
            cells[measure] = f"{found:,.0f} after {duration(result.trace[-1].seconds for result in results)}"
        rows.append([label, *cells.values()])
    yield Table("", ["Example", *MEASURES], rows, "The papers' examples, in seconds of tardiness, with 0.3 s each.")
    for label, line in instances(["dense-40"]):
        results = solved(line, seconds=10)
        found = median_low(result.plan.objectives["delay"] for result in results)
        yield Note(
            f"On the synthetic {label}, 10 s take the greedy {results[0].initial['delay']:,.0f} to {found:,.0f}."
        )


def _displib_run(network: Any, seed: int, optimum: float) -> float:
    seen: list[Progress] = []
    result = api.solve(
        network,
        seconds=10,
        seed=seed,
        progress=seen.append,
        stop=lambda: bool(seen) and seen[-1].objectives.get("delay", math.inf) <= optimum,
    )
    return result.plan.objectives["delay"]


def displib() -> Blocks:
    yield Heading("DISPLIB")
    rows, signs = [], Counter[int]()
    for name, record in known("displib-records.csv").items():
        for path in [path for path in outside(f"{name}.json") if path.parent.name != "solutions"][:1]:
            network, best = api.read(path), record.score.delay if record.score else 0
            found = [_displib_run(network, seed, best if record.proven else 0) for seed in SEEDS]
            excess = median_low(found) - best
            signs[(excess > 0) - (excess < 0)] += 1
            gap = f"{excess / best:+.2%}" if excess and best else "–"
            rows.append([name, f"{best:,.0f}", "yes" if record.proven else "", pair(found), gap])
    note = (
        "Up to 10 s on each problem †, against the best values of November 2026, whose source the page on networks "
        f"gives. The median is below the record on {signs[-1]}, at it on {signs[0]} and above it on {signs[1]}."
    )
    yield Table("", ["Problem", "Record", "Proven", "Seeds 0, 1 and 2", "The median's gap"], rows, note)


def _chain(problem: Any, places: list[str], seed: int) -> Iterator[float]:
    """The seconds that each replan takes, as trains run late, trains are cancelled and places close."""
    rng, plan = random.Random(seed), api.solve(problem, seconds=1, seed=seed).plan
    api.solve(problem, start=plan, now=0, close=[(places[0], 0, 60)])  # loads the kernels
    times = sorted(time for run in _runs(plan) for time in run.times)
    for step in range(DISTURBANCES):
        now = times[step * len(times) * 9 // (10 * DISTURBANCES)]
        coming = sorted((run.times[0], run.train) for run in _runs(plan) if run.times[-1] >= now)
        train = rng.choice(coming[:20])[1]
        late, close = (
            [(train, rng.randrange(60, 1200), now)],
            [(rng.choice(places), now + 300, now + rng.randrange(900, 3600))],
        )
        news = rng.choice([{"late": late}] * 3 + [{"cancel": [train]}, {"close": close}])
        started = time.perf_counter()
        plan = api.solve(problem, start=plan, now=now, seed=seed, **news).plan
        yield time.perf_counter() - started


def _runs(plan: Any) -> list[Any]:
    return [run for run in getattr(plan, "visits", None) or plan.journeys if not run.cancelled]


def replanning() -> Blocks:
    yield Heading("Replanning")
    rows = []
    for label, problem in instances(["through-517", "dense-40"]):
        places = [place.id for place in getattr(problem, "platforms", None) or problem.stations]
        chains = [list(_chain(problem, places, seed)) for seed in SEEDS]
        rows.append([label, duration(map(median_low, chains)), duration(map(max, chains))])
    note = f"Whole calls of solve in a running process, over {DISTURBANCES} random disturbances in a row."
    yield Table("", ["Instance", "Median", "Slowest"], rows, note)


def starting_up() -> Blocks:
    yield Heading("Starting up")
    with tempfile.TemporaryDirectory() as cache:

        def run(command: str) -> float:
            started, environment = time.perf_counter(), os.environ | {"RAILFRONT_CACHE": cache}
            subprocess.run(
                [sys.executable, "-m", "railfront", *command.split()], env=environment, check=True, capture_output=True
            )
            return time.perf_counter() - started

        first = ["solve junction-247", "pareto junction-247 --seconds 1"]
        rows = [[f"the first railfront {command}", duration([run(command)])] for command in first]
        for command in ("--help", "solve through-517 --polish 0"):
            rows.append([f"railfront {command}", duration([run(command) for _ in SEEDS])])
    yield Table("", ["Command", "Whole process"], rows, "The first two are single runs that compile, in this order.")
