"""A real dashboard on loopback, and a real browser to use it with."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

#: In seconds. Long enough for every kernel to be compiled on a busy machine.
PATIENCE = 240
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--disable-gpu",
]
NEXT_PAINT = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
RAILFRONT_APP = ("-m", "railfront", "app", "--port")
STREAMLIT_RUN = (
    "-P",
    Path(__file__).with_name("sealed.py"),
    "streamlit",
    "run",
    Path(__file__).parents[2] / "app.py",
    "--server.port",
)


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def answers(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
        return True
    return False


@contextmanager
def dashboard(folder, command=RAILFRONT_APP, port=None):
    """The app's process and its address. The command is Python's arguments, to which a port is added."""
    port, env = port or free_port(), os.environ | {"RAILFRONT_WORKSPACE": str(Path(folder) / "workspace.sqlite")}
    process = subprocess.Popen([sys.executable, *command, str(port)], cwd=folder, env=env, stdin=subprocess.DEVNULL)
    try:
        wait_for(lambda: process.poll() is not None or answers(port), "the server")
        assert process.poll() is None, "the server did not start"
        yield process, f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("there is no Chromium on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser
        browser.close()


class Tab:
    """The dashboard as a planner uses it. Each step waits until the page has caught up."""

    def __init__(self, context, url):
        self.page = context.new_page()
        self.page.set_default_timeout(1000 * PATIENCE)
        self.requests = []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("websocket", self._listen)
        self.go(url)

    def _listen(self, socket):
        """Follow whether the page has asked for a run that has not ended. The looks at a search do not count."""

        def sent(frame):
            request = BackMsg.FromString(frame)
            self._asked |= request.HasField("rerun_script") and not request.rerun_script.is_auto_rerun

        def received(frame):
            answer = ForwardMsg.FromString(frame)
            if answer.HasField("script_finished") and answer.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                self._asked = False

        socket.on("framesent", sent)
        socket.on("framereceived", received)

    def go(self, url):
        self._asked = False
        self.page.goto(url)
        self.page.locator(".js-plotly-plot").first.wait_for()
        self.settle()

    def settle(self):
        wait_for(lambda: self.page.evaluate(NEXT_PAINT) or not self._asked, "the run to end")
        self.page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()
        self.page.evaluate(f"{NEXT_PAINT}.then(() => window.chartsDrawn)")
        failures = self.page.get_by_test_id("stException")
        assert not failures.count(), failures.first.inner_text()

    def press(self, name):
        self.page.get_by_role("button").filter(has=self.page.get_by_text(name, exact=True)).locator(
            "visible=true"
        ).first.click()
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label, exact=True)
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def enter(self, label, value):
        field = self.page.locator(f'input[aria-label="{label}"]')
        field.fill(str(value))
        field.press("Enter")
        self.settle()

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        self.settle()

    def upload(self, path):
        self.page.locator("input[type=file]").set_input_files(path)
        self.page.get_by_test_id("stFileChipName").filter(has_text=Path(path).name[-6:]).wait_for()
        self.settle()

    def download(self, name, folder):
        self.press("Download")
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name, exact=True).click()
        started.value.save_as(path := folder / started.value.suggested_filename)
        self.keys("Escape")
        return path

    def shows(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()
        self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def wait_for_choice(self, label, start):
        self.page.wait_for_function(
            "([label, start]) => document.querySelector(`input[aria-label=${label}]`)?.value.startsWith(start)",
            arg=[label, start],
        )
        self.settle()

    def choice(self, label):
        return self.page.get_by_role("combobox", name=label, exact=True).input_value()

    def fact(self, label):
        return self.page.locator(f".st-key-scores dt:text-is('{label}') + dd").inner_text()

    def wait_for_fact(self, label, value):
        self.page.locator(f".st-key-scores dt:text-is('{label}') + dd:text-is('{value}')").wait_for()
        self.settle()

    def platforms(self):
        """Where the Gantt chart has each of the trains in its window."""
        return self.chart("gantt").evaluate(
            "({dragging: d}) => Object.fromEntries(d.trains.map((t) => [t.name, d.platforms[t.row] ?? null]))"
        )

    def place(self, train, platform=None):
        """The point on the screen where a train is, or would be at another platform."""
        return self.chart("gantt").evaluate(
            """(figure, [name, platform]) => {
              const { trains, platforms, scale } = figure.dragging, box = figure.getBoundingClientRect();
              const { row, start, end } = trains.find((train) => train.name === name);
              const top = scale.top((platform === null ? row : platforms.indexOf(platform)) + 0.6);
              return [box.left + (scale.left(start) + scale.left(end)) / 2, box.top + top];
            }""",
            [train, platform],
        )

    def carry(self, train, platform, sideways=0):
        """Take hold of a train, and move the pointer without letting go."""
        self.page.mouse.move(*self.place(train))
        self.page.mouse.down()
        x, y = self.place(train, platform)
        self.page.mouse.move(x + sideways, y, steps=3)
        self.settle()

    def drag(self, train, platform, sideways=0):
        self.carry(train, platform, sideways)
        self.page.mouse.up()
        self.settle()

    def chart(self, key):
        return self.page.locator(f".st-key-{key} .js-plotly-plot")

    def click_point(self, number):
        """Click a plan of the front, with the mouse. Plotly takes a click only where it has seen the pointer."""
        box = self.chart("front").locator(".scatterlayer .trace").last.locator(".point").nth(number - 1).bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
        self.chart("front").locator(".hovertext", has_text=f"Plan {number}").wait_for()
        self.page.mouse.down()
        self.page.mouse.up()

    def outlines(self, key):
        """The shape of every bar that a chart has on the screen."""
        return self.chart(key).locator(".barlayer path").evaluate_all("bars => bars.map(bar => bar.getAttribute('d'))")
