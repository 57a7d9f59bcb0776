"""`railfront.benchmark`. It is not called `bench`, as the command is, since that is this package's name."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from os import PathLike
from typing import Any

from ..api import Benchmark
from ..api.arguments import Duration, FileName, Names, Seconds, Whole, converted, converting, given
from ..model.kinds import Problem
from ..model.network.line_plan import Measure

Source = Problem | str | PathLike[str]


@converting
def benchmark(
    problems: Source | Iterable[Source] = (),
    *,
    engines: Names = (),
    own: Mapping[str, object] | None = None,
    suite: str | None = None,
    seeds: Whole | None = None,
    seconds: Seconds | None = None,
    iterations: Whole | None = None,
    workers: Whole = 1,
    jobs: Whole | None = None,
    max_delay: Duration | None = None,
    measure: Measure | None = None,
    best: FileName | None = None,
    stop_at_best: bool = False,
    cluster: str | None = None,
    out: FileName | None = None,
    progress: Callable[[int, int], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Benchmark:
    """Run each engine on each problem with each seed, in a fresh process, and check every plan.

    `own` names further engines: pymoo algorithms, DEAP toolboxes, or functions that are called as `solve` is and give a
    plan or a front. With `out` the campaign is kept in that folder, and resumed from it. `progress` is told how many
    runs are made, and of how many.
    """
    from .campaign import Campaign
    from .known import read_known
    from .reports.page import first_chart, html_report
    from .reports.tidy import run_rows
    from .runner import run_campaign

    listed: Any = problems if isinstance(problems, Iterable) and not isinstance(problems, str) else [problems]
    sources = [source if isinstance(source, Problem) else converted("a problem", source, FileName) for source in listed]
    terms = given(seeds=seeds, seconds=seconds, iterations=iterations, workers=workers, max_delay=max_delay)
    terms |= given(measure=measure, known=read_known(str(best), measure) if best else None, stop_at_best=stop_at_best)
    campaign = Campaign.of(sources, suite=suite, engines=list(engines), own=own, **terms)
    results = run_campaign(campaign, **given(folder=out, jobs=jobs, cluster=cluster, progress=progress, stop=stop))
    return Benchmark(
        run_rows(results), results.interrupted, partial(first_chart, results), partial(html_report, results)
    )
