"""Records and variants as Python has them."""

import dataclasses
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import Any


class Variant:
    """A constructor and its fields, such as `Variant("Refuse", "too late")`. Named fields are one dict."""

    __slots__ = ("fields", "name")
    __match_args__ = ("name", "fields")

    def __init__(self, name: str, *fields: Any) -> None:
        self.name = name
        self.fields = fields

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Variant):
            return NotImplemented
        return (self.name, self.fields) == (other.name, other.fields)

    def __hash__(self) -> int:
        return hash((self.name, self.fields))

    def __repr__(self) -> str:
        return f"Variant({', '.join(map(repr, (self.name, *self.fields)))})"


def fields_of(value: Any) -> dict[str, Any] | None:
    """The fields of a mapping, a dataclass or a named tuple."""
    if dataclasses.is_dataclass(type(value)):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    return None


def constructor_of(value: object) -> tuple[str, tuple[Any, ...]] | None:
    """The constructor that a value stands for, and its fields in order."""
    if isinstance(value, Variant):
        return value.name, value.fields
    if isinstance(value, Enum):
        return value.name, ()
    fields = None if isinstance(value, Mapping) else fields_of(value)
    return None if fields is None else (type(value).__name__, tuple(fields.values()))


def plain(name: str) -> str:
    """Makes `LineItem` and `line_item` the same."""
    return name.replace("_", "").lower()


class Classes:
    """The dataclasses and enums that a host wants records and variants as."""

    def __init__(self, classes: Iterable[type]) -> None:
        self._members: dict[str, Enum] = {}
        self._by_name: dict[str, tuple[type, list[str]]] = {}
        self._by_fields: dict[frozenset[str], list[type]] = {}
        for cls in classes:
            if isinstance(cls, type) and issubclass(cls, Enum):
                self._members.update(cls.__members__)
            elif isinstance(cls, type) and dataclasses.is_dataclass(cls):
                names = [field.name for field in dataclasses.fields(cls)]
                self._by_name[cls.__name__] = (cls, names)
                self._by_fields.setdefault(frozenset(names), []).append(cls)
            else:
                raise TypeError(f"{cls!r} is neither a dataclass nor an enum")

    def record(self, type_name: str, fields: dict[str, Any]) -> object:
        """The class with these fields. Among several, it is the one with the name of the type."""
        classes = self._by_fields.get(frozenset(fields), [])
        if len(classes) > 1:
            classes = [cls for cls in classes if plain(cls.__name__) == plain(type_name)]
        return classes[0](**fields) if classes else fields

    def variant(self, name: str, fields: list[Any]) -> object:
        """The class or the member with this name, if it has such fields."""
        if not fields and name in self._members:
            return self._members[name]
        if name in self._by_name:
            cls, names = self._by_name[name]
            named = fields_of(fields[0]) if len(fields) == 1 else None
            if named is not None and named.keys() == set(names):
                return cls(**named)
            if len(fields) == len(names):
                return cls(**dict(zip(names, fields, strict=True)))
        return Variant(name, *fields)
