"""Loads and stores that tell LLVM what they cannot overlap.

Numba tells it nothing, so after every store it loads each value again. A kernel never sees the same bytes under two
types, so an item of an array, a field of a record and a number in a struct are each a *place* of their own kind.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils


def load(context: Any, builder: Any, pointer: Any, held: Any, place: str) -> Any:
    """A number, or for a record its address."""
    if isinstance(held, types.Record):
        return pointer
    value = _tagged(builder.load(pointer, align=1), place)
    return context.data_model_manager[held].from_data(builder, value)


def store(context: Any, builder: Any, pointer: Any, held: Any, place: str, value: Any) -> None:
    if isinstance(held, types.Record):  # Numba would copy it a byte at a time
        cgutils.raw_memmove(builder, pointer, value, cgutils.intp_t(1), held.size)
    else:
        _tagged(builder.store(context.data_model_manager[held].as_data(builder, value), pointer, align=1), place)


def load_fixed(builder: Any, pointer: Any) -> Any:
    """What no kernel can change."""
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def field_pointer(builder: Any, base: Any, offset: int, held: Any) -> Any:
    """So many bytes on from a pointer."""
    address = builder.gep(builder.bitcast(base, cgutils.voidptr_t), [cgutils.intp_t(offset)], inbounds=True)
    return builder.bitcast(address, held.as_pointer())


def _tagged(access: Any, place: str) -> Any:
    """With the metadata of LLVM's type-based alias analysis."""
    node, zero = access.module.add_metadata, ir.IntType(64)(0)
    kind = node([place, node(["railfront"]), zero])
    access.set_metadata("tbaa", node([kind, kind, zero]))
    return access
