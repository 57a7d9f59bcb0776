from dataclasses import replace
from pathlib import Path

import pytest

from railfront.formats.station.template import template
from railfront.importers.reading import read_path
from railfront.model.report import Conflict
from railfront.model.station.day import Platform
from railfront.model.station.geometry import Geometry, Point, Shape
from railfront.model.station.plan import StationPlan, Visit
from railfront.views.station.track import track_sketch
from railfront.views.station.track_drawing import track_drawing
from railfront.views.station.track_picture import track_picture

DAY = read_path(Path("kingsmead"))
PLAN = StationPlan(visits=(Visit("IC 101", "2", ("W3 > 2", "2 > E1"), (0, 0)),))


@pytest.mark.parametrize("day", [DAY, replace(DAY, geometry=None)], ids=["map", "schematic"])
def test_a_chosen_train_comes_in_from_one_side_and_leaves_by_the_other(day):
    conflict = Conflict("switch", ("switch 5",), 0, 60, ("A", "B"))
    drawing = track_drawing(day, PLAN, ["IC 101"], [conflict])
    reach = {s.title: max((p.real for path in s.paths for p in path), key=abs) for s in drawing.strokes}
    assert reach["IC 101 in"] < 0 < reach["IC 101 out"]
    ((spot, notes),) = drawing.marks[-1].points.items()
    assert reach["IC 101 in"] < spot.real < min(point.real for point in drawing.sheet.platforms["2"])
    assert notes[0].startswith("A and B on switch 5")


def test_at_a_time_every_train_is_named_and_only_the_routes_in_use_are_drawn():
    def routes(movements):
        return [stroke.title for stroke in track_drawing(DAY, PLAN, {"IC 101": movements}).strokes if stroke.train]

    assert (routes([]), routes([0]), routes([1])) == ([], ["IC 101 in"], ["IC 101 out"])
    assert "IC 101" in track_sketch(DAY, PLAN, {"IC 101": []}).figure().layout.annotations[1].text


def test_a_map_names_its_platforms_and_lines_and_gives_its_credit():
    figure = track_sketch(DAY).figure()
    assert {"5", "E1 out: Coast Line 90°"} <= {label.text.strip() for label in track_drawing(DAY).sheet.labels}
    assert DAY.geometry.credit in figure.layout.annotations[0].text


def test_the_least_geometry_can_be_drawn():
    day = replace(template(), geometry=Geometry((Shape("platform", "1", (Point(1, 2),)),)))
    assert [trace.name for trace in track_sketch(day).figure().data] == ["Platform", None]


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".html", b"<!doctype")])
def test_a_name_stays_text_in_every_picture(suffix, start):
    name = r"<b>$\oops$"
    day = replace(template(), name=name, platforms=(*template().platforms, Platform(name)))
    picture = track_picture(day, suffix)
    assert picture.startswith(start)
    assert name.encode() not in picture
