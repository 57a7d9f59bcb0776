"""The sheets of a plan as one HTML file."""

from collections.abc import Iterator, Sequence
from html import escape

from ...model.clock import clock
from ...model.errors import InputError
from ...model.kinds import Problem
from ...model.network.line import Line
from ...model.plan import Plan
from ..blocks import Table
from ..kinds import View, views_of
from ..page import document, table_html
from ..station.plan import StationView
from ..words import count, disturbances
from .lists import line_changes, line_lists, station_lists
from .occupation import occupation_pages


def sheets(problem: Problem, plan: Plan, name: str = "", edits: Sequence[str] = ()) -> str:
    """`name` is that of the plan, and `edits` say what was done to it."""
    (view,) = views_of(problem, plan)
    history = [*edits] or disturbances(plan.disruption, view.places)
    amended = f"{count(len(history), 'amendment')}, listed under Changes" * bool(history)
    faults = "" if view.report.valid else view.verdict.partition(".")[0]
    byline = " · ".join(filter(None, [problem.name, name, amended, faults]))
    # A list that runs on has its heading on its first page only, so the byline is also in every page's foot.
    quoted = "".join(f"\\{ord(letter):06x}" for letter in byline)
    foot = f'<style>@page {{ @bottom-left {{ content: "{quoted}"; font: 8pt system-ui, sans-serif; }} }}</style>'
    pages = (
        f'<section class="{style}"><header><h2>{escape(title)}</h2><p>{escape(byline)}</p></header>{body}</section>'
        for style, title, body in _sections(view, history)
    )
    return document(f"{problem.name}: sheets", "sheets/sheets.css", body="\n".join([foot, *pages]))


def _sections(view: View, history: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """The style, title and content of each part that begins a page."""
    problem, plan = view.problem, view.plan
    if isinstance(view, StationView):
        for (first, last), drawing in occupation_pages(view.day, plan):
            yield "drawing", f"Platforms, {clock(first)} to {clock(last)}", drawing
        lists, changes = station_lists(problem, plan), view.change_table()
    elif isinstance(problem, Line):
        lists, changes = line_lists(problem, plan), line_changes(problem, plan)
    else:
        raise InputError("sheets are for stations and lines; a DISPLIB problem has no timetable to print")
    yield from (("list", table.title, f"<div>{table_html(table)}</div>") for table in lists if table.rows)
    amendments = table_html(Table("", ("Amendments",), [(words,) for words in history])) if history else ""
    rows = table_html(changes.without_empty_columns()) if changes.rows else "<p>Every train runs as published.</p>"
    yield "changes", "Changes", amendments + rows
    if view.report.conflicts:
        yield "changes", "Conflicts", table_html(view.conflicts())
