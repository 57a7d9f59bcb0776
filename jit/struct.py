"""State that Python owns and kernels reach through one pointer.

Numba's own containers do not fit: a named tuple of thirty arrays is copied at every call, a `jitclass`
cannot be cached, and a `StructRef` counts references at each access and does not work with the JIT off.
"""

import inspect
from collections.abc import Callable
from functools import cache, partial
from struct import Struct as Packing
from typing import Any, ClassVar, dataclass_transform

import numpy as np
from numba import config, from_dtype, typeof, types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox

from .cache import full_name
from .fingerprint import fingerprint
from .kernel import IntArray, Kernel
from .memory import load, load_fixed, store

#: Each field has a slot of 64-bit words: a number, a pointer, or an array's pointer and shape.
SLOT_WORDS = 4
_SCALARS: dict[type, tuple[Any, str]] = {
    int: (types.int64, "q"),
    float: (types.float64, "d"),
    bool: (types.boolean, "?"),
}
_CLASSES: dict[str, type["Struct"]] = {}


@dataclass_transform(kw_only_default=True)
class Struct:
    """Declared like a dataclass, with numbers, which may have defaults, C-ordered arrays and other structs.

    Kernels read every field, assign to numbers and call `@kernel` methods. Between calls, Python may also
    put in another array or struct of the same type.
    """

    _label: ClassVar[str]
    _declared: ClassVar[dict[str, Any]] = {}
    _slots: ClassVar[dict[str, int]]
    #: The fields that are no numbers, those that must be given, and the words of a struct with its defaults.
    _parts: ClassVar[tuple[str, ...]]
    _required: ClassVar[frozenset[str]] = frozenset()
    _blank: ClassVar[IntArray] = np.zeros((0, SLOT_WORDS), np.int64)

    def __init_subclass__(cls) -> None:
        # The fingerprint is in the type's name, so that an engine is recompiled when a walk's source changes.
        cls._label = f"{cls.__name__}_{fingerprint(inspect.getfile(cls))}"
        _CLASSES[cls._label] = cls
        own = inspect.get_annotations(cls)
        cls._declared = cls._declared | own
        cls._slots = {name: slot for slot, name in enumerate(cls._declared)}
        cls._parts = tuple(name for name, declared in cls._declared.items() if declared not in _SCALARS)
        cls._required = cls._required.union(own).difference(vars(cls)).union(cls._parts)
        cls._blank = np.pad(cls._blank, ((0, len(cls._declared) - len(cls._blank)), (0, 0)))
        for name in () if config.DISABLE_JIT else own.keys() - cls._parts:
            number = _Number(cls._slots[name], own[name])
            number.write(cls._blank, vars(cls).get(name, 0))
            setattr(cls, name, number)

    def __init__(self, **values: Any) -> None:
        if wrong := (self._required - values.keys()) | (values.keys() - self._slots.keys()):
            raise TypeError(f"{type(self).__name__} lacks or does not have {sorted(wrong)}")
        words = self._blank.copy()
        vars(self).update(_words=words, _address=words.ctypes.data)
        for name, value in values.items():
            setattr(self, name, value)
        if not config.DISABLE_JIT:
            vars(self)["_numba_type_"] = _struct_type(self._label, *(_shape(values[name]) for name in self._parts))

    if not config.DISABLE_JIT:

        def __setattr__(self, name: str, value: Any) -> None:
            if name in self._parts:
                state = vars(self)
                if name in state and _shape(value) != _shape(state[name]):
                    raise TypeError(f"{name} is a {typeof(state[name])}, not a {typeof(value)}")
                if isinstance(value, Struct):
                    state["_words"][self._slots[name], 0] = vars(value)["_address"]
                elif value.flags.c_contiguous:
                    state["_words"][self._slots[name], : value.ndim + 1] = (value.ctypes.data, *value.shape)
                else:
                    raise TypeError(f"{name} must be contiguous")
            object.__setattr__(self, name, value)


def _shape(value: Any) -> Any:
    """What a field's Numba type depends on. It is much quicker to find than that type."""
    return (value.dtype, value.ndim) if isinstance(value, np.ndarray) else value._numba_type_


@cache
def _struct_type(label: str, *shapes: Any) -> "StructType":
    kind = _CLASSES[label]
    parts = {
        name: types.Array(from_dtype(shape[0]), shape[1], "C") if isinstance(shape, tuple) else shape
        for name, shape in zip(kind._parts, shapes, strict=True)
    }
    fields = ((name, parts[name] if name in parts else _SCALARS[held][0]) for name, held in kind._declared.items())
    return StructType(label, tuple(fields))


class _Number:
    """A field whose value lives in its slot, where kernels change it."""

    def __init__(self, slot: int, declared: type) -> None:
        self.offset, self.format = 8 * SLOT_WORDS * slot, Packing(_SCALARS[declared][1])
        self.declared = declared

    def write(self, words: Any, value: float) -> None:
        self.format.pack_into(words, self.offset, self.declared(value))

    def __get__(self, owner: Any, _: type) -> Any:
        return self if owner is None else self.format.unpack_from(owner._words, self.offset)[0]

    def __set__(self, owner: Any, value: float) -> None:
        self.write(owner._words, value)


class StructType(types.Type):
    def __init__(self, label: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        super().__init__(label)

    @property
    def key(self) -> tuple[Any, ...]:
        return self.name, self.fields

    @property
    def full_name(self) -> str:
        """With the type of every field, however deep."""
        return f"{self.name}({', '.join(full_name(field) for _, field in self.fields)})"

    def __hash__(self) -> int:
        return hash(self.name)


@register_model(StructType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, struct_type: StructType) -> None:
        super().__init__(manager, struct_type, cgutils.intp_t.as_pointer())


@unbox(StructType)
def _unbox(struct_type: StructType, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), c.context.get_value_type(struct_type))
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _MemberTypes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct_type: StructType, name: str) -> Any:
        member = getattr(_CLASSES[struct_type.name], name, None)
        return _bind(member, struct_type) if isinstance(member, Kernel) else dict(struct_type.fields).get(name)


def _bind(method: Kernel, struct_type: StructType) -> Any:
    class Call(AbstractTemplate):
        key = method

        def generic(self, args: tuple[Any, ...], kws: dict[str, Any]) -> Any:
            return typeof(method).get_call_type(self.context, (struct_type, *args), kws).as_method()

    return types.BoundFunction(Call, struct_type)


def _word(builder: Any, struct_type: StructType, struct: Any, name: str, offset: int, held: Any) -> Any:
    slot = list(dict(struct_type.fields)).index(name)
    return builder.bitcast(cgutils.gep_inbounds(builder, struct, SLOT_WORDS * slot + offset), held.as_pointer())


@lower_getattr_generic(StructType)
def _load_field(context: Any, builder: Any, struct_type: StructType, struct: Any, name: str) -> Any:
    field_type = dict(struct_type.fields)[name]
    if isinstance(field_type, types.Array):
        return _load_array(context, builder, field_type, partial(_word, builder, struct_type, struct, name))
    word = _word(builder, struct_type, struct, name, 0, context.get_data_type(field_type))
    if isinstance(field_type, StructType):
        return load_fixed(builder, word)
    return load(context, builder, word, field_type, f"struct's {name}")


def _load_array(context: Any, builder: Any, array_type: Any, word: Callable[[int, Any], Any]) -> Any:
    position, item = context.data_model_manager[array_type].get_field_position, context.get_data_type(array_type.dtype)
    array, stride = context.get_constant_null(array_type), cgutils.intp_t(context.get_abi_sizeof(item))
    array = builder.insert_value(array, load_fixed(builder, word(0, item.as_pointer())), position("data"))
    array, count = builder.insert_value(array, stride, position("itemsize")), None
    for axis in reversed(range(array_type.ndim)):
        extent = load_fixed(builder, word(1 + axis, cgutils.intp_t))
        array = builder.insert_value(array, extent, [position("shape"), axis])
        array = builder.insert_value(
            array, builder.mul(stride, count) if count else stride, [position("strides"), axis]
        )
        count = builder.mul(count, extent) if count else extent
    return builder.insert_value(array, count, position("nitems"))


@lower_setattr_generic(StructType)
def _store_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct_type, value_type), (struct, value) = signature.args, arguments
    field_type = dict(struct_type.fields)[name]
    if not isinstance(field_type, types.Number | types.Boolean):
        raise TypeError(f"a kernel cannot replace {name}; it may only change its items")
    word = _word(builder, struct_type, struct, name, 0, context.get_data_type(field_type))
    store(context, builder, word, field_type, f"struct's {name}", context.cast(builder, value, value_type, field_type))
