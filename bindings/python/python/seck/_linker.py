"""The host functions on offer, and the making of instances."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from . import _native
from ._instance import Instance
from ._module import Module, limit, names
from ._values import Classes

HostFunction = TypeVar("HostFunction", bound=Callable[..., Any])


class Linker:
    """Offers host functions to modules, and sets the limits of their instances."""

    def __init__(
        self,
        *,
        fuel: int | None = None,
        memory: int | None = None,
        host_depth: int | None = None,
        resources: int | None = None,
        classes: Iterable[type] = (),
    ) -> None:
        """A limit that is left out has its default.

        fuel: what an instance starts with. Every call draws on it, unless the call has its own.
        memory: the bytes that an instance may use.
        host_depth: how many host functions may be running at once, each having called back.
        resources: how many of your objects an instance may hold.
        classes: dataclasses and enums to give records and variants as.
        """
        limits = {"fuel": fuel, "memory": memory, "host_depth": host_depth, "resources": resources}
        self._limits = {name: None if value is None else limit(name, value) for name, value in limits.items()}
        self._classes = Classes(classes)
        self._functions: dict[str, tuple[Callable[..., Any], list[str]]] = {}

    def define(self, name: str, function: Callable[..., Any], *, capabilities: Iterable[str] = ()) -> None:
        """Offers `function` as the import `name`, to instances that are made from now on.

        A module must declare each of `capabilities` for the import, and a policy sees only those. So name one for
        anything that the function does.
        """
        if not callable(function):
            raise TypeError(f"the host function {name!r} is not callable")
        self._functions[name] = (function, names(capabilities, "capabilities"))

    def function(self, *, capabilities: Iterable[str] = ()) -> Callable[[HostFunction], HostFunction]:
        """A decorator that offers a function under its own name."""

        def offer(function: HostFunction) -> HostFunction:
            self.define(function.__name__, function, capabilities=capabilities)
            return function

        return offer

    def instantiate(self, module: Module, *, fuel: int | None = None, timeout: float | None = None) -> Instance:
        """Makes an instance, and runs its main code as `Instance.call` runs an export."""
        instance = self._link(module)
        instance._run(None, (), fuel, timeout)
        return instance

    async def instantiate_async(
        self, module: Module, *, fuel: int | None = None, timeout: float | None = None
    ) -> Instance:
        """Makes an instance, and runs its main code as `Instance.call_async` runs an export."""
        instance = self._link(module)
        await instance._run_async(None, (), fuel, timeout)
        return instance

    def _link(self, module: Module) -> Instance:
        if not isinstance(module, Module):
            raise TypeError(f"expected a seck.Module, got {type(module).__name__}")
        defined = self._functions.copy()
        offered = {name: capabilities for name, (_, capabilities) in defined.items()}
        functions = {name: function for name, (function, _) in defined.items()}
        return Instance(_native.Machine(module._native, offered, self._limits), functions, self._classes)
