"""Passes a named tuple between the parts of a kernel by its address.

numba copies a tuple into every call, with some ten words for each array. In a search of many small parts that costs
about a fifth of the time.
"""

from collections.abc import Callable
from typing import Any

from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.target.fields.index(name)]


def _load_field(_: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name)))


def _address_of(_: Any, fields: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(fields)(fields), generate


extending.register_model(_Reference)(_Model)
extending.infer_getattr(_FieldTypes)
extending.lower_getattr_generic(_Reference)(_load_field)
# For use in a kernel. What it returns has the tuple's fields, and lasts as long as the kernel's call.
by_address: Callable[[Any], Any] = extending.intrinsic(_address_of)
