"""A faster way to build frozen dataclasses, for those that are built by the thousand."""

from collections.abc import Callable
from dataclasses import field, fields, make_dataclass
from typing import Any, ParamSpec, TypeVar

_Fields = ParamSpec("_Fields")
_Frozen = TypeVar("_Frozen")


def quick(frozen: Callable[_Fields, _Frozen]) -> Callable[_Fields, _Frozen]:
    """A constructor for a frozen dataclass with slots, plain defaults and no `__post_init__`.

    The class's own makes a call to set each field. This one fills an unfrozen twin with the same
    slots, which then changes its class.
    """
    cls: Any = frozen

    def freeze(twin: Any) -> None:
        twin.__class__ = cls

    return make_dataclass(
        cls.__name__,
        [(one.name, one.type, field(default=one.default)) for one in fields(cls)],
        namespace={"__post_init__": freeze},
        slots=True,
        repr=False,
        eq=False,
    )
