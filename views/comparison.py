"""Plans set against each other. Two are called A and B."""

from collections.abc import Callable, Mapping
from textwrap import shorten

from ..model.clock import clock
from .blocks import Blocks, Note, Table
from .kinds import View
from .words import count, objective

WIDEST = 110
#: The benefits that come of drawing late trains, which spares those that have run.
DRAWN = ("Knock-on delay", "Punctual")


def differing_trains(one: View, other: View) -> list[str]:
    """In order of time."""
    periods = {**other.periods, **one.periods}
    return sorted(one.differing(other), key=lambda train: periods.get(train, (0, 0)))


def score_table(one: View, other: View) -> Table:
    rows: list[tuple[str, ...]] = []
    for name, ours in one.common_scores.items():
        if (theirs := other.common_scores.get(name)) is not None:
            aim = objective(one.problem, name)
            rows.append((aim.label, one.score_words(name), other.score_words(name), _verdict(ours, theirs, aim.word)))
    conflicts = len(one.report.conflicts), len(other.report.conflicts)
    rows.append(("Conflicts", *(f"{number:,}" for number in conflicts), _verdict(*conflicts, "{:,}".format)))
    return Table("", ("Objective", "A", "B", "Better"), rows)


def _verdict(ours: float, theirs: float, word: Callable[[float], str]) -> str:
    lead = round(theirs - ours, 6)
    return f"{'A' if lead > 0 else 'B'}, by {word(abs(lead))}" if lead else "equal"


def difference_table(one: View, other: View, names: tuple[str, str] = ("A", "B")) -> Table:
    rows = [
        (train, *(shorten(words, WIDEST, placeholder="…") for words in one.contrast(other, train)))
        for train in differing_trains(one, other)
    ]
    return Table("Trains that differ", ("Train", *names), rows, f"Out of {count(len(one.periods), 'train')}.")


def difference_blocks(one: View, other: View) -> Blocks:
    table = difference_table(one, other)
    yield table if table.rows else Note("Every train runs alike in both plans.")


def _drilled_from(view: View) -> str:
    return f" (from {clock(now)})" if (now := view.plan.disruption.now) else ""


def scenario_table(views: Mapping[str, View], edits: Mapping[str, int]) -> Table:
    """A column for each plan. Both are by the name that it goes by."""
    columns = [
        {"Trains": f"{len(view.periods):,}", "Conflicts": f"{len(view.report.conflicts):,}"}
        | {objective(view.problem, score).label: view.score_words(score) for score in view.common_scores}
        | {fact.label: fact.value + _drilled_from(view) * (fact.label in DRAWN) for fact in view.benefits}
        | {"Broken rules": f"{len(view.report.violations):,}", "Edits": f"{edits[name]:,}"}
        for name, view in views.items()
    ]
    labels = dict.fromkeys(label for column in sorted(columns, key=len, reverse=True) for label in column)
    return Table("", ("", *views), [(label, *(column.get(label, "") for column in columns)) for label in labels])
