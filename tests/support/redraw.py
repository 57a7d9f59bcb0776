"""Time the dashboard from a train's drop to the painted conflicts. From tests/: `python -m support.redraw DAY ...`."""

import statistics
import sys
import tempfile
from pathlib import Path

import railfront
from railfront.model.edits import reachable_platforms
from support.browser import Tab, chromium, dashboard, wait_for

DROPS = 7
#: Notes the drop, and the paints that follow the Gantt's update and the page's arrival in full.
STOPWATCH = """chart => {
  const watch = (window.watch = {});
  const note = (name) => requestAnimationFrame(() => setTimeout(() => (watch[name] = performance.now())));
  const app = document.querySelector("[data-testid=stApp]");
  document.addEventListener("pointerup", () => (watch.drop = performance.now()), { once: true, capture: true });
  new MutationObserver(() => app.dataset.testScriptState === "notRunning" && note("page")).observe(app, {
    attributeFilter: ["data-test-script-state"],
  });
  chart.once("plotly_react", () => note("gantt"));
}"""


def drop(tab, train, platform):
    """The seconds until the Gantt shows the conflicts, and until the whole page has followed."""
    tab.carry(train, platform)
    tab.page.wait_for_timeout(600)  # as a hand does, and the page comes to rest
    tab.chart("gantt").evaluate(STOPWATCH)
    tab.page.mouse.up()
    tab.page.wait_for_function("watch.page && watch.gantt", polling=200)
    watch = tab.page.evaluate("watch")
    assert tab.fact("Conflicts") != "0"
    return [(time - watch["drop"]) / 1000 for time in (watch["gantt"], max(watch["gantt"], watch["page"]))]


def clashes(day, plan, shown):
    """Trains in sight, each with a platform at which another stands when it comes."""
    upper = [platform.id for platform in day.platforms[:12]]
    visits = [plan.visit_by_train[name] for name, platform in shown.items() if platform in upper]
    for visit in visits:
        reachable = reachable_platforms(day, day.train_by_id[visit.train])
        others = (v for v in visits if v is not visit and v.times[0] <= visit.times[0] <= v.times[-1])
        yield from [(visit.train, other.platform) for other in others if other.platform in reachable][:1]


def measure(tab, source, folder):
    day = railfront.read(source)
    plan = railfront.solve(day, iterations=100_000, workers=1, polish=0).plan
    railfront.write(day, folder / "day.json")
    railfront.write(plan, folder / "plan.json")
    tab.upload(folder / "day.json")
    tab.upload(folder / "plan.json")
    tab.wait_for_choice("Scenario", "plan.json")
    moves = list(clashes(day, plan, wait_for(tab.platforms, "the Gantt")))[:DROPS]
    for part, times in zip(("Gantt", "page"), zip(*(drop(tab, *move) for move in moves), strict=True), strict=True):
        print(f"{day.name}, {part}: median {statistics.median(times):.2f} s, worst {max(times):.2f} s of {len(times)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, dashboard(scratch) as (_, url), chromium() as browser:
        for argument in sys.argv[1:]:
            with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
                measure(Tab(context, url), argument, Path(scratch))
