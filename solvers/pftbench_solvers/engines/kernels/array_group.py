"""A group of arrays that kernels pass to each other as one pointer.

numba passes a tuple of arrays field by field, seven machine words for each array. With twenty arrays, that is most of
the code that it has to compile.
"""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numba
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

# numba takes long to type an array of records, and each node of a tree has its own groups.
_group_types: dict[tuple[Any, ...], "_GroupType"] = {}


@dataclass(frozen=True, eq=False)
class ArrayGroup:
    """The base of a frozen dataclass whose fields are all arrays. Kernels may take one, but cannot return it."""

    @cached_property
    def _numba_type_(self) -> "_GroupType":
        """numba looks for this attribute to learn the type of an argument."""
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        key = (type(self), *((array.dtype, array.ndim, array.flags.num) for array in arrays.values()))
        if key not in _group_types:
            array_types = {name: numba.typeof(array) for name, array in arrays.items()}
            _group_types[key] = _GroupType(type(self).__name__, array_types)
        return _group_types[key]


class _GroupType(types.Type):
    """numba tells types apart by their names, so the name stands for the arrays' types too."""

    def __init__(self, class_name: str, array_types: dict[str, Any]) -> None:
        self.array_types = array_types
        digest = hashlib.sha256(repr(array_types).encode()).hexdigest()
        super().__init__(f"{class_name}_{digest[:16]}")

    @property
    def struct(self) -> Any:
        return types.Tuple(list(self.array_types.values()))


@register_model(_GroupType)
class _GroupModel(models.PrimitiveModel):
    def __init__(self, manager: Any, group: _GroupType) -> None:
        struct = manager.lookup(group.struct).get_value_type()
        super().__init__(manager, group, struct.as_pointer())


@infer_getattr
class _GroupAttributes(AttributeTemplate):
    key = _GroupType

    def generic_resolve(self, group: _GroupType, name: str) -> Any:  # type: ignore[override]
        return group.array_types.get(name)


@lower_getattr_generic(_GroupType)
def _load_array(context: Any, builder: Any, group: _GroupType, pointer: Any, name: str) -> Any:
    position = list(group.array_types).index(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, position))


@unbox(_GroupType)
def _from_python(group: _GroupType, python_object: Any, unboxing: Any) -> Any:
    """The struct is on the stack of the call from Python, whose argument keeps the arrays alive."""
    builder = unboxing.builder
    pointer = cgutils.alloca_once(builder, unboxing.context.get_value_type(group.struct))
    is_error = cgutils.false_bit
    for position, (name, array_type) in enumerate(group.array_types.items()):
        python_array = unboxing.pyapi.object_getattr_string(python_object, name)
        array = unboxing.unbox(array_type, python_array)
        unboxing.pyapi.decref(python_array)
        builder.store(array.value, cgutils.gep_inbounds(builder, pointer, 0, position))
        is_error = builder.or_(is_error, array.is_error)
    return NativeValue(pointer, is_error=is_error)
