"""The dashboard's pages, run without a browser."""

import ast
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import railfront
from railfront.dashboard import tasks
from railfront.dashboard.desk import SOLVE, Desk
from railfront.dashboard.editing import Editor
from railfront.dashboard.opening import forms
from railfront.dashboard.page.wording import without_flags
from railfront.formats.workspace.scenario import Document, Step, parse_scenario, results_of, scenario_bytes
from railfront.formats.workspace.store import Workspace
from railfront.model.station.plan import Visit
from support.browser import PATIENCE, wait_for
from support.hostile import BOLD, FROZEN, STARRED, hostile_day, hostile_line

ROOT = Path(__file__).parents[2]
PROBLEMS = {"day": hostile_day, "line": hostile_line, "network": lambda: railfront.read(FROZEN / "displib.json")}


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILFRONT_WORKSPACE", str(path := tmp_path / "workspace.sqlite"))
    return Desk(Workspace(path))


def add(desk, name, *plans):
    desk.branch(desk.scenario, name, SOLVE, [Step("solved", desk.scenario.step.timetable, results_of(plans))])


def begin(desk, problem, *names):
    desk.begin("problem", problem)
    for name in names:
        add(desk, name, railfront.solve(problem, engine="fofi").plan)


def shown(desk=None, tab=""):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=PATIENCE)
    if desk:
        desk.tab, app.session_state.desk = tab, desk
    assert not app.run().exception
    return app


def widget(widgets, label):
    return next(found for found in widgets if found.label == label)


def answer(app, kind, label, value):
    assert not widget(app.get(kind), label).set_value(value).run().exception


def press(app, label):
    assert not widget(app.button, label).click().run().exception


def text(app):
    return " ".join(element.proto.body for element in app.get("html"))


def finish(app, desk, button):
    widget(app.number_input, "Search for (s)").set_value(1)
    press(app, button)
    wait_for(lambda: not any(task.job.running for task in desk.tasks.values()), "the search")


def search(app, desk, button):
    finish(app, desk, button)
    assert not app.run().exception
    assert desk.message is None
    return desk.chosen.view


def upload(app, name, data):
    assert not app.file_uploader[0].set_value((name, data, "application/octet-stream")).run().exception


@pytest.mark.parametrize("kind", PROBLEMS)
def test_every_view_draws_and_none_starts_a_search(desk, kind):
    begin(desk, problem := PROBLEMS[kind](), "one")
    add(desk, "other", *[railfront.solve(problem, engine="fofi").plan] * 2)
    desk.train = next(iter(desk.chosen.view.periods))
    app = shown(desk)
    for tab in app.tabs:
        desk.tab = tab.label
        assert not app.run().exception
        assert desk.tab == tab.label
        assert app.get("bidi_component") or app.dataframe or tab.label == "Proof"
        assert 'railfront-error"' not in text(app)
        assert BOLD not in text(app)
    assert not desk.tasks


def test_a_front_is_shown_beside_the_plain_solve_with_what_each_plan_buys(desk):
    begin(desk, railfront.read(FROZEN / "station.json"), "plain")
    front = railfront.read(FROZEN / "station-front.json")
    desk.branch(desk.scenario, "front", "front", [Step("found", desk.scenario.step.timetable, Document.of(front))])
    table = shown(desk, "Front").dataframe[0].value
    assert list(table["Plan"][-len(front.plans) :]) == [str(n + 1) for n in range(len(front.plans))]
    assert "plain" in list(table["Plan"])
    assert {"Knock-on delay", "Punctual", "Stranded"} <= set(table)


def test_a_station_is_replanned_live_and_the_what_if_reopens_with_its_edits(desk):
    begin(desk, day := hostile_day(), "first")
    app = shown(desk, "What if")
    changes = {
        "Delay a train": [("selectbox", "Train", STARRED), ("number_input", "Late by (min)", 60)],
        "Close a place": [("text_input", "From", "08:10"), ("text_input", "Until", "13:00")],
    }
    for change, answers in changes.items():
        answer(app, "radio", "Change", change)
        for kind, label, value in answers:
            answer(app, kind, label, value)
        press(app, "Add this change")
    answer(app, "text_input", "Now", "08:02")
    search(app, desk, "Replan")

    again = Desk(Workspace(desk.workspace.path))
    view = again.chosen.view
    assert again.scenario.edits == [f"at 08:02, {STARRED} is 60 min late, platform 1 is closed from 08:10 to 13:00"]
    assert (view.report.valid, view.problem, view.times(STARRED)[0]) == (True, day, 545 * 60)
    assert "Now, 08:02" in text(shown(again, "Plan"))


def test_a_line_is_replanned_around_a_late_train_a_new_one_and_a_closure(desk):
    begin(desk, line := hostile_line(), "first")
    app = shown(desk, "What if")
    for change in ("Delay a train", "Add a train", "Close a place"):
        answer(app, "radio", "Change", change)
        press(app, "Add this change")
    view = search(app, desk, "Replan")
    assert view.report.valid
    assert view.times[BOLD][0] >= line.train_by_id[BOLD].times[0] + 600
    assert "Extra" in view.times
    assert view.plan.disruption.closures


def test_the_chosen_plan_is_proven_and_kept_as_it_is(desk):
    begin(desk, hostile_day(), "first")
    visits, app = desk.chosen.view.plan.visits, shown(desk, "Proof")
    plan = search(app, desk, "Prove this plan").plan
    assert (desk.scenario.name, plan.visits, plan.search.status) == ("Proof 1", visits, "optimal")
    assert list(app.dataframe[0].value.iloc[0]) == ["Cancelled", "1", "1", "none: proven least"]


def test_a_train_is_edited_in_its_row_and_every_step_can_be_undone_and_redone(desk):
    begin(desk, hostile_day(), "first")
    desk.train, states = BOLD, [desk.chosen.view]
    app = shown(desk, "Lists")
    widget(app.text_input, "Leaves").set_value("08:30")
    for button in ("Apply", "Pin", "Cancel train"):
        press(app, button)
        states.append(desk.chosen.view)
    assert desk.scenario.edits == [
        f"{BOLD} is moved to leave at 08:30, and retimed in the timetable",
        f"{BOLD} is pinned to platform 1",
        f"{BOLD} is cancelled",
    ]
    for button, state in zip(["Undo"] * 3 + ["Redo"] * 3, [*states[2::-1], *states[1:]], strict=True):
        press(app, button)
        assert (desk.problem, desk.chosen.view.plan) == (state.problem, state.plan)
    desk.train = None
    press(app.run(), "Add")
    assert "Extra" in desk.problem.train_by_id


def test_what_makes_no_sense_is_refused_in_words(desk):
    begin(desk, hostile_day(), "first")
    app = shown(desk, "What if")
    answer(app, "radio", "Change", "Close a place")
    widget(app.text_input, "Until").set_value("01:00")
    press(app, "Add this change")
    assert "must end after it begins" in text(app)
    upload(app, "plan.json", (FROZEN / "station-plan.json").read_bytes())
    assert "open its timetable first" in text(app)
    assert (desk.news, [entry.name for entry in desk.entries()]) == ([], ["Not planned", "first"])


def test_two_tabs_that_edit_one_scenario_both_keep_their_work(desk):
    begin(desk, hostile_day(), "first")
    Editor(desk, desk.chosen).toggle_pin(BOLD)
    other = Desk(Workspace(desk.workspace.path), desk.place)
    Editor(desk, desk.chosen).cancel(BOLD)
    Editor(other, other.chosen).cancel(STARRED)
    assert other.message == "What-if 1 was changed meanwhile, so this version is kept as What-if 1 (2)."
    assert [desk.load(entry).edits[-1] for entry in desk.entries()[2:]] == [
        f"{n} is cancelled" for n in (BOLD, STARRED)
    ]


def test_scenarios_are_compared_renamed_deleted_restored_and_handed_over(desk):
    begin(desk, hostile_day(), "first")
    Editor(desk, desk.chosen).drop(BOLD, "2", 0)
    app = shown(desk, "Scenarios")
    table = app.dataframe[0].value.set_index("")
    assert (list(table.loc["Conflicts"]), list(table.loc["Platform changes"])) == (["0", "1"], ["", "2"])
    answer(app, "text_input", "Name of this scenario", "first")
    exported = scenario_bytes(desk.scenario)
    press(app, "Delete it")
    assert [entry.name for entry in desk.entries()] == ["Not planned", "first"]
    press(app, "Restore")
    upload(app, "handed.scenario", exported)
    assert [entry.name for entry in desk.entries()] == ["Not planned", "first", "first (2)", "first (2) (2)"]
    assert desk.scenario.edits == parse_scenario(exported).edits == [f"{BOLD} is moved from platform 1 to 2"]


def test_the_search_of_a_tab_that_has_gone_still_reaches_the_workspace(desk):
    begin(desk, railfront.read("junction-overload-270"))
    app = shown(desk)
    widget(app.number_input, "Search for (s)").set_value(3600)
    press(app, "Solve")
    tasks.wind_up(desk)
    assert wait_for(lambda: desk.entries()[1:], "the plan")[0].name == "Solve 1 (stopped early)"


def test_a_timetable_chosen_as_a_search_ends_stays_and_the_plan_is_offered(desk):
    begin(desk, hostile_day())
    app = shown(desk)
    finish(app, desk, "Solve")
    answer(app, "selectbox", "Timetable", "afonso-1")
    assert (desk.scenario.timetable, desk.tasks) == ("afonso-1", {})
    assert "Solve 1 of problem is ready" in text(app)
    press(app, "Open it")
    assert (desk.scenario.timetable, desk.scenario.name) == ("problem", "Solve 1")


def test_a_choice_from_a_page_that_is_one_run_behind_is_not_undone_by_its_other_fields(desk):
    begin(desk, day := hostile_day())
    app = shown(desk)
    sent_late = widget(app.selectbox, "Timetable").set_value("afonso-1").root.get_widget_states()
    sent_late.widgets.sort(key=lambda state: state.string_value != "afonso-1")  # a browser's order is its own
    widget(app.selectbox, "Timetable").set_value("problem")
    add(desk, "Solve 1", railfront.solve(day, engine="fofi").plan)
    app.run()
    assert not app._run(sent_late).exception
    assert desk.scenario.timetable == "afonso-1"


def test_a_damaged_workspace_is_reported_and_left_alone(desk):
    desk.workspace.path.write_bytes(b"not a database" * 99)
    app = shown()
    upload(app, "day.json", (FROZEN / "station.json").read_bytes())
    assert "the workspace is damaged" in text(app)
    assert app.session_state.desk.scenario.timetable == "day.json"
    assert desk.workspace.path.read_bytes() == b"not a database" * 99


def test_a_comparison_brings_a_train_that_differs_into_sight(desk):
    day, plan = railfront.read(FROZEN / "station.json"), railfront.read(FROZEN / "station-plan.json")
    begin(desk, day)
    add(desk, "whole", plan)
    add(desk, "fewer", replace(plan, visits=(*plan.visits[:-1], Visit("RE 8"))))
    desk.window = 8 * 3600, 9 * 3600
    shown(desk, "Compare")
    assert desk.window[0] <= day.train_by_id["RE 8"].movements[0].time <= desk.window[1]


def test_an_edit_brings_its_conflict_into_sight(desk):
    begin(desk, hostile_day(), "first")
    desk.window = 0, 3600
    Editor(desk, desk.chosen).drop(BOLD, "2", 0)
    assert desk.window[0] <= desk.chosen.view.report.conflicts[0].start < desk.window[1]


def test_a_table_is_previewed_and_its_columns_are_named_in_a_form(desk):
    app = shown(desk)
    upload(app, "odd.csv", b"Unit;In;Out;Where;From;To\nR1;08:00;08:30;2;West;East\nR2;08:10;08:14;1;East;West\n")
    assert desk.upload.kind == forms.TABLE
    for label, header in {"Train": "Unit", "Arrival": "In", "Departure": "Out", "Platform": "Where"}.items():
        answer(app, "selectbox", label, header)
    assert list(app.dataframe[0].value["4. Where → platform"]) == ["2", "1"]
    press(app, "Read")
    assert [(train.id, train.planned_platform) for train in desk.problem.trains] == [("R1", "2"), ("R2", "1")]
    assert desk.scenario.name == "As published"


def test_a_feed_offers_a_day_of_its_service_and_each_of_two_stops_of_one_name(desk, shared):
    app = shown(desk)
    upload(app, "feed.zip", (shared / "cases" / "feeds" / "same-name.zip").read_bytes())
    hubs = [name for name in widget(app.selectbox, "Station").options if name.startswith("Hub")]
    assert len(hubs) == 2
    answer(app, "selectbox", "Station", hubs[0])
    press(app, "Read")
    assert desk.scenario.timetable == "feed.zip"
    assert desk.problem.trains


def test_a_cif_file_is_asked_for_its_station_and_day(desk):
    app = shown(desk)
    upload(app, "midvale.cif", (ROOT / "instances" / "midvale.cif").read_bytes())
    answer(app, "text_input", "Station", "MDV")
    answer(app, "date_input", "Day", date(2026, 3, 4))
    press(app, "Read")
    assert (desk.scenario.timetable, desk.scenario.name) == ("midvale.cif", "As published")


def test_no_message_sends_anyone_to_a_flag():
    folders = ("model", "formats", "importers", "evaluators", "operators", "meta", "exact", "views")
    sources = (path.read_text("utf-8") for folder in folders for path in (ROOT / folder).rglob("*.py"))
    trees = (ast.parse(source) for source in sources if "--" in source)
    texts = [node.value for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    flagged = [words for words in texts if isinstance(words, str) and re.search(r"(^|[ (])--[a-z]", words)]
    assert flagged
    assert not [words for words in map(without_flags, flagged) if re.search(r"(^|[ (])--[a-z]|`railfront ", words)]


@pytest.mark.parametrize(
    ("message", "shown_as"),
    [
        ("no plan differs; set one, such as --buffer 120", "no plan differs; set one, in the field “Buffer”"),
        ("it is odd; say so with --no-such-field 3", "it is odd"),
        ("it has 3 routes (see --alternatives). So be it.", "it has 3 routes. So be it."),
        ("--line NAME=W1:in sets one.", "the field “Lines” (NAME=W1:in) sets one."),
        ("train '--buffer' and A--B are late", "train '--buffer' and A--B are late"),
    ],
)
def test_a_flag_becomes_its_field(message, shown_as):
    assert without_flags(message) == shown_as
