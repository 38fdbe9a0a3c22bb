"""A faster way to build frozen dataclasses, for those that are built by the thousand."""

from collections.abc import Callable
from dataclasses import field, fields, make_dataclass
from functools import cache
from operator import attrgetter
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


@cache
def _copier(cls: Any) -> tuple[dict[str, int], Callable[[Any], Any], Callable[..., Any]]:
    names = [one.name for one in fields(cls)]
    return {name: at for at, name in enumerate(names)}, attrgetter(*names), quick(cls)


def amended(value: _Frozen, **changes: object) -> _Frozen:
    """`dataclasses.replace`, for what `quick` can build."""
    cls: Any = type(value)
    places, read, build = _copier(cls)
    values = list(read(value))
    for name, new in changes.items():
        values[places[name]] = new
    made: _Frozen = build(*values)
    return made
