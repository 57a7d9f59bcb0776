"""Routes for trains of different lengths and speeds (Dang et al. 2020)."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ..model import limits
from ..model.errors import InputError, listing, located, require_range, require_unique
from ..model.station.day import Route

#: One km/h in m/s.
KMH = 1 / 3.6


@dataclass(frozen=True)
class Category:
    """A length in metres and a top speed in km/h. What is left out is as for any other train."""

    length: float | None = None
    speed: float | None = None

    def __post_init__(self) -> None:
        require_range("length", self.length, 1, limits.LENGTH)
        require_range("speed", self.speed, 1, limits.SPEED)


def parse_categories(texts: Iterable[str]) -> dict[str, Category]:
    """From `NAME=METRES` or `NAME=METRES,KMH`."""
    categories: dict[str, Category] = {}
    for text in texts:
        name, _, figures = map(str.strip, text.partition("="))
        try:
            numbers = [float(figure) for figure in figures.split(",")]
        except ValueError:
            numbers = []
        if not name or len(numbers) not in (1, 2):
            raise InputError(
                f"{text!r} is not a category; write NAME=METRES or NAME=METRES,KMH, such as freight=700,30"
            )
        require_unique("category", [*categories, name])
        with located(f"category {name!r}"):
            categories[name] = Category(*numbers)
    return categories


def for_categories(
    routes_for: Callable[[Category], Sequence[Route]], usual: Category, categories: Mapping[str, Category]
) -> list[Route]:
    """Routes that any train may take, and then those of each category that is quicker.

    A route cannot shut one category out and admit all other trains, so the open routes suit the longest and slowest.
    `routes_for` must name a route the same for every category.
    """
    full = {name: Category(c.length or usual.length, c.speed or usual.speed) for name, c in categories.items()}
    every = (usual, *full.values())
    lengths, speeds = [c.length for c in every if c.length], [c.speed for c in every if c.speed]
    open_routes = routes_for(Category(max(lengths, default=None), min(speeds, default=None)))
    users: dict[Route, list[str]] = {}
    for name, category in full.items():
        for route in routes_for(category):
            users.setdefault(route, []).append(name)
    known = set(open_routes)
    return [
        *open_routes,
        *(
            replace(route, id=f"{route.id} ({', '.join(names)})", categories=tuple(names))
            for route, names in users.items()
            if route not in known
        ),
    ]


def statements(categories: Mapping[str, Category]) -> Iterator[str]:
    if categories:
        yield f"Routes are timed for {listing(categories)}. Any other train is timed as the longest and slowest."
