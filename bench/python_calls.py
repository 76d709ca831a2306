"""Times calls between Python and a module, through the `seck` and `wasmtime` packages side by side.

pip install ./bindings/python wasmtime && python3 bench/python_calls.py
"""

import importlib
import importlib.metadata
import platform
import statistics
import timeit
from collections.abc import Callable

import seck

SECK = """
import step: int -> int
export func add(a: int, b: int) -> int { fetch a; fetch b; add }
export func climb(to: int) -> int {
  quote 0; let n
  while { fetch n; fetch to; lt } do { fetch step; fetch n; app; assign n }
  fetch n
}
"""

WAT = """
(module
  (import "host" "step" (func $step (param i64) (result i64)))
  (func (export "add") (param i64 i64) (result i64) (i64.add (local.get 0) (local.get 1)))
  (func (export "climb") (param $to i64) (result i64) (local $n i64)
    (block $done (loop $again
      (br_if $done (i64.ge_s (local.get $n) (local.get $to)))
      (local.set $n (call $step (local.get $n)))
      (br $again)))
    (local.get $n)))
"""

CALLS = 2000
ROUNDS = 15

# Each row's function, which gives `CALLS`, and how often to run it so that it makes that many calls.
Rows = dict[str, tuple[Callable[[], int], int]]


def step(n: int) -> int:
    return n + 1


def rows(add: Callable[[], int], budgeted: Callable[[], int], climb: Callable[[], int]) -> Rows:
    return {
        "call from Python": (add, CALLS),
        "the same, with its own fuel": (budgeted, CALLS),
        "call to Python": (climb, 1),
    }


def ours() -> Rows:
    linker = seck.Linker()
    linker.define("step", step)
    instance = linker.instantiate(seck.Module(SECK))
    return rows(
        lambda: instance.call("add", CALLS - 1, 1),
        lambda: instance.call("add", CALLS - 1, 1, fuel=1000),
        lambda: instance.call("climb", CALLS),
    )


def theirs() -> Rows:
    # By name, so that checking this file's types does not need the package.
    wasmtime = importlib.import_module("wasmtime")
    config = wasmtime.Config()
    config.consume_fuel = True
    store = wasmtime.Store(wasmtime.Engine(config))
    int64 = wasmtime.ValType.i64()
    imports = [wasmtime.Func(store, wasmtime.FuncType([int64], [int64]), step)]
    exports = wasmtime.Instance(store, wasmtime.Module(store.engine, WAT), imports).exports(store)
    add = exports["add"]
    climb = exports["climb"]
    store.set_fuel(10**10)
    return rows(
        lambda: add(store, CALLS - 1, 1),
        lambda: store.set_fuel(10**10) or add(store, CALLS - 1, 1),
        lambda: climb(store, CALLS),
    )


def main() -> None:
    print(f"Python {platform.python_version()}, wasmtime {importlib.metadata.version('wasmtime')}\n")
    print("| | seck | wasmtime | ratio |\n|---|---|---|---|")
    engines = [ours(), theirs()]
    for name in engines[0]:
        timed = [engine[name] for engine in engines]
        if any(function() != CALLS for function, _ in timed):
            raise SystemExit(f"{name}: a wrong result")
        rounds = [[timeit.timeit(function, number=number) for function, number in timed] for _ in range(ROUNDS)]
        mine, peer = (statistics.median(times) / CALLS * 1e6 for times in zip(*rounds, strict=True))
        print(f"| {name} | {mine:.2f} µs | {peer:.2f} µs | {mine / peer:.3f} |")


if __name__ == "__main__":
    main()
