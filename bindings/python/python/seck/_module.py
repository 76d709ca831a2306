"""Loading a module, and checking it before it runs."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal

from . import _native
from ._errors import Diagnostic

Source = str | bytes | bytearray | memoryview | os.PathLike[str]
"""Text, the bytes of a file, or the path of one. A `str` is never a path."""

# The default of the limit `input_bytes`.
MOST_BYTES = 32 << 20


def read(source: Source, most: int = MOST_BYTES) -> bytes:
    """The bytes of a source. A file that is too long is read only far enough to be refused."""
    if isinstance(source, str):
        return source.encode("utf-8", "surrogateescape")
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    with open(os.fspath(source), "rb") as file:
        return file.read(min(most, 1 << 32) + 1)


def names(given: Iterable[str], what: str) -> list[str]:
    if isinstance(given, str):
        raise TypeError(f"{what} is a list of names, not one str: write [{given!r}]")
    return list(given)


def limit(name: str, value: int) -> int:
    if not isinstance(value, int):
        raise TypeError(f"the limit `{name}` is an int, not {type(value).__name__}")
    if not 0 <= value < 1 << 64:
        raise OverflowError(f"the limit `{name}` is from 0 to 2**64 - 1, not {value}")
    return value


class Interface:
    """The contract between a host and its plugins, in the syntax of an OCaml `.mli`."""

    def __init__(self, source: Source) -> None:
        self._native = _native.Interface(read(source))

    def __str__(self) -> str:
        return self._native.text()


class Module:
    """Verified code, ready to run. Threads can share it."""

    def __init__(
        self,
        source: Source,
        *,
        ml: bool | None = None,
        file_name: str | None = None,
        sources: Mapping[str, Source] | None = None,
        interface: Interface | None = None,
        atomic: bool = False,
        engine: Literal["interpreter", "native"] = "interpreter",
        limits: Mapping[str, int] | None = None,
    ) -> None:
        """Loads `.seck` text, a `.seckb` binary or ML, and runs none of it.

        ml: whether the source is ML. By default it is if its path or `file_name` ends with `.ml`.
        file_name: names the source in backtraces.
        sources: further files of the program, by names such as `"money.ml"` or `"money.seck"`. No others are read.
        interface: refuses a module that does not fit, and compiles ML against it.
        atomic: makes every call happen wholly or not at all.
        engine: `"native"` compiles it to machine code, where the system allows that.
        limits: bounds on loading, such as `{"instructions": 10_000}`.
        """
        if engine not in ("interpreter", "native"):
            raise ValueError(f"the engine is 'interpreter' or 'native', not {engine!r}")
        path = Path(source) if isinstance(source, os.PathLike) else Path()
        file_name = os.fsencode(path.name).decode(errors="replace") if file_name is None else file_name
        limits = {name: limit(name, value) for name, value in (limits or {}).items()}
        most = limits.get("input_bytes", MOST_BYTES)
        settings = {
            "ml": (path.suffix or Path(file_name).suffix).lower() == ".ml" if ml is None else ml,
            "file_name": file_name,
            "sources": [(name, read(text, most)) for name, text in (sources or {}).items()],
            "interface": None if interface is None else native_interface(interface),
            "atomic": atomic,
            "native": engine == "native",
            "limits": list(limits.items()),
        }
        self._native = _native.Module(read(source, most), settings)

    def check(
        self,
        *,
        allow: Iterable[str] = (),
        pure: bool = False,
        read_only: Iterable[str] = (),
        export: str | None = None,
    ) -> None:
        """Raises `Error` if the module has an effect that this policy forbids.

        allow: the capabilities that it may use.
        pure: also forbids state that outlives a call.
        read_only: regions that it may read and not change.
        export: checks only this export, and not the main code.
        """
        allowed = names(allow, "allow")
        if pure and allowed:
            raise ValueError("a pure policy cannot allow a capability")
        self._native.check(None if pure else allowed, names(read_only, "read_only"), export)

    def check_interface(self, interface: Interface) -> None:
        """Raises `Error` unless the module has the exports that `interface` wants, and imports only what it offers."""
        self._native.check_interface(native_interface(interface))

    @property
    def engine(self) -> str:
        """`"native"` if any of it was compiled to machine code, and otherwise `"interpreter"`."""
        return self._native.engine()

    @property
    def imports(self) -> dict[str, str]:
        """The type of each import, as text."""
        return dict(self._native.summary()[0])

    @property
    def exports(self) -> dict[str, str]:
        """The type of each export, as text."""
        return dict(self._native.summary()[1])

    @property
    def effects(self) -> list[str]:
        """The effects of the main code."""
        return self._native.summary()[2]

    @property
    def warnings(self) -> list[Diagnostic]:
        """The ML compiler's warnings, such as a match that misses a case."""
        return [Diagnostic(*warning) for warning in self._native.warnings]

    def to_binary(self) -> bytes:
        """The module as a `.seckb` file."""
        return self._native.to_binary()


def native_interface(interface: Interface) -> _native.Interface:
    if not isinstance(interface, Interface):
        raise TypeError(f"expected a seck.Interface, got {type(interface).__name__}")
    return interface._native
