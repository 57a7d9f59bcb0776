"""Short code for what kernels do most: indexing, fields of records and arithmetic.

Numba spells each of these out for arrays of any layout and for counted references. That makes several times as many
instructions, which are slow to make and slow to optimise away. All else is left to it.
"""

import operator
from functools import reduce
from typing import Any

from numba import types
from numba.core import cgutils, ir, lowering

from .inference import NUMBERS, is_arithmetic
from .memory import field_pointer, load, store


class KernelLower(lowering.Lower):
    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.SetAttr) and isinstance(record := self.typeof(inst.target.name), types.Record):
            pointer, held, place = self._field(inst.target, record, inst.attr)
            store(self.context, self.builder, pointer, held, place, self._cast_var(inst.value, held))
        else:
            super().lower_inst(inst)

    def delvar(self, name: str) -> None:
        """There is no reference to release."""

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        if expr.op == "getattr" and isinstance(record := self.typeof(expr.value.name), types.Record):
            pointer, held, place = self._field(expr.value, record, expr.attr)
            return self.context.cast(self.builder, load(self.context, self.builder, pointer, held, place), held, resty)
        return super().lower_expr(resty, expr)

    def _field(self, variable: Any, record: Any, name: str) -> tuple[Any, Any, str]:
        held = record.typeof(name)
        base, offset = self.loadvar(variable.name), record.offset(name)
        pointer = field_pointer(self.builder, base, offset, self.context.get_data_type(held))
        return pointer, held, f"{name} of {' '.join(record.fields)}"

    def lower_getitem(self, resty: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        if (pointer := self._item(value, index)) is None:
            return super().lower_getitem(resty, expr, value, index, signature)
        held = self.typeof(value.name).dtype
        return self.context.cast(self.builder, load(self.context, self.builder, pointer, held, str(held)), held, resty)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> None:
        if (pointer := self._item(target, index)) is None:
            super().lower_setitem(target, index, value, signature)
        else:
            held = self.typeof(target.name).dtype
            store(self.context, self.builder, pointer, held, str(held), self._cast_var(value, held))

    def _item(self, array: Any, index: Any) -> Any:
        """The address of one item of a contiguous array, or None where something else is meant."""
        array_type, index_type, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        kinds = tuple(index_type) if isinstance(index_type, types.BaseTuple) else (index_type,)
        is_plain = isinstance(array_type, types.Array) and array_type.layout == "C" and array_type.ndim == len(kinds)
        if not is_plain or not all(isinstance(kind, types.Integer) for kind in kinds):
            return None
        fields, position = self.loadvar(array.name), self.context.data_model_manager[array_type].get_field_position
        given, offset = self.loadvar(index.name), None
        for axis, kind in enumerate(kinds):
            at = builder.extract_value(given, axis) if isinstance(index_type, types.BaseTuple) else given
            at = self.context.cast(builder, at, kind, types.intp)
            extent = builder.extract_value(fields, [position("shape"), axis])
            if kind.signed:
                at = builder.select(builder.icmp_signed("<", at, cgutils.intp_t(0)), builder.add(at, extent), at)
            offset = at if offset is None else builder.add(builder.mul(offset, extent), at)
        return builder.gep(builder.extract_value(fields, position("data")), [offset], inbounds=True)

    def lower_binop(self, resty: Any, expr: Any, op: Any) -> Any:
        """Without Numba's three tries at a version for constants, which only powers have."""
        signature, context = self.fndesc.calltypes[expr], self.context
        if op is operator.pow or not all(type(kind) in NUMBERS for kind in signature.args):
            return super().lower_binop(resty, expr, op)
        operands = tuple(map(self._cast_var, (expr.lhs, expr.rhs), signature.args))
        return context.cast(self.builder, self._apply(op, signature.args, operands), signature.return_type, resty)

    def _apply(self, op: Any, kinds: tuple[Any, ...], operands: tuple[Any, ...]) -> Any:
        typing_context = self.context.typing_context
        function = typing_context.resolve_value_type(op)
        signature = function.get_call_type(typing_context, kinds, {})
        return self.context.get_function(function, signature)(self.builder, operands)

    def lower_call(self, resty: Any, expr: Any) -> Any:
        function, signature = getattr(self.typeof(expr.func.name), "typing_key", None), self.fndesc.calltypes[expr]
        kind = signature.return_type
        if not is_arithmetic(function, signature.args) or expr.vararg:
            return super().lower_call(resty, expr)

        def better(best: Any, other: Any) -> Any:
            wins = self._apply(operator.lt if function is min else operator.gt, (kind, kind), (other, best))
            return self.builder.select(wins, other, best)

        result = reduce(better, [self._cast_var(argument, kind) for argument in expr.args])
        return self.context.cast(self.builder, result, kind, resty)
