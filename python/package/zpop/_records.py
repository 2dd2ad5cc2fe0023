"""Builds dataclasses from the planner's JSON."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin

Json = Mapping[str, Any]
T = TypeVar("T")


def build(kind: type[T], data: Json, **others: object) -> T:
    """Each field comes from the key of its name, or the `key` of its metadata. A key that is absent is `None`."""
    values: dict[str, Any] = {name: read(data.get(key)) for name, key, read in _layout(kind) if name not in others}  # type: ignore[arg-type]
    return kind(**values, **others)


@cache
def _layout(kind: type) -> list[tuple[str, str, Callable[[Any], object]]]:
    return [(field.name, field.metadata.get("key", field.name), _reader(field.type)) for field in fields(kind)]


def _reader(kind: object) -> Callable[[Any], object]:
    if isinstance(kind, UnionType):
        read = _reader(next(part for part in get_args(kind) if part is not NoneType))
        return lambda value: None if value is None else read(value)
    if get_origin(kind) is tuple:
        read = _reader(get_args(kind)[0])
        return lambda items: tuple(map(read, items or ()))
    if isinstance(kind, type) and is_dataclass(kind):
        return lambda data: build(kind, data)
    # JSON writes a whole number without its point.
    return float if kind is float else lambda value: value
