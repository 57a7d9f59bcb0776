"""Inferring a kernel's types without asking Numba the same thing twice."""

from typing import Any

from numba import types
from numba.core import typing

NUMBERS = (types.Integer, types.Float, types.Boolean)


def is_arithmetic(function: Any, kinds: tuple[Any, ...]) -> bool:
    """Whether a call is `min`, `max` or `int` of numbers, for which Numba would compile a function each time."""
    return function in (min, max, int) and bool(kinds) and all(isinstance(kind, NUMBERS) for kind in kinds)


class KernelTyping:
    """Numba's typing context, which remembers its answers. Inference asks for each many times."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._signatures: dict[tuple[Any, ...], Any] = {}
        self._attributes: dict[tuple[Any, str], Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, kinds: Any, keywords: Any) -> Any:
        key = function, tuple(kinds), tuple(dict(keywords).items())
        if key not in self._signatures:
            builtin = getattr(function, "typing_key", None)
            if is_arithmetic(builtin, kinds):
                plain = [*map(types.unliteral, kinds)]
                result = types.int64 if builtin is int else self._context.unify_types(*plain)
                self._signatures[key] = typing.signature(result, *plain)
            else:
                self._signatures[key] = self._context.resolve_function_type(function, kinds, keywords)
        return self._signatures[key]

    def resolve_getattr(self, kind: Any, name: str) -> Any:
        if (kind, name) not in self._attributes:
            self._attributes[kind, name] = self._context.resolve_getattr(kind, name)
        return self._attributes[kind, name]
