"""Choosing what to work on: a timetable of the workspace, an example, or a file of any kind that Railfront reads."""

import threading
import warnings

import streamlit as st

from ...formats import storage
from ...formats.station.template import template
from ...formats.workspace.scenario import Document, Scenario, Step, results_of
from ...importers.imported import Imported
from ...model.errors import InputError, located
from ...model.kinds import Problem
from ...model.plan import Front, Plan
from ..choices import views
from ..desk import OPENED, Desk
from ..page.bound import choice
from ..page.draw import words
from ..page.wording import without_flags
from .forms import FORMS, RECOGNISED, TABLE, Reader, Upload, kind_of, recognised

# Python's warnings are caught for the whole process, so tabs read their files in turn.
_reading = threading.Lock()


def source_panel(desk: Desk) -> None:
    picker = st.container()
    file = st.file_uploader(
        "Or open a file",
        help="A day, a line or a DISPLIB problem; a timetable table; a GTFS feed; a CIF file; a map; a track plan; a "
        "scenario; or a saved plan or front for the timetable above.",
    )
    if file is None:
        desk.upload = None
        blank = lambda: storage.to_bytes(template(), ".xlsx")  # noqa: E731
        st.download_button("Get a workbook to fill in", blank, "template.xlsx", on_click="ignore", type="tertiary")
    else:
        if desk.upload is None or desk.upload.id != file.file_id:
            desk.upload = Upload(file.file_id, file.name, file.getvalue())
            _try_at_once(desk, desk.upload)
        st.button("Read it another way", on_click=setattr, args=(desk.upload, "asking", True), type="tertiary")
    meaning = "Those that you have worked on, and then the examples, which are synthetic or from papers."
    with picker:
        names = dict.fromkeys([*desk.timetables, desk.scenario.timetable])
        choice("Timetable", names, desk.scenario.timetable, lambda name: _switch(desk, name), help=meaning)


def _switch(desk: Desk, name: str) -> None:
    with desk.attempt():
        desk.show(desk.latest(name))
    if desk.upload:
        desk.upload.asking = False


def _try_at_once(desk: Desk, upload: Upload) -> None:
    """Open a file that says all that is needed. For any other, the page turns to its form."""
    upload.kind, desk.message = kind_of(upload), None
    if upload.kind in (RECOGNISED, TABLE):
        with desk.attempt():
            _read(desk, upload, recognised(desk, upload))
        if upload.kind == RECOGNISED or not desk.message:
            return
    upload.asking, desk.message = True, None


def reading_page(desk: Desk, upload: Upload) -> None:
    """The buttons and any message come first, so that they are in sight however long the form is."""
    top, message = st.container(horizontal=True, vertical_alignment="bottom"), st.container()
    with top:
        words(f"Opening {upload.name}", "title")
        upload.kind = st.selectbox(
            "Read it as", FORMS, list(FORMS).index(upload.kind), width=200, key=f"{upload.id}:kind"
        )
        encoding = st.text_input("Code page", placeholder="recognised", width=110, key=f"{upload.id}:encoding")
        upload.encoding = encoding.strip() or None
    reader = None
    with desk.attempt():
        reader = FORMS[upload.kind](desk, upload)
    if top.button("Read", type="primary", disabled=reader is None) and reader:
        with message, desk.attempt():
            _read(desk, upload, reader)
            upload.asking = False
    if top.button("Cancel") or not upload.asking:
        upload.asking, desk.message = False, None
        st.rerun()
    if desk.message:
        with message:
            words(without_flags(desk.message), "error")


def _read(desk: Desk, upload: Upload, reader: Reader) -> None:
    with st.spinner("Reading"):
        with _reading, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            item = reader()
        remarks = [str(warning.message) for warning in caught if warning.category is UserWarning]
        with located(upload.name):
            if isinstance(item, Scenario):
                desk.adopt(item)
            elif isinstance(item, Imported):
                desk.begin(upload.name, item.station, [*remarks, *item.assumptions])
            elif isinstance(item, Problem):
                desk.begin(upload.name, item, remarks)
            else:
                _add_plans(desk, upload.name, item)


def _add_plans(desk: Desk, name: str, found: Plan | Front[Plan]) -> None:
    results = Document.of(found) if isinstance(found, Front) else results_of([found])
    step = Step("opened", desk.scenario.step.timetable, results)
    if not views(step)[0].is_for_its_problem():
        raise InputError(f"it is not for the trains of {desk.scenario.timetable}; open its timetable first")
    desk.branch(desk.scenario, name, OPENED, [step], "Front" if step.front else "Plan")
