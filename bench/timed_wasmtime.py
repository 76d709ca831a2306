#!/usr/bin/env python3
"""Runs the export `main` of a .wat file on wasmtime, with fuel on. Usage: timed_wasmtime.py FILE FUEL

It prints the result, and on standard error the seconds from reading the file to having that: by the clock, and then
of the processor. So compiling counts, and starting Python does not.
"""

import sys
import time

import wasmtime


def main(path: str, fuel: int) -> None:
    start = time.perf_counter()
    start_cpu = time.process_time()
    config = wasmtime.Config()
    config.consume_fuel = True
    engine = wasmtime.Engine(config)
    store = wasmtime.Store(engine)
    store.set_fuel(fuel)
    instance = wasmtime.Instance(store, wasmtime.Module.from_file(engine, path), [])
    result = instance.exports(store)["main"](store)
    print(time.perf_counter() - start, time.process_time() - start_cpu, file=sys.stderr)
    print(result)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
