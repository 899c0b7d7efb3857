"""Reading and writing `value.name`, with descriptors interpreted rather than run."""

from __future__ import annotations

import collections
import enum
import functools
from types import (
    ClassMethodDescriptorType,
    FunctionType,
    MemberDescriptorType,
    MethodDescriptorType,
    MethodType,
    ModuleType,
    WrapperDescriptorType,
)
from typing import TYPE_CHECKING, Any, NoReturn

from qfunc._frontend import library
from qfunc._frontend.operations import objects, records
from qfunc._frontend.problems import Problem
from qfunc._frontend.state import effects, heap
from qfunc._frontend.state.captures import is_python_class
from qfunc._frontend.state.values import (
    UNBOUND,
    Box,
    Cached,
    Choice,
    Fixed,
    Native,
    NumpyArray,
    Partial,
    Super,
    kind_of,
    number,
    type_name,
)

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_TUPLE_FIELD = type(vars(collections.namedtuple("_", "field"))["field"])
_BUILT_IN_METHODS = (MethodDescriptorType, WrapperDescriptorType)


def get(vm: Machine, value: Any, name: str) -> Any:
    if type(value) is Choice:
        return vm.split(value, lambda option: get(vm, option, name))
    if isinstance(value, ModuleType):
        return _of_module(vm, value, name)
    if isinstance(value, type):
        return _of_class(vm, value, name)
    if type(value) is Super:
        return _of_super(vm, value, name)
    objects.refuse_foreign(vm, value)
    kind = kind_of(value)
    if name == "__class__" and (
        number(value) is not None or isinstance(value, Box | tuple | enum.Enum)
    ):
        return library.type_of(vm, value)
    is_record = is_python_class(kind) and isinstance(value, tuple | enum.Enum)
    if is_record or (objects.is_instance(value) and kind is not NumpyArray):
        return _of_instance(vm, value, name)
    return _of_built_in(vm, value, kind, name)


def _of_built_in(vm: Machine, value: Any, kind: type, name: str) -> Any:
    found = library.attribute(vm, value, Fixed if type(value) is Fixed else kind, name)
    if found is not UNBOUND:
        return found
    is_closed = kind.__module__ == "builtins" and not kind.__dictoffset__ and kind is not MethodType
    if is_closed and not hasattr(kind, name):
        _missing(vm, value, name)
    vm.unsupported(f"`{type_name(value)}.{name}`")


def _missing(vm: Machine, value: Any, name: str) -> NoReturn:
    vm.throw(AttributeError, f"'{type_name(value)}' object has no attribute {name!r}")


def _of_module(vm: Machine, module: ModuleType, name: str) -> Any:
    found = vm.captures.entry(vars(module), name)
    if found is not UNBOUND:
        return vm.captures.adopt(found)
    if problem := effects.of_module(f"{module.__name__}.{name}"):
        vm.refuse(problem, what=f"`{module.__name__}.{name}`")
    if "__getattr__" in vars(module) or type(module) is not ModuleType or name.startswith("__"):
        vm.unsupported(f"the computed attribute `{module.__name__}.{name}`")
    vm.throw(AttributeError, f"module {module.__name__!r} has no attribute {name!r}")


def _of_class(vm: Machine, kind: type, name: str) -> Any:
    if name == "__name__":
        return vm.captures.attribute(kind, name)
    if problem := effects.of_object(kind):
        vm.refuse(problem, what=f"`{kind.__name__}.{name}`")
    if type(kind) is enum.EnumMeta and name in kind._member_map_:
        return kind._member_map_[name]
    found = vm.captures.class_attribute(kind, name)
    meta = type(kind)
    if is_python_class(meta) and meta.__module__ not in ("abc", "enum"):
        vm.unsupported(f"an attribute of `{kind.__name__}`, which has its own metaclass,")
    if found is UNBOUND and not hasattr(meta, name):
        vm.throw(AttributeError, f"type object {kind.__name__!r} has no attribute {name!r}")
    if found is UNBOUND or type(found) in (property, _TUPLE_FIELD, MemberDescriptorType):
        vm.unsupported(f"`{kind.__name__}.{name}`")
    if type(found) is ClassMethodDescriptorType:
        return getattr(kind, name)
    if name == "_make" and issubclass(kind, tuple):
        return Partial(library.prelude.make_record, (kind,), {})
    return bind(vm, found, UNBOUND, kind)


def bind(vm: Machine, found: Any, instance: Any, kind: type) -> Any:
    """A class's entry as seen from an instance, or from the class if `instance` is UNBOUND."""
    captures = vm.captures
    if type(found) is staticmethod:
        return captures.adopt(found.__func__)
    if type(found) is classmethod:
        return Partial(captures.adopt(found.__func__), (kind,), {})
    if type(found) is property:
        if found.fget is None:
            _missing(vm, instance, "of a property with no getter")
        return objects.call(vm, captures.adopt(found.fget), instance)
    if type(found) is functools.cached_property and isinstance(instance, Box):
        value = objects.call(vm, captures.adopt(found.func), instance)
        store_field(vm, instance, str(found.attrname), value)
        return value
    value = (
        records.generated_method(vm, found, kind)
        if records.is_generated(found)
        else captures.adopt(found)
    )
    if type(value) in (FunctionType, Native, Cached, *_BUILT_IN_METHODS):
        return value if instance is UNBOUND else Partial(value, (instance,), {})
    if (
        captures.class_attribute(type(found), "__get__") is not UNBOUND
        and type(value) is not Partial
    ):
        vm.unsupported(f"a descriptor of type `{type(found).__name__}`")
    return value


def _of_instance(vm: Machine, value: Any, name: str) -> Any:
    kind = kind_of(value)
    if objects.special(vm, value, "__getattribute__"):
        vm.unsupported("a class with its own `__getattribute__`")
    found = vm.captures.class_attribute(kind, name)
    if type(found) is property:
        if objects.special(vm, value, "__getattr__"):
            vm.unsupported("a property of a class with its own `__getattr__`")
        return bind(vm, found, value, kind)
    if type(found) is _TUPLE_FIELD:
        return found.__get__(value)
    if isinstance(value, tuple):
        if name == "_replace":
            return Partial(Native(name, records.replaced), (value,), {})
        if type(found) is MethodDescriptorType:
            return _of_built_in(vm, value, tuple, name)
        own: Any = UNBOUND
    elif isinstance(value, enum.Enum):
        if type(found) is enum.property and name in ("name", "value"):
            name = f"_{name}_"
        own = vm.captures.entry(vars(value), name)
        own = own if own is UNBOUND else vm.captures.adopt(own)
    else:
        _refuse_data_descriptor(vm, found, name)
        own = heap.content(vm, value).values.get(name, UNBOUND)

    def resolve(option: Any) -> Any:
        if option is not UNBOUND:
            return option
        if found is not UNBOUND and not _is_slot(found):
            return bind(vm, found, value, kind)
        if fallback := objects.special(vm, value, "__getattr__"):
            return objects.call(vm, fallback, name)
        _missing(vm, value, name)

    return vm.split(own, resolve) if type(own) is Choice else resolve(own)


def _is_slot(found: Any) -> bool:
    return type(found) is MemberDescriptorType and is_python_class(found.__objclass__)


def _refuse_data_descriptor(vm: Machine, found: Any, name: str) -> None:
    has_setter = found is not UNBOUND and hasattr(type(found), "__set__")
    if has_setter and not _is_slot(found) and found is not vars(BaseException)["args"]:
        vm.unsupported(f"the descriptor `{name}`")


def _of_super(vm: Machine, proxy: Super, name: str) -> Any:
    receiver = proxy.receiver
    if type(receiver) is Choice:
        return vm.split(receiver, lambda option: _of_super(vm, Super(proxy.owner, option), name))
    is_class = isinstance(receiver, type)
    kind = receiver if is_class else kind_of(receiver)
    if proxy.owner not in kind.__mro__:
        vm.unsupported("`super` with an object of another class")
    found = vm.captures.class_attribute(kind, name, after=proxy.owner)
    if found is UNBOUND:
        _missing(vm, proxy, name)
    return bind(vm, found, UNBOUND if is_class else receiver, kind)


def store(vm: Machine, target: Any, name: str, value: Any) -> None:
    """Assign to an attribute, or delete it if `value` is UNBOUND."""
    if type(target) is Choice:
        vm.split(target, lambda option: store(vm, option, name, value))
        return
    objects.refuse_foreign(vm, target)
    if isinstance(target, ModuleType | type | FunctionType | enum.Enum):
        vm.refuse(Problem.OUTLIVES, what=f"the attribute `{name}`")
    if not objects.is_instance(target) or target.kind is NumpyArray or value is UNBOUND:
        vm.unsupported(f"changing `{type_name(target)}.{name}` in this way")
    if method := objects.special(vm, target, "__setattr__"):
        objects.call(vm, method, name, value)
    else:
        store_field(vm, target, name, value)


def store_field(vm: Machine, target: Box, name: str, value: Any) -> None:
    """`object.__setattr__`."""
    found = vm.captures.class_attribute(target.kind, name)
    if type(found) is property and found.fset:
        objects.call(vm, vm.captures.adopt(found.fset), target, value)
        return
    if type(found) is property or not (target.kind.__dictoffset__ or _is_slot(found)):
        vm.throw(AttributeError, f"attribute {name!r} of '{type_name(target)}' cannot be set")
    _refuse_data_descriptor(vm, found, name)
    heap.mutate(vm, target, lambda fields: fields.values.__setitem__(name, value))
