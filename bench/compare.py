#!/usr/bin/env python3
"""Times seck beside its peers, whole process against whole process, and prints the tables of docs/performance.md.

The peers are installed with:
    apt-get install ocaml-nox lua5.4 luajit guile-3.0 time
    cargo install wasmi_cli --version 2.0.0
    pip install wasmtime
A peer that is missing is left out of the tables.
"""

import argparse
import importlib.util
import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

BENCH: Path = Path(__file__).resolve().parent
FUEL: str = "1000000000000"
CORE: list[str] = ["fib", "tak", "ack", "loop", "sieve", "mandel", "quick", "trees", "church", "queens"]
WIDER: list[str] = ["rewrite", "nbody", "strings", "avl", "interp"]
LIBRARY: list[str] = ["maps", "sets", "string_table", "formatting"]
CONTROL: list[str] = ["generator", "amb"]
CROSSING: list[str] = ["exceptions", "deep", "host_calls"]
BY_NAME: list[str] = ["church", "sieve"]


@dataclass
class Entry:
    """One way to run one workload."""

    command: list[str]
    seconds: list[float] = field(default_factory=list)
    times_itself: bool = False

    def time(self, expected: str, cpu: bool) -> float:
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        done = subprocess.run(self.command, capture_output=True, text=True)
        wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        if done.returncode != 0 or expected not in done.stdout.split():
            sys.exit(f"{' '.join(self.command)} did not print {expected}:\n{done.stdout}{done.stderr}")
        if self.times_itself:
            return float(done.stderr.split()[1 if cpu else 0])
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime if cpu else wall

    def peak_kib(self) -> float | None:
        if not shutil.which("time"):
            return None
        done = subprocess.run(["time", "-f", "%M", *self.command], capture_output=True, text=True, check=True)
        return float(done.stderr.split()[-1])


def entries(name: str, seck: str, scratch: Path, wanted: set[str] | None, baseline: str | None) -> dict[str, Entry]:
    """Every way to run `name` for which there is a source and a tool."""
    found: dict[str, Entry] = {}

    def offer(label: str, tool: str, source: Path, command: list[str], prepare: list[str] | None = None) -> None:
        if source.exists() and shutil.which(tool) and (wanted is None or label in wanted):
            if prepare:
                subprocess.run(prepare, check=True, capture_output=True)
            found[label] = Entry(command, times_itself=label == "wasmtime")

    ml = BENCH / ("ml-control" if name in CONTROL + CROSSING else "ml") / f"{name}.ml"
    by_hand, by_name = BENCH / "seck" / f"{name}.seck", BENCH / "ml-by-name" / f"{name}.ml"
    for label, source in [("ml", ml), ("seck", by_hand), ("by name", by_name)]:
        offer(label, seck, source, [seck, "run", str(source), "--fuel", FUEL, "--engine", "interpreter"])
    offer("native", seck, ml, [seck, "run", str(ml), "--fuel", FUEL, "--engine", "native"])
    if baseline:
        for label, source in [("baseline ml", ml), ("baseline seck", by_hand)]:
            # An earlier release may lack what a workload uses.
            if subprocess.run([baseline, "verify", str(source)], capture_output=True).returncode == 0:
                offer(label, baseline, source, [baseline, "run", str(source), "--fuel", FUEL])
    if name not in CONTROL + CROSSING:
        # The OCaml compiler writes its files beside the source.
        copy, byte = Path(shutil.copy(ml, scratch)), str(scratch / f"{name}.byte")
        offer("ocamlrun", "ocamlc", copy, ["ocamlrun", byte], ["ocamlc", "-o", byte, str(copy)])
        optimised = str(scratch / f"{name}.opt")
        offer("ocamlopt", "ocamlopt", copy, [optimised], ["ocamlopt", "-o", optimised, str(copy)])
    wat, lua, scheme = BENCH / "wat" / f"{name}.wat", BENCH / "lua" / f"{name}.lua", BENCH / "scheme" / f"{name}.scm"
    offer("wasmi", "wasmi", wat, ["wasmi", "run", "--fuel", FUEL, "--invoke", "main", str(wat)])
    if importlib.util.find_spec("wasmtime"):
        offer("wasmtime", sys.executable, wat, [sys.executable, str(BENCH / "timed_wasmtime.py"), str(wat), FUEL])
    offer("luajit", "luajit", lua, ["luajit", str(lua)])
    offer("lua5.4", "lua5.4", lua, ["lua5.4", str(lua)])
    offer("luajit -joff", "luajit", lua, ["luajit", "-joff", str(lua)])
    compiled = json.dumps(str(scratch / f"{name}.go"))
    compile_file = f"((@ (system base compile) compile-file) {json.dumps(str(scheme))} #:output-file {compiled})"
    offer("guile", "guile", scheme, ["guile", "-c", f"(load-compiled {compiled})"], ["guile", "-c", compile_file])
    return found


def table(title: str, columns: list[tuple[str, str]], rows: dict[str, dict[str, float]]) -> None:
    """Prints each column's first figure divided by its second."""
    ratios = [{name: row[a] / row[b] for name, row in rows.items() if a in row and b in row} for a, b in columns]
    shown = [(f"{a} / {b}", ratio) for (a, b), ratio in zip(columns, ratios) if ratio]
    if not shown:
        return
    print(f"\n| {title} | {' | '.join(heading for heading, _ in shown)} |\n|---|{'---|' * len(shown)}")
    for name in rows:
        if any(name in ratio for _, ratio in shown):
            print(f"| {name} | {' | '.join(f'{ratio[name]:.2f}' if name in ratio else '' for _, ratio in shown)} |")
    if title != "control":
        means = (f"{statistics.geometric_mean(ratio.values()):.2f}" for _, ratio in shown)
        print(f"| geometric mean | {' | '.join(means)} |")


def summary(times: dict[str, dict[str, float]]) -> None:
    """Prints one row for each group of workloads and its peer: the geometric mean, and the worst."""
    groups = [
        ("the ten", CORE, "ocamlrun"),
        ("the ten", CORE, "baseline ml"),
        ("the ten", CORE, "ocamlopt"),
        ("the six with a `.wat`", CORE, "wasmtime"),
        ("the ten", CORE, "luajit"),
        ("the nine wider ones", WIDER + LIBRARY, "ocamlopt"),
        ("the five of control and host calls", CONTROL + CROSSING, "ml"),
    ]
    peers = {"baseline ml": "the baseline release", "ml": "our interpreter", "luajit": "LuaJIT with its JIT"}
    print("\n| workloads | peer | native | its worst | interpreter |\n|---|---|---|---|---|")
    for title, names, peer in groups:
        rows = {name: row for name, row in times.items() if name in names and peer in row}
        native, ml = ({name: row[ours] / row[peer] for name, row in rows.items() if ours in row} for ours in ["native", "ml"])
        if native:
            worst = max(native, key=lambda name: native[name])
            mean = f"{statistics.geometric_mean(native.values()):.2f}"
            interpreted = f"{statistics.geometric_mean(ml.values()):.2f}" if ml and peer != "ml" else ""
            print(f"| {title} | {peers.get(peer, peer)} | {mean} | {native[worst]:.2f} ({worst}) | {interpreted} |")


def build() -> str:
    command = ["cargo", "build", "--release", "--bin", "seck", "--message-format", "json-render-diagnostics"]
    done = subprocess.run(command, cwd=BENCH.parent, stdout=subprocess.PIPE, text=True, check=True)
    return next(path for line in done.stdout.splitlines() if (path := json.loads(line).get("executable")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", default=CORE + WIDER + LIBRARY + CONTROL + CROSSING, help="default: all")
    parser.add_argument("--runs", type=int, default=7, help="timed runs of each, interleaved")
    parser.add_argument("--seck", help="a binary to use instead of building one")
    parser.add_argument("--baseline", help="the binary of another release, to time as `baseline ml` and `baseline seck`")
    parser.add_argument("--only", help="a comma-separated choice among native, ml, seck, ocamlrun, wasmi, lua5.4, …")
    parser.add_argument("--cpu", action="store_true", help="processor time, for a machine that is busy")
    options = parser.parse_args()
    for tool in ["ocamlc", "ocamlopt", "wasmi", "lua5.4", "luajit", "guile", "time"]:
        if not shutil.which(tool):
            print(f"{tool} is missing; --help says how to install it", file=sys.stderr)
    if not importlib.util.find_spec("wasmtime"):
        print("wasmtime is missing; --help says how to install it", file=sys.stderr)
    seck = options.seck or build()
    os.environ["GUILE_JIT_THRESHOLD"] = "-1"
    times: dict[str, dict[str, float]] = {}
    memory: dict[str, dict[str, float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.workloads:
            expected = (BENCH / "expected" / f"{name}.txt").read_text().strip()
            ways = entries(name, seck, Path(scratch), set(options.only.split(",")) if options.only else None, options.baseline)
            sized = (label for label in ["ml", "seck", "ocamlrun"] if label in ways)
            memory[name] = {label: peak for label in sized if (peak := ways[label].peak_kib())}
            for _ in range(options.runs):
                for entry in ways.values():
                    entry.seconds.append(entry.time(expected, options.cpu))
            times[name] = {label: statistics.median(entry.seconds) for label, entry in ways.items()}
            print(name, *(f"{label} {seconds:.3f}s" for label, seconds in times[name].items()), sep="  ", file=sys.stderr)

    def among(names: list[str]) -> dict[str, dict[str, float]]:
        return {name: row for name, row in times.items() if name in names}

    summary(times)
    table("time", [("native", peer) for peer in ["ocamlrun", "ocamlopt", "wasmtime", "luajit", "ml"]], among(CORE))
    table("time", [("native", peer) for peer in ["ocamlrun", "ocamlopt", "ml"]], among(WIDER + LIBRARY))
    table("control", [("native", "ml")], among(CONTROL + CROSSING))
    peers = [("ml", peer) for peer in ["ocamlrun", "wasmi", "lua5.4", "luajit -joff"]]
    table("time", peers + [("seck", "ocamlrun")], among(CORE))
    table("time", [("ml", "ocamlrun")], among(WIDER))
    table("library", [("ml", "ocamlrun")], among(LIBRARY))
    table("control", [(ours, peer) for peer in ["luajit -joff", "guile"] for ours in ["ml", "seck"]], among(CONTROL))
    table("let%name", [("by name", "ml")], among(BY_NAME))
    table("time", [("ml", "baseline ml"), ("seck", "baseline seck")], times)
    table("peak memory", [("ml", "ocamlrun"), ("seck", "ocamlrun")], memory)


if __name__ == "__main__":
    main()
