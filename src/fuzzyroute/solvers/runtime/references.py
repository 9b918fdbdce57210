"""Pass a named tuple of arrays between compiled functions as one pointer.

numba passes a tuple field by field, seven words to an array. With some thirty arrays, that takes
longer to compile than the functions' bodies do, and longer to run.
"""

# numba has no type hints.
# mypy: disable-error-code="misc, untyped-decorator"

from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

_Tuple = TypeVar("_Tuple", bound=tuple[Any, ...])


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(
            manager, reference, manager[reference.target].get_value_type().as_pointer()
        )


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


@lower_getattr_generic(_Reference)
def _load_field(_: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    """Each word is marked as never changing, so that a loop need not read it again."""
    field = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    array = ir.Constant(field.type.pointee, ir.Undefined)
    for number, member in enumerate(array.type):
        is_shape = isinstance(member, ir.ArrayType)
        for path in [[number, axis] for axis in range(member.count)] if is_shape else [[number]]:
            word = builder.load(cgutils.gep_inbounds(builder, field, 0, *path))
            word.set_metadata("invariant.load", builder.module.add_metadata([]))
            array = builder.insert_value(array, word, path)
    return array


def by_reference(arrays: _Tuple) -> _Tuple:
    """Return something with the same fields. It is valid until the calling kernel returns."""
    return arrays


@type_callable(by_reference)
def _type_reference(_: Any) -> Any:
    return lambda arrays: _Reference(arrays)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _refer(_: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    pointer = cgutils.alloca_once_value(builder, arguments[0])
    # No instruction, but a barrier: the reads must not be moved before this write.
    identity = ir.FunctionType(pointer.type, [pointer.type])
    return builder.asm(identity, "", "=r,0,~{memory}", [pointer], side_effect=True)
