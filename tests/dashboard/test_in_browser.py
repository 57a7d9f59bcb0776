"""The dashboard in a real Chromium."""

import re
import signal
from contextlib import ExitStack
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from railfront import read, write
from railfront.model.station.day import Rules
from support.browser import PATIENCE, RAILFRONT_APP, STREAMLIT_RUN, Tab, chromium, dashboard, free_port, wait_for
from support.commands import railfront
from support.hostile import BOLD, SCRIPT, STARRED, TITLE, hostile_day
from support.stations import plain_day, stop

#: In seconds. A search of this length only ever ends by Stop, so the machine's speed decides nothing.
ENDLESS = 3600
GANTT = "gantt"
INSTANCES = Path(__file__).parents[2] / "instances"


class App:
    """A server and a tab on it. The tests share them, since starting the two takes longer than most tests do."""

    def __init__(self, context, folder):
        self.context, self.folder, self.port = context, folder, free_port()
        self.running, self.process, self.command, self.tab = ExitStack(), None, None, None

    def start(self, command):
        """Any earlier server is killed, as in a crash. Its workspace stays."""
        self.running.close()
        self.process, self.url = self.running.enter_context(dashboard(self.folder, command, self.port))
        self.command, self.tab = command, self.new_tab()
        return self.tab

    def new_tab(self):
        tab = Tab(self.context, self.url)
        self.running.callback(tab.page.close)
        return tab


@pytest.fixture(scope="module")
def context():
    screen = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"}
    with chromium() as browser, browser.new_context(**screen) as opened:
        yield opened


@pytest.fixture(scope="module")
def any_app(context, tmp_path_factory):
    app = App(context, tmp_path_factory.mktemp("app"))
    with app.running:
        yield app


@pytest.fixture
def app(any_app):
    """Running, and sealed: it fails the test if it tries to call out."""
    if any_app.command != STREAMLIT_RUN or any_app.process.poll() is not None:
        any_app.start(STREAMLIT_RUN)
    yield any_app
    assert not (any_app.folder / "calls.txt").exists()


@pytest.fixture
def tab(app):
    return app.tab


def begin(tab, example, button):
    tab.choose("Timetable", example)
    tab.enter("Search for (s)", ENDLESS)
    tab.press(button)


def open_published(tab, folder):
    """A and B stand at the same time, and there is a third platform."""
    trains = [stop("A", 480, 500, planned_platform="1"), stop("B", 485, 505, planned_platform="2"), stop("C", 530, 530)]
    write(plain_day(trains, platforms=3, rules=Rules(max_delay=600)), folder / "published.json")
    tab.upload(folder / "published.json")
    tab.wait_for_choice("Scenario", "As published")
    tab.open_tab("Plan")
    tab.chart(GANTT).locator(".bartext").first.wait_for()


def stands(tab, **platforms):
    wait_for(lambda: platforms.items() <= tab.platforms().items(), f"the Gantt to show {platforms}")


def test_a_train_is_dragged_into_a_conflict_repaired_and_undone_and_all_outlasts_a_restart(any_app, tmp_path):
    tab = any_app.start(RAILFRONT_APP)
    open_published(tab, tmp_path)
    tab.drag("A", "2")
    tab.shows("This plan has 1 conflict.")
    wait_for(lambda: "Conflict" in tab.chart(GANTT).evaluate("f => f.data.map(t => t.name)"), "its mark")

    tab.enter("Search for (s)", 1)
    tab.press("Repair")
    tab.shows("The repair changes 1 train")
    assert re.fullmatch(r"B\s+platform 2\s+platform [13]", tab.page.locator(".st-key-beside tr").last.inner_text())
    assert tab.fact("Conflicts") == "1"
    tab.press("Accept")
    tab.wait_for_fact("Conflicts", "0")
    tab.press("Undo")
    tab.wait_for_fact("Conflicts", "1")

    tab.go(tab.page.url)
    stands(tab, A="2", B="2")
    assert (tab.choice("Scenario"), tab.choice("Find a train")) == ("What-if 1", "A")

    tab = any_app.start(STREAMLIT_RUN)
    tab.shows("A is moved from platform 1 to 2")
    tab.press("Redo")
    tab.wait_for_fact("Conflicts", "0")
    assert tab.fact("Platform changes") == "2"


def test_the_keyboard_selects_moves_pins_cancels_and_undoes(tab, tmp_path):
    open_published(tab, tmp_path)
    tab.chart(GANTT).focus()
    tab.keys("ArrowRight", "ArrowDown")
    tab.shows("Free for it: 2, 3.")
    tab.keys("Shift+ArrowDown", "Shift+ArrowRight", "Shift+ArrowRight", "Enter")
    tab.shows("B is moved from platform 2 to 3 and from 08:05 to 08:07")
    tab.keys("p")
    tab.shows("B is pinned to platform 3")
    tab.keys("Delete")
    stands(tab, B=None)
    tab.keys("Control+z")
    stands(tab, B="3")
    tab.keys("Control+Shift+z")
    tab.wait_for_fact("Cancelled", "1")


def test_a_map_and_a_timetable_lead_to_a_plan_with_its_track(tab):
    tab.upload(INSTANCES / "kingsmead-map.osm")
    tab.press("Read")
    tab.shows("This is a layout without trains")
    tab.upload(INSTANCES / "kingsmead-timetable.csv")
    tab.wait_for_choice("Layout", "kingsmead-map.osm")
    tab.press("Read")
    tab.enter("Search for (s)", 1)
    tab.press("Solve")
    tab.wait_for_choice("Scenario", "Solve 1")
    assert (tab.fact("Conflicts"), tab.fact("Cancelled")) == ("0", "0")
    tab.chart("track").locator(".js-line").first.wait_for(state="attached")


def test_a_click_on_the_front_redraws_the_gantt_and_its_plan_passes_the_check(app, tab, tmp_path):
    begin(tab, "through-peak-36", "Find trade-offs")
    tab.shows(re.compile(r"\d+ plans after"))
    tab.press("Stop")
    tab.wait_for_choice("Scenario", "Front 1 (stopped early)")
    before = wait_for(lambda: tab.outlines("chosen"), "the Gantt")
    front = read(tab.download("Front .json", tmp_path))
    number = len(front.plans) if front.knee == 1 else 1

    tab.click_point(number)
    wait_for(lambda: tab.choice("Plan") == f"Plan {number}", "the choice")
    wait_for(lambda: tab.outlines("chosen") not in (before, []), "the Gantt to change")

    plan = tab.download("Plan .json", tmp_path)
    assert read(plan).visits == front.plan(number).visits
    assert railfront(f"check through-peak-36 {plan}").status == 0
    assert all(request.removeprefix("blob:").startswith(app.url) for request in tab.requests)


def test_a_workbook_opens_as_typed_and_a_broken_file_leaves_it_open(tab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(hostile_day(), "day.xlsx")
    (tmp_path / "broken.xlsx").write_bytes((tmp_path / "day.xlsx").read_bytes()[:900])
    tab.upload("day.xlsx")
    tab.shows(TITLE)
    tab.enter("Search for (s)", 1)
    tab.press("Solve")
    tab.wait_for_choice("Scenario", "Solve 1")
    names = tab.chart(GANTT).locator(".bartext")
    assert set(wait_for(names.all_text_contents, "the trains' names")) == {BOLD, STARRED, SCRIPT}

    tab.upload("broken.xlsx")
    message = tab.page.locator(".railfront-error").inner_text()
    assert railfront("check broken.xlsx").err == f"error: {message}"
    assert tab.choice("Scenario") == "Solve 1"
    assert tab.page.locator(".railfront-title").inner_text() == TITLE


def test_the_server_is_on_loopback_and_refuses_other_sites_without_calling_out(app):
    url, sockets = app.url, psutil.Process(app.process.pid).net_connections()
    assert {found.laddr.ip for found in sockets if found.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert handshake(url, Origin=url) == 101
    assert handshake(url, Origin="http://elsewhere.invalid") == 403
    assert handshake(url, Origin="http://elsewhere.invalid", Host="elsewhere.invalid") in (400, 403)


def handshake(url, **headers):
    """The status with which the server answers a page that asks for a session."""
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    connection = HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE)
    connection.request("GET", "/_stcore/stream", headers=upgrade | {"Sec-WebSocket-Key": "A" * 22 + "=="} | headers)
    status = connection.getresponse().status
    connection.close()
    return status


def test_two_tabs_keep_to_their_own_searches_and_no_worker_outlives_the_app(app):
    server, one = psutil.Process(app.process.pid), app.tab
    wait_for(lambda: not server.children(), "the kernels to be compiled")
    begin(one, "junction-overload-270", "Solve")
    (first,) = wait_for(server.children, "the first worker")
    other = app.new_tab()
    assert not other.page.get_by_text("Planning junction").count()
    begin(other, "junction-overload-270", "Solve")
    other.shows(re.compile(r"delay .* after"))
    assert len(server.children()) == 2

    other.press("Stop")
    other.wait_for_choice("Scenario", "Solve 1 (stopped early)")
    assert server.children() == [first]
    one.shows("Planning junction-overload-270")
    assert one.choice("Scenario") == "Not planned"

    app.process.send_signal(signal.SIGINT)
    app.process.wait(PATIENCE)
    wait_for(lambda: has_ended(first), "the worker to end")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_an_exported_report_draws_with_nothing_but_itself(context, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(hostile_day(), "day.json")
    assert railfront("solve day.json --engine fofi --out plan.json").status == 0
    assert railfront("export day.json plan.json --out report.html").status == 0
    page, requests, errors = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.goto((tmp_path / "report.html").as_uri(), timeout=1000 * PATIENCE)
    assert set(wait_for(page.locator(".bartext").all_text_contents, "the Gantt")) == {BOLD, STARRED, SCRIPT}
    assert page.locator("h1").inner_text() == TITLE
    assert [request for request in requests if not request.startswith("data:")] == [page.url]
    assert not errors
