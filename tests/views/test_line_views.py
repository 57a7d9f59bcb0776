import railfront
from railfront.evaluators.network.line_waits import waits_in
from railfront.model.network.line import Line, LineRules, Meetpoint
from railfront.model.network.service import Service, Stop
from railfront.views.network.line import LineView
from railfront.views.plan import Focus
from railfront.views.style import moments
from support.lines import plan_at, random_line, with_details

UP = Service("up", (Stop("A", None, 0), Stop("B", 600, 600), Stop("C", 1200)))
DOWN = Service("down", (Stop("C", None, 300), Stop("B", 900, 900), Stop("A", 1500)))
LINE = Line("meet", tuple(map(Meetpoint, "ABC")), (UP, DOWN), LineRules(60, 60, 60, 0))
AT_B = plan_at(LINE, [(0, 600, 960, 1560), DOWN.times])
AT_C = plan_at(LINE, [UP.times, (1260, 1860, 1860, 2460)])


def test_the_log_says_who_waits_where_for_whom_and_how_long():
    *_, log = LineView(LINE, AT_B).details()
    assert log.rows == [("00:10", "up", "waits at B", "6 min", "for down to clear the single track")]


def test_every_wait_of_a_searched_plan_has_a_cause():
    for seed in range(25):
        line = with_details(random_line(seed, trains=5), seed)
        waits = waits_in(line, railfront.solve(line, iterations=50, workers=1).plan)
        assert all(wait.others and wait.train not in wait.others for wait in waits), seed


def test_alternatives_say_how_they_differ():
    views = [LineView(LINE, plan) for plan in (AT_B, AT_C)]
    (table,) = views[0].alternatives(views)
    assert [(row[0], *row[2:]) for row in table.rows[1:]] == [
        ("2", "up goes before down (was: up meets down at B)", "down arrives 16 min later"),
        ("", "", "up arrives 6 min sooner"),
    ]


def test_an_alternative_with_the_same_order_and_arrivals_still_says_what_differs():
    views = [LineView(LINE, plan) for plan in (AT_B, plan_at(LINE, [(60, 660, 960, 1560), DOWN.times]))]
    (table,) = views[0].alternatives(views)
    assert table.rows[1][3] == "up waits elsewhere"


def test_a_comparison_tells_only_the_losses_that_differ():
    later = plan_at(LINE, [(0, 600, 960, 1680), DOWN.times])
    assert LineView(LINE, later).contrast(LineView(LINE, AT_B), "up") == (
        "A 00:00 to C 00:28, 8 min late; loses 2 min before C",
        "A 00:00 to C 00:26, 6 min late",
    )


def test_time_lost_between_stations_is_marked_on_the_path():
    plan = plan_at(LINE, [(0, 900, 960, 1560), DOWN.times])
    (marks,) = (trace for trace in LineView(LINE, plan).chart(Focus()).figure.data if trace.name == "Waits")
    assert (marks.x[0], marks.y[0]) == (moments(450), 0.25)


def test_the_diagram_shows_now_closures_and_lateness():
    plan = railfront.solve(LINE, start=AT_B, late=[("down", 600, 400)], close=[("A-B", 1400, 1800)], engine="fofi").plan
    figure = LineView(LINE, plan).chart(Focus()).figure
    traces = {trace.name: trace for trace in figure.data}
    assert list(traces["Now, 00:06:40"].x) == list(moments([400, 400]))
    assert set(traces["Closed"].x) == set(moments([1400, 1800]))
    assert list(traces["Reported late"].x) == list(moments([900]))
    assert {words for trace in figure.data if trace.mode == "markers+text" for words in trace.text} == {
        "up",
        "down",
        "+15",
        "+16",
    }
    assert set(traces["Priority 1"].customdata) == {"up", "down"}
