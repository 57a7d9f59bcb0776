"""Results go to standard output and everything else to standard error. No text is ever read as markup."""

import errno
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..model.clock import minutes
from ..model.errors import InputError
from ..model.proof import gap
from ..model.result import Progress

if TYPE_CHECKING:
    from rich.console import Console, RenderableType
    from rich.table import Table

Parts = Iterator["RenderableType"]

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
COMPILING = "Compiling the kernels. This happens once after an install and takes up to a minute."
MOST_ROWS = 25
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"[-+]?[\d,.]+( ?(%|s|min))?|")


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def plain(text: str) -> str:
    """Text that cannot steer a terminal, and that this one can print."""
    escaped = _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
    encoding = sys.stdout.encoding or "utf-8"
    return escaped.encode(encoding, "backslashreplace").decode(encoding)


def show(*parts: "RenderableType") -> None:
    with _piped():
        for part in parts:
            console().print(plain(part) if isinstance(part, str) else part, soft_wrap=isinstance(part, str))


def show_bytes(data: bytes) -> None:
    with _piped():
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


@contextmanager
def _piped() -> Iterator[None]:
    """Typer ends quietly when the reader of the output has gone, but knows only EPIPE, and Windows says EINVAL."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.EPIPE, errno.EINVAL):
            raise BrokenPipeError(errno.EPIPE, error.strerror) from None
        raise InputError(f"standard output cannot be written: {error.strerror}") from None


def note(message: str) -> None:
    print(plain(message), file=sys.stderr)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], most: int | None = MOST_ROWS) -> "Table":
    """A plain table with numbers set to the right. Rows past `most` are counted below it."""
    from rich import box
    from rich.table import Table

    cells = [[plain(str(cell)) for cell in row] for row in rows]
    hidden = len(cells) - len(cells[:most])
    caption = f"and {hidden:,} more" if hidden else None
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, caption=caption, caption_justify="left")
    for column, header in enumerate(headers):
        numeric = all(_NUMBER.fullmatch(row[column]) for row in cells[:most])
        drawn.add_column(plain(header), justify="right" if numeric else "left", overflow="fold")
    for row in cells[:most]:
        drawn.add_row(*row)
    return drawn


def amount(objective: str, value: float) -> str:
    """An objective's value as a planner reads it: weights as they are, and seconds in minutes."""
    if objective in ("cancellation", "backup", "changes", "preference"):
        return f"{value:,.3f}".rstrip("0").removesuffix(".")
    return minutes(value)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def progress_bar(describe: Callable[[str, float], str] = amount) -> Iterator[Callable[[Progress], None]]:
    """A `progress` callback that draws a bar with the best so far, where there is a terminal to draw on."""
    from rich import progress as bars

    def goal(name: str, value: float, floor: float | None) -> str:
        proven = f" (floor {describe(name, floor)}, gap {gap(value, floor):.1%})" if floor is not None and value else ""
        return f"{name} {describe(name, value)}{proven}"

    def best(progress: Progress) -> str:
        return ", ".join(goal(name, value, progress.floors.get(name)) for name, value in progress.objectives.items())

    errors, told = console(stderr=True), False
    columns = bars.SpinnerColumn(), bars.BarColumn(30), bars.TaskProgressColumn(), bars.TextColumn("{task.description}")
    with bars.Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("starting", total=1)

        def update(progress: Progress) -> None:
            nonlocal told
            if progress.compiling and not told:
                told = True
                errors.print(COMPILING)
            text = f"{progress.plans} plans" if progress.plans > 1 else best(progress)
            bar.update(task, completed=progress.done, description="compiling" if progress.compiling else text)

        yield update
