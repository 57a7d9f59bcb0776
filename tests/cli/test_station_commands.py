import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import railfront as api
from railfront.meta.run import Run
from railfront.model.station.day import Rules
from support.commands import railfront
from support.stations import plain_day, stop


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trains = [stop("A", 480, 490), stop("B", 483, 495), stop("[bold]C", 486, 499)]
    api.write(plain_day(trains, rules=Rules(buffer=180)), "day.json")


def edit(name, change):
    document = json.loads(Path(name).read_text())
    change(document)
    Path(name).write_text(json.dumps(document))


def test_solve_shows_the_greedy_plan_beside_the_result_and_says_why_a_train_is_cancelled():
    status, out, err = railfront("solve day.json --iterations 500 --out plan.json")
    assert (status, "Written to plan.json" in err) == (0, True)
    assert "Greedy Plan" in out
    assert "Cancelled (by weight) 1 1" in out
    assert "no platform" in out
    assert "[bold]C" in out
    assert railfront("check day.json plan.json").status == 0


def test_delay_is_shown_in_minutes():
    assert "Delay (weighted) 10 min 10 min" in railfront("solve day.json --iterations 500 --max-delay 600").out


def test_check_names_place_time_length_and_trains():
    railfront("solve day.json --engine fofi --out plan.json")
    edit(
        "plan.json",
        lambda plan: plan["trains"][1].update(
            platform="1", movements=[{"route": "W1", "time": "08:03"}, {"route": "E1", "time": "08:15"}]
        ),
    )
    status, out, _ = railfront("check day.json plan.json")
    assert (status, "1 08:02 8 min A and B" in out) == (1, True)
    assert railfront("stress day.json plan.json").status == 1


def test_check_without_a_plan_shows_the_load():
    status, out, _ = railfront("check day.json")
    assert (status, "3 trains want the 2 platforms" in out) == (0, True)


def test_a_plan_is_taken_out_of_a_front_and_replanned_from():
    out = railfront("pareto through-peak-36 --iterations 200000 --out front.json").out
    assert all(mark in out for mark in ("least buffer", "knee", "least backup"))
    assert railfront("check through-peak-36 front.json").status == 0
    assert "Stranded" in railfront("stress through-peak-36 front.json --scenarios 20").out
    assert railfront("export through-peak-36 front.json --plan 2 --out plan.json").status == 0
    assert api.read("plan.json").visits == api.read("front.json").plan(2).visits
    assert "Moved: 0 trains" in railfront("solve through-peak-36 --from front.json --plan 2").out
    assert "choose one of its" in railfront("solve through-peak-36 --from front.json").err


@pytest.mark.parametrize(
    ("command", "kept"), [("solve junction-peak-40", "plan-2.json"), ("pareto through-peak-36", "front.json")]
)
def test_ctrl_c_leaves_the_best_so_far_in_a_file_of_its_own(command, kept, monkeypatch):
    def press_once(run):
        if run.iterations and not run.interrupted:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Run, "report", press_once)
    Path("plan.json").write_text("mine")
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert "Stopped early" in railfront(f"{command} --seconds 600").err
    finally:
        signal.signal(signal.SIGINT, previous)
    assert Path("plan.json").read_text() == "mine"
    assert railfront(f"check {command.split()[1]} {kept}").status == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda day: day["trains"][1]["movements"][0].update(line="w"), ["'B'", "did you mean 'W'"]),
        (lambda day: day["routes"][0].update(platform="11"), ["'W1'", "did you mean '1'"]),
        (lambda day: day["trains"][1].update(id="A"), ["'A' appears twice"]),
        (lambda day: day["trains"][1]["movements"][0].update(time="8:61"), ["'B'", "8:61"]),
        (lambda day: day["routes"][0].update(duration=-5), ["'W1'", "duration is -5"]),
        (lambda day: day["trains"][1].update(wieght=2), ["'B'", "did you mean 'weight'"]),
    ],
)
def test_a_bad_day_is_refused_with_its_place(change, words):
    edit("day.json", change)
    status, out, err = railfront("solve day.json")
    assert (status, out, err.startswith("error: day.json")) == (2, "", True)
    assert all(word in err for word in words), err


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve nowhere.json", "nowhere.json"),
        ("solve junction-274", "junction-247"),
        ("solve day.json --engine taboo", "did you mean 'tabu'"),
        ("solve day.json --seconds nan", "seconds is nan"),
        ("solve day.json --workers 0", "workers is 0"),
        ("solve day.json --max-delay -1", "max_delay is -1"),
        ("solve day.json --plans 3", "lines only"),
        ("solve day.json --plan 3", "no front is named"),
        ("check day.json --plan 3", "--plan"),
        ("solve day.json --out day.json", "is the input"),
        ("solve day.json --out no/such/plan.json", "no/such"),
        ("pareto day.json --allow two", "cancellation=2"),
        ("check day.json day.json", "plan"),
        ("generate --load 7", "load is 7"),
    ],
)
def test_bad_usage_is_exit_code_2(command, words):
    status, out, err = railfront(command)
    assert (status, out) == (2, "")
    assert words in err


def test_reading_and_solving_a_day_load_no_library_that_they_do_not_use():
    script = "import sys, railfront as r; r.solve(r.read('junction-peak-40'), iterations=9); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "numba" in loaded
    assert not {"networkx", "pandas", "plotly", "pymoo", "deap", "highspy", "openpyxl"} & set(loaded)


def test_help_loads_no_heavy_library():
    script = "import sys, railfront.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "numba", "pandas", "pydantic", "plotly", "streamlit"} & set(loaded)
