"""Instances, and calls into them."""

from collections.abc import Callable
from typing import Any

from . import _native
from ._values import Classes

# The name of an export, a function of the module's, or `None` for the main code.
Target = str | _native.Handle | None


class Instance:
    """One module's memory, fuel and exports, as a `Linker` makes it.

    It keeps its state between calls, and can be called again after a trap. It runs one call at a time, on any thread.
    """

    def __init__(self, machine: _native.Machine, functions: dict[str, Callable[..., Any]], classes: Classes) -> None:
        self._machine = machine
        # The native part reads these three, and keeps no reference to them, so that Python can collect a cycle.
        self._functions = functions
        self._classes = classes
        self._objects: dict[int, object] = {}

    def call(self, name: str, /, *arguments: object, fuel: int | None = None, timeout: float | None = None) -> Any:
        """Calls an export. Other threads run meanwhile, and Ctrl-C stops it.

        fuel: the call's own, in place of the instance's.
        timeout: the seconds that it may take. A host function that blocks is not cut short.
        """
        return self._run(export_name(name), arguments, fuel, timeout)

    async def call_async(
        self, name: str, /, *arguments: object, fuel: int | None = None, timeout: float | None = None
    ) -> Any:
        """As `call`, under asyncio. It awaits async host functions, and lets other tasks run every millisecond."""
        return await self._run_async(export_name(name), arguments, fuel, timeout)

    def __getitem__(self, name: str) -> Any:
        """An export: a copy of its value, a `Function` or a `Handle`."""
        return self._machine.export(self, export_name(name))

    def interrupt(self) -> None:
        """Ends the call that is running, if there is one, with `Interrupted`. Any thread may call this."""
        self._machine.interrupt()

    def revoke(self, resource: object) -> None:
        """Takes back an object that the module was given. If the module has kept it, handing it to you is an error."""
        self._machine.revoke(id(resource))
        self._objects.pop(id(resource), None)

    def collect(self) -> None:
        """Frees the module's values that can no longer be reached, and lets go of your objects among them."""
        self._machine.collect(self)

    @property
    def fuel(self) -> int:
        """The fuel that is left. It can be set."""
        return self._machine.usage()[0]

    @fuel.setter
    def fuel(self, fuel: int) -> None:
        self._machine.set_fuel(fuel)

    @property
    def fuel_used(self) -> int:
        """The fuel that all its calls have used."""
        return self._machine.usage()[1]

    @property
    def memory_used(self) -> int:
        """The bytes that count against its limit."""
        return self._machine.usage()[2]

    def _run(self, target: Target, arguments: tuple[object, ...], fuel: int | None, timeout: float | None) -> Any:
        return self._machine.begin(self, 0, target, arguments, (fuel, timeout))[1]

    async def _run_async(
        self, target: Target, arguments: tuple[object, ...], fuel: int | None, timeout: float | None
    ) -> Any:
        # Importing asyncio takes longer than all the rest of the package.
        from ._waiting import run

        return await run(self, target, arguments, fuel, timeout)

    def _wrap(self, handle: _native.Handle, is_function: bool) -> "Handle":
        return Function(self, handle) if is_function else Handle(self, handle)


def export_name(name: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"the name of an export is a str, not {type(name).__name__}")
    return name


class Handle:
    """A value that stays in its instance, such as a cell. It can be passed back, and is released when you drop it."""

    def __init__(self, instance: Instance, handle: _native.Handle) -> None:
        self._instance = instance
        self._handle = handle

    def __repr__(self) -> str:
        return f"<seck.{type(self).__name__} {self._handle.type_text()}>"


class Function(Handle):
    """A function of the module's. A host function can call one back."""

    def __call__(self, *arguments: object, fuel: int | None = None, timeout: float | None = None) -> Any:
        """As `Instance.call`."""
        return self._instance._run(self._handle, arguments, fuel, timeout)

    async def call_async(self, *arguments: object, fuel: int | None = None, timeout: float | None = None) -> Any:
        """As `Instance.call_async`."""
        return await self._instance._run_async(self._handle, arguments, fuel, timeout)
