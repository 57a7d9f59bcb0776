"""The arguments and options that commands share, and reading the files that they name."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .. import api
from ..model.errors import InputError, located
from ..model.kinds import Problem, require_plan, require_problem
from ..model.network.line_plan import Measure
from ..model.plan import Front, Plan

Input = Annotated[
    Path, Argument(metavar="INPUT", help="A station's day, a line, a DISPLIB problem or an example's name.")
]
Layout = Annotated[
    str | None,
    Option(
        metavar="FILE", help="For a timetable table alone: a station's file, or a quick layout such as terminus:8:2."
    ),
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The code page of a text file that is not Unicode.")]
Columns = Annotated[
    list[str] | None, Option(metavar="NAME=HEADER", help="Read the column NAME from under this header. Repeatable.")
]
Days = Annotated[int | None, Option(metavar="N", help="Repeat the day for so many days, from a Monday.")]
Seconds = Annotated[float | None, Option(metavar="S", help="Search for at most this long. [default: 10]")]
Iterations = Annotated[int | None, Option(metavar="N", help="Search for this many moves, with a repeatable result.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of the random draws.")]
Workers = Annotated[int | None, Option(metavar="N", help="Threads to search with. [default: every core]")]
MaxDelay = Annotated[int | None, Option(metavar="S", help="Stations: how many seconds late a movement may be.")]
TechnicalSlack = Annotated[int | None, Option(metavar="S", help="Stations: how far an empty movement may shift.")]
Buffer = Annotated[int | None, Option(metavar="S", help="The wanted gap between two trains on a resource.")]
MinDwell = Annotated[int | None, Option(metavar="S", help="Stations: a late train's stay may shrink to this long.")]
Start = Annotated[Path | None, Option("--from", metavar="PLAN", help="Start from this plan, and keep close to it.")]
MeasureOption = Annotated[Measure | None, Option(help="Lines: the tardiness to minimise. [default: weighted]")]
Weights = Annotated[str | None, Option(metavar="W1,W2,...", help="Lines: a weight for each priority.")]
Out = Annotated[Path | None, Option(metavar="FILE", help="Write the result here: .json, .csv or .xlsx.")]
PlanNumber = Annotated[int | None, Option("--plan", metavar="N", help="Take this plan from a front.")]


def read_problem(
    source: Path, layout: str | None, encoding: str | None, columns: list[str] | None, days: int | None
) -> Problem:
    item = api.read(source, layout=layout, encoding=encoding, columns=named_columns(columns), days=days)
    with located(source):
        return require_problem(item)


def read_result(
    source: Path, problem: Problem, number: int | None = None, encoding: str | None = None
) -> Plan | Front[Plan]:
    """The plan or front in a file; with a number, that plan of the front."""
    item = api.read(source, encoding=encoding)
    with located(source):
        if not isinstance(item, Front):
            if number is not None:
                raise InputError("--plan takes a plan from a front, and this is no front")
            return require_plan(item, problem)
        for plan in item.plans:
            require_plan(plan, problem)
        return item if number is None else item.plan(number)


def read_optional_result(
    source: Path | None, problem: Problem, number: int | None, encoding: str | None
) -> Plan | Front[Plan] | None:
    if source is None and number is not None:
        raise InputError("--plan takes a plan from a front, and no front is named")
    return None if source is None else read_result(source, problem, number, encoding)


def read_start(source: Path | None, problem: Problem, number: int | None, encoding: str | None) -> Plan | None:
    start = read_optional_result(source, problem, number, encoding)
    if isinstance(start, Front):
        raise InputError(f"{source}: is a front; choose one of its {len(start.plans)} plans with --plan")
    return start


def require_destination(out: Path | None, *inputs: Path) -> None:
    """Refuse a bad `--out` before any time is spent."""
    from ..formats import storage

    if out is not None:
        refuse_overwriting(out, *inputs)
        storage.require_destination(out)


def refuse_overwriting(out: Path, *inputs: Path | None) -> None:
    if any(source and out.resolve() == source.resolve() for source in inputs):
        raise InputError(f"{out}: is the input; write the result to another file")


def numbers(option: str, text: str | None) -> tuple[float, ...]:
    try:
        return tuple(map(float, text.split(","))) if text else ()
    except ValueError:
        raise InputError(f"{option}: {text!r} is not numbers with commas between them") from None


def named_texts(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not name or not equals:
            raise InputError(f"{option}: {text!r} is not two names with = between them, such as {example}")
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{option}: {name!r} is given twice")
    return pairs


def named_columns(texts: list[str] | None) -> dict[str, str]:
    return named_texts("--column", texts, "platform=Gleis")


def named_numbers(option: str, texts: list[str] | None, example: str) -> dict[str, float]:
    pairs = {}
    for text in texts or ():
        name, _, value = text.partition("=")
        try:
            pairs[name.strip()] = float(value)
        except ValueError:
            raise InputError(f"{option}: {text!r} is not a name and a number, such as {example}") from None
    return pairs
