"""Why a module was refused, or a call stopped."""

from typing import Any, NamedTuple


class Diagnostic(NamedTuple):
    """One problem. Lines count from 1, and columns in bytes from 0. `file` is `None` for the main one."""

    code: str
    message: str
    file: str | None
    line: int | None
    column: int | None


class Frame(NamedTuple):
    """A call that was running."""

    function: str
    file: str
    line: int | None
    column: int | None


class Error(Exception):
    """A refusal or a trap. Its text has every problem, and is safe to print."""

    code: str
    """The stable code of the first problem, such as `"E0302"`."""
    kind: str
    """The phase that it belongs to, such as `"verify"` or `"trap"`."""
    message: str
    """One line about the first problem."""
    diagnostics: tuple[Diagnostic, ...]


class Trap(Error):
    """A call has stopped early. The instance can be called again."""

    backtrace: tuple[Frame, ...]
    """Innermost first. A deep one has only its two ends."""


class UncaughtException(Trap):
    """An exception of the module's has left the call."""

    name: str
    payload: tuple[Any, ...]


class OutOfFuel(Trap):
    """The call has used its own fuel, or the instance's."""


class OutOfMemory(Trap):
    """The instance has reached its limit on memory."""


class Interrupted(Trap):
    """`Instance.interrupt` has stopped the call."""


class TimedOut(Trap):
    """The call did not end within its timeout."""


class Raise(Exception):
    """For a host function to raise one of the module's exceptions with. Its import must declare that it may."""

    def __init__(self, name: str, *payload: object) -> None:
        super().__init__(name, *payload)
        self.name = name
        self.payload = payload


TRAPS: dict[str, type[Trap]] = {
    "E0703": UncaughtException,
    "E0705": OutOfFuel,
    "E0706": OutOfMemory,
    "E0707": Interrupted,
    "E0710": TimedOut,
}


def build(
    text: str,
    kind: str,
    problems: list[tuple[str, str, str | None, int | None, int | None]],
    frames: list[tuple[str, str, int | None, int | None]],
    uncaught: tuple[str, list[Any]] | None,
) -> Error:
    """The exception for an error of the engine's."""
    diagnostics = tuple(Diagnostic(*problem) for problem in problems)
    first = diagnostics[0]
    error = TRAPS.get(first.code, Trap)(text) if kind == "trap" else Error(text)
    error.code = first.code
    error.kind = kind
    error.message = first.message
    error.diagnostics = diagnostics
    if isinstance(error, Trap):
        error.backtrace = tuple(Frame(*frame) for frame in frames)
    if isinstance(error, UncaughtException) and uncaught:
        error.name = uncaught[0]
        error.payload = tuple(uncaught[1])
    return error


def timed_out() -> Error:
    """For a call whose time ran out while it awaited a host function."""
    message = "the call did not end by its deadline"
    return build(f"error[E0710]: {message}", "trap", [("E0710", message, None, None, None)], [], None)
