"""Run code that you do not trust.

Loading a `Module` proves the types and effects of every function in it. A `Linker` supplies its imports and makes an
`Instance`, which runs within fixed fuel, time and memory.

>>> import seck
>>> module = seck.Module("let[@export] double n = 2 * n", ml=True)
>>> seck.Linker().instantiate(module).call("double", 21, fuel=1000)
42
"""

from ._errors import (
    Diagnostic,
    Error,
    Frame,
    Interrupted,
    OutOfFuel,
    OutOfMemory,
    Raise,
    TimedOut,
    Trap,
    UncaughtException,
)
from ._instance import Function, Handle, Instance
from ._linker import Linker
from ._module import Interface, Module
from ._values import Variant

__all__ = [
    "Diagnostic",
    "Error",
    "Frame",
    "Function",
    "Handle",
    "Instance",
    "Interface",
    "Interrupted",
    "Linker",
    "Module",
    "OutOfFuel",
    "OutOfMemory",
    "Raise",
    "TimedOut",
    "Trap",
    "UncaughtException",
    "Variant",
]

# Tracebacks and pickles name each class as its users do.
for _name in __all__:
    globals()[_name].__module__ = __name__
