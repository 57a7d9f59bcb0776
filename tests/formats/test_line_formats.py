import copy
import json
from dataclasses import replace
from pathlib import Path

import pytest

import railfront
from railfront.formats.displib.documents import network_document, parse_network, parse_network_plan
from railfront.formats.examples import examples
from railfront.formats.io.workbooks import read_workbook, workbook_bytes
from railfront.formats.line.documents import line_document, line_plan_document, parse_line, parse_line_plan
from railfront.formats.line.workbook import line_plan_sheets, line_sheets, parse_line_workbook
from railfront.model.disruption import Closure, Disruption, Late
from railfront.model.errors import InputError
from railfront.model.network.line import LineRules
from railfront.model.network.service import Journey, Stop
from railfront.operators.network.fofi import dispatch
from support.lines import plan_at, random_line
from support.networks import random_network


def changed(document, path, value):
    document = copy.deepcopy(document)
    *parents, key = path
    record = document
    for step in parents:
        record = record[step]
    if value is None:
        del record[key]
    else:
        record[key] = value
    return document


def through_text(document):
    return json.loads(json.dumps(document))


def through_workbook(sheets):
    return parse_line_workbook(read_workbook(workbook_bytes(sheets)), "afonso-1")


@pytest.mark.parametrize("seed", range(10))
def test_problems_read_back_the_same(seed):
    line, network = random_line(seed), random_network(seed)
    assert parse_line(through_text(line_document(line))) == line
    assert parse_network(through_text(network_document(network)), network.name) == network


def test_a_lines_plan_reads_back_with_its_terms_and_log():
    line = railfront.read("afonso-1")
    times, log = dispatch(line)
    news = Disruption(now=60, late=(Late("102", 5, 60, 0, 905),), cancelled=("101",), closures=(Closure("E2", 5, 9),))
    plan = plan_at(line, times, measure="max", weights=(3, 2, 0.5), horizon=0, disruption=news, log=log)
    plan = replace(plan, journeys=(Journey("101"), *plan.journeys[1:]))
    assert parse_line_plan(through_text(line_plan_document(plan))) == plan


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (("trains", 1, 2, "successors"), [1], "train 1, operation 2: successor 1 does not come later"),
        (("trains", 1, 2, "successors"), [99], "train 1, operation 2: successor 99 is out of range"),
        (("trains", 1, 2, "successors"), [], "train 1, operation 2: it has no successors"),
        (("trains", 1, 0, "successors"), [1], "train 1, operation 2: nothing leads to it"),
        (("trains", 1, 2, "successors"), None, "train 1, operation 2: 'successors' is missing"),
        (("trains", 1, 2, "min_duration"), -1, "train 1, operation 2: min_duration is -1"),
        (("trains", 1, 2, "min_duration"), True, "min_duration must be a whole number"),
        (("trains", 1, 2, "start_lbb"), 5, "did you mean 'start_lb'"),
        (("trains", 1, 2, "resources", 0), "A1", "operation 2: resource 0: it must be a record"),
        (("trains", 1), [], "train 1: it has no operations"),
        (("objective", 3, "train"), 10, "objective component 3: there is no train 10"),
        (("objective", 3, "type"), "delay", "objective component 3: unknown type"),
    ],
)
def test_a_bad_network_is_refused_with_its_place(path, value, fault):
    document = json.loads(examples()["passing-loops-10"].read_text())
    with pytest.raises(InputError, match=fault):
        parse_network(changed(document, path, value))


def test_a_bad_solution_is_refused_with_its_place():
    with pytest.raises(InputError, match="event 1: 'time' is missing"):
        parse_network_plan({"events": [{"time": 0, "train": 0, "operation": 0}, {"train": 0, "operation": 1}]})


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (("trains", 0, "stops", 1), None, "train '101': stop 'E3': it skips 'E2'"),
        (("trains", 0, "stops", 2, "station"), "E1", "train '101': stop 'E1': it turns back"),
        (("trains", 0, "stops", 2, "station"), "E33", "train '101': unknown station 'E33'"),
        (("trains", 0, "stops", 1, "arrival"), "00:05", "train '101': stop 'E2': time runs backwards"),
        (("trains", 0, "stops", 1, "departure"), None, "train '101': stop 'E2': 'departure' is missing"),
        (("trains", 0, "stops", 0, "arrival"), "00:01", "first stop has no arrival"),
        (("trains", 0, "stops", 1, "max_run"), 10, "stop 'E2': max_run is 10, below its least run of 300"),
        (("trains", 1, "id"), "101", "train '101' appears twice"),
        (("stations", 1, "capacity"), 0, "station 'E2': capacity is 0"),
        (("rules",), {"meet_interval": -1}, "rules: meet_interval is -1"),
    ],
)
def test_a_bad_line_is_refused_with_its_place(path, value, fault):
    with pytest.raises(InputError, match=fault):
        parse_line(changed(line_document(railfront.read("afonso-1")), path, value))


def test_the_workbook_is_the_same_line_as_its_json():
    assert replace(railfront.read("afonso-1-workbook"), name="afonso-1") == railfront.read("afonso-1")


def test_a_workbook_keeps_odd_seconds_and_trains_on_part_of_the_line():
    line = railfront.read("afonso-1")
    short = replace(line.trains[5], stops=(Stop("E2", None, 61), Stop("E1", 907)))
    line = replace(line, trains=(*line.trains[:5], short))
    assert through_workbook(line_sheets(line)) == line
    with pytest.raises(InputError, match="rules other than 180 s"):
        line_sheets(replace(line, rules=LineRules(meet_interval=60)))


def test_a_solution_workbook_is_a_timetable_without_conflicts():
    line = railfront.read("afonso-1")
    times, log = dispatch(line)
    sheets = line_plan_sheets(plan_at(line, times, log=log), line)
    solved = through_workbook(sheets)
    assert [list(train.times) for train in solved.trains] == times
    assert railfront.check(solved).valid
    assert len(sheets["Conflicts"]) == 1 + len(log)


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (("Trains",), None, "the sheet 'Trains' is missing"),
        (("Schedule", 3, 3), "soon", "sheet 'Schedule': row 4: train '102': stop 'E2': "),
        (("Schedule", 3, 3), 5, "row 4: train '102': stop 'E2': time runs backwards"),
        (("Schedule", 3, 0), 107, "row 4: unknown train '107'"),
        (("Schedule", 3, 0), "", "row 4: the train's id is empty"),
        (("Schedule", 3), None, "there is no row for train '102'"),
        (("Trains", 5), ["101", 4], "sheet 'Trains': row 6: type is 4"),
        (("Trains", 0, 1), 2, "counts 2 inbound and 3 outbound, but lists 6"),
        (("Railway", 3), None, "it has times for 3 stations, but the railway has 2"),
    ],
)
def test_a_bad_workbook_is_refused_with_its_place(path, value, fault):
    with pytest.raises(InputError, match=fault):
        through_workbook(changed(line_sheets(railfront.read("afonso-1")), path, value))


@pytest.mark.parametrize(
    "order",
    [(0, 5, 6, 1, 2, 3, 4), (6, 5, 4, 3, 2, 1, 0), (0, 2, 1, 4, 3, 6, 5)],
    ids=["stations", "mirrored", "pairs"],
)
@pytest.mark.parametrize("name", ["E", "Meetpoint"])
def test_a_workbooks_columns_may_come_in_any_order(order, name):
    line = railfront.read("afonso-1")
    sheets = line_sheets(line)
    sheets["Schedule"][0] = [cell and cell.replace("E", name) for cell in sheets["Schedule"][0]]
    sheets["Schedule"] = [[row[k] for k in order] for row in sheets["Schedule"]]
    assert through_workbook(sheets) == line


def test_a_workbook_keeps_loop_lengths_and_links():
    line = railfront.read("afonso-1")
    trains = (*line.trains[:3], replace(line.trains[3], length=700, unit_from="101"), *line.trains[4:])
    line = replace(line, stations=tuple(replace(s, loop_length=600) for s in line.stations), trains=trains)
    assert through_workbook(line_sheets(line)) == line


@pytest.mark.parametrize("name", ["line-live-plan.json", "line-live-plan.xlsx"])
def test_a_stored_replan_opens_whole(name):
    frozen = Path(__file__).parents[1] / "frozen"
    line, plan = railfront.read(frozen / "line-detailed.json"), railfront.read(frozen / name)
    stored = json.loads((frozen / "line-live-plan.json").read_text())
    assert line_document(line) == json.loads((frozen / "line-detailed.json").read_text())
    assert through_text(line_plan_document(plan))["disruption"] == stored["disruption"]
    assert (railfront.check(line, plan).valid, railfront.check(line, plan).objectives) == (True, stored["objectives"])


def test_columns_that_have_lost_their_station_are_refused():
    sheets = line_sheets(railfront.read("afonso-1"))
    sheets["Schedule"] = [[row[k] for k in (5, 4, 3, 2, 1, 0, 6)] for row in sheets["Schedule"]]
    with pytest.raises(InputError, match="its ARRIVALS beside its DEPARTURES, or its name above both"):
        through_workbook(sheets)
