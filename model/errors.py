"""The errors that Railfront raises on purpose, and the checks that word them."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

MOST_LISTED = 8


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the record and the cause."""


class NoPlanError(RuntimeError):
    """No valid plan was found."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's or a record's name before any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def listing(names: Iterable[str], most: int = MOST_LISTED) -> str:
    """Join names for a message, counting those that do not fit."""
    every = list(names)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def unknown(what: str, name: str, known: Collection[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest or else the choices."""
    by_folded = {option.casefold(): option for option in known}
    if close := difflib.get_close_matches(name.casefold()[:200], by_folded, n=1):
        hint = f"did you mean {by_folded[close[0]]!r}?"
    else:
        hint = f"choose from {listing(map(repr, known))}" if known else "none is defined"
    return InputError(f"unknown {what} {name!r}; {hint}")


def require_known(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise unknown(what, name, known)


def require_unique(what: str, names: Iterable[str]) -> None:
    listed, seen = list(names), set[str]()
    if len(set(listed)) == len(listed):
        return
    for name in listed:
        if name in seen:
            raise InputError(f"{what} {name!r} appears twice; remove or rename one")
        seen.add(name)


def require_range(key: str, value: float | None, least: float, most: float) -> None:
    """Refuse a number outside [least, most], NaN included. An absent one passes."""
    if value is not None and not least <= value <= most:
        raise InputError(f"{key} is {value}; it must be from {least:,} to {most:,}")


def require_seconds(key: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not isinstance(value, int):
        raise InputError(f"{key} is {value!r}; it must be whole seconds")
    require_range(key, value, least, most)


def refuse_options(options: Iterable[str], kinds: str) -> None:
    """Refuse options that were given, but are for other kinds of problem."""
    for option in options:
        raise InputError(f"{option} applies to {kinds} only; leave it out")
