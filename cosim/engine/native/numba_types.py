"""Teaches numba to read a block's fields by name from the engine's flat memory."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core.datamodel import default_manager, models
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, overload
from numba.np.arrayobj import populate_array

from cosim.engine.native.pointers import call_block
from cosim.engine.slots import Slot

DOUBLE, INT32, INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)


class Section(NamedTuple):
    name: str
    slots: tuple[tuple[str, Slot], ...]
    writable: bool


class View(types.Type):  # type: ignore[misc]
    def __init__(self, section: Section) -> None:
        self.section = section
        self.slots = dict(section.slots)
        super().__init__(f"{section.name}#{abs(hash(section)):x}")

    @property
    def key(self) -> Section:
        return self.section

    def type_of(self, name: str) -> Any:
        """numba's type for a field: a float, an integer, or an array that may be read-only."""
        slot = self.slots[name]
        if slot.dimensions:
            return types.Array(types.float64, slot.dimensions, "C", readonly=not self.section.writable)
        return types.int64 if slot.whole else types.float64


class _ViewModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, view: View) -> None:
        members = [("base", types.CPointer(types.float64)), ("table", types.CPointer(types.int64))]
        super().__init__(manager, view, members)


class _ViewAttributes(AttributeTemplate):  # type: ignore[misc]
    key = View

    def generic_resolve(self, view: View, name: str) -> Any:
        return view.type_of(name) if name in view.slots else None


def _get(context: Any, builder: Any, view: View, value: Any, name: str) -> Any:
    slot = view.slots[name]
    base, table = builder.extract_value(value, 0), builder.extract_value(value, 1)
    if not slot.dimensions:
        number = builder.load(builder.gep(base, [INT64(slot.index)]))
        return builder.fptosi(number, INT64) if slot.whole else number
    offset, *shape = (
        builder.load(builder.gep(table, [INT64(slot.index + i)])) for i in range(1 + slot.dimensions)
    )
    size = INT64(8)
    array = context.make_array(view.type_of(name))(context, builder)
    strides = [size] if slot.dimensions == 1 else [builder.mul(shape[1], size), size]
    populate_array(array, builder.gep(base, [offset]), shape, strides, size, None)
    return array._getvalue()


def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    view, value_type = signature.args
    slot = view.slots[name]
    if not view.section.writable:
        raise TypeError(f"'{name}' cannot be written here: the {view.section.name} are read-only")
    if slot.dimensions:
        raise TypeError(f"'{name}' is an array: assign its elements")
    number = context.cast(builder, arguments[1], value_type, types.float64)
    builder.store(number, builder.gep(builder.extract_value(arguments[0], 0), [INT64(slot.index)]))


def view_maker(section: Section, position: int) -> Any:
    """A compiled function `(memory, table) -> view`; `table[position]` is where the section begins."""
    view = View(section)

    def make(typing_context: Any, memory: Any, table: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            offset = builder.load(builder.gep(arguments[1], [INT64(position)]))
            struct = context.make_helper(builder, view)
            struct.base, struct.table = builder.gep(arguments[0], [offset]), arguments[1]
            return struct._getvalue()

        return view(memory, table), generate

    return intrinsic(make)


def _through_pointer(
    typing_context: Any, address: Any, memory: Any, table: Any, at: Any, phase: Any, t: Any, dt: Any
) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, memory, table, at, phase, t, dt = arguments
        entry = ir.FunctionType(INT32, [memory.type, table.type, INT64, DOUBLE, DOUBLE])
        function = builder.inttoptr(address, entry.as_pointer())
        return builder.sext(builder.call(function, [memory, builder.gep(table, [at]), phase, t, dt]), INT64)

    whole, real = types.int64, types.float64
    return whole(whole, memory, table, whole, whole, real, real), generate


_call = intrinsic(_through_pointer)
default_manager.register(View, _ViewModel)
infer_getattr(_ViewAttributes)
lower_getattr_generic(View)(_get)
lower_setattr_generic(View)(_set)
overload(call_block, strict=False)(lambda *arguments: lambda *arguments: _call(*arguments))
