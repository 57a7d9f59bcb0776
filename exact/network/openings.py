"""From a request to a case, with a first plan whose cost bounds every time in its models."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ...evaluators.network.line_conflicts import Party
from ...evaluators.network.line_layout import line_steps
from ...model.errors import InputError, NoPlanError
from ...model.network.displib import Network, NetworkPlan
from ...model.network.line import Line
from ...model.network.line_plan import LinePlan
from ...model.plan import Plan
from ...model.request import Request
from ...operators.network.line_space import LineSpace
from ...operators.network.line_start import Takeover
from ...operators.network.network_space import NetworkSpace
from ...operators.network.replan import ReplanSpace
from ...operators.network.space import Aims
from ..best import Best
from .case import Case
from .displib_case import NetworkCase
from .displib_groups import NetworkGroups
from .groups import Groups
from .line_case import LineCase
from .line_groups import LineGroups


class Opening(NamedTuple):
    case: Case
    groups: Callable[[Any, Best[Plan]], Groups]
    #: The start, or else the greedy plan. A network may have neither.
    first: Plan | None
    #: What the past forces on a plan.
    concessions: Callable[[Any], tuple[str, ...]] = lambda _: ()


def open_case(problem: Line | Network, request: Request) -> Opening:
    if isinstance(problem, Line):
        return _open_line(problem, request)
    with suppress(NoPlanError):
        space = NetworkSpace(problem, Aims(), request.start if isinstance(request.start, NetworkPlan) else None)
        return Opening(NetworkCase(problem), NetworkGroups, space.plan(space.greedy()))
    return Opening(NetworkCase(problem), NetworkGroups, None)


def _open_line(line: Line, request: Request) -> Opening:
    start = request.start if isinstance(request.start, LinePlan) else LinePlan(journeys=())
    refused = {
        "a horizon": request.horizon is not None or start.horizon is not None,
        "several plans": request.plans > 1,
    }
    for option in filter(refused.get, refused):
        raise InputError(f"the {request.engine} engine does not take {option}; use the anneal engine")
    terms = replace(start, measure=request.measure or start.measure, weights=request.weights or start.weights, rules={})
    if request.start is None or not (request.news or start.disruption):
        return _opening(LineSpace(line, Aims(), replace(terms, disruption=request.news)), {})
    takeover = Takeover(line, terms, request.news)
    dues = {(train, event): max(due, takeover.soonest(train, event)) for train, event, due in takeover.under_way()}
    space = ReplanSpace(takeover, Aims())
    if dues and (space := space.limited(deadline=dues)).mended is None:
        raise InputError("a train under way may have to overrun a limit, which no exact engine weighs; use anneal")
    return _opening(space, dues)._replace(concessions=takeover.conceded)


def _opening(space: LineSpace, deadlines: Mapping[Party, int]) -> Opening:
    first, steps = space.plan(space.greedy()), line_steps(space.line, space.terms)
    for (train, event), time in deadlines.items():
        steps[train][event] = steps[train][event]._replace(deadline=time)
    return Opening(LineCase(space.line, first, steps), LineGroups, first)
