#!/usr/bin/env python3
"""Measures the collector and the memory limit, and prints those tables of docs/performance.md.

It needs OCaml and GNU time: apt-get install ocaml-nox time
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

BENCH: Path = Path(__file__).resolve().parent
MIB: int = 1 << 20
OUT_OF_FUEL: str = "E0705"
OUT_OF_MEMORY: str = "E0706"


@dataclass(frozen=True, order=True)
class Run:
    """How one process went."""

    seconds: float
    resident_mib: float
    printed: bytes
    # The code of seck's error, or nothing if the process succeeded.
    error: str


def run(command: list[str], keeps_output: bool = True) -> Run:
    with tempfile.NamedTemporaryFile("r") as report:
        # A child of this script would inherit its peak.
        timed = ["time", "--quiet", "-f", "%M", "-o", report.name, *command]
        start = time.perf_counter()
        ran = subprocess.run(
            timed, stdout=subprocess.PIPE if keeps_output else subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        seconds = time.perf_counter() - start
        code = re.search(rb"error\[(E\d+)\]", ran.stderr)
        if ran.returncode != 0 and code is None:
            sys.exit(f"{' '.join(command)} failed:\n{ran.stderr.decode()}")
        return Run(seconds, int(report.read()) / 1024, ran.stdout or b"", code[1].decode() if code else "")


def beside_ocaml(seck: str, source: Path, limit: str, arguments: list[str], rounds: int) -> tuple[Run, Run]:
    """The fastest run of seck and of ocamlrun. They take turns, and must print the same."""
    with tempfile.TemporaryDirectory() as directory:
        shutil.copy(source, Path(directory, "program.ml"))
        subprocess.run(["ocamlc", "-w", "-a", "program.ml", "-o", "program"], cwd=directory, check=True)
        ours = [seck, "run", "--engine=interpreter", str(source), "--max-memory", limit, "--", *arguments]
        theirs = ["ocamlrun", str(Path(directory, "program")), *arguments]
        pairs = [(run(ours), run(theirs)) for _ in range(rounds)]
    for mine, other in pairs:
        if mine.error or mine.printed != other.printed:
            sys.exit(f"{source.name} does not print what it does under ocamlrun {mine.error}")
    return min(pair[0] for pair in pairs), min(pair[1] for pair in pairs)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print(f"|---|{'---:|' * (len(cells) - 1)}")


def programs(seck: str, rounds: int) -> None:
    """Programs that allocate far more than they keep, in ways that regions alone cannot free."""
    heading("program", "ms", "time, over ocamlrun's", "resident MiB", "ocamlrun's")
    for source in sorted((BENCH / "live").glob("*.ml")):
        ours, theirs = beside_ocaml(seck, source, "16MiB", [], rounds)
        if ours.printed != source.with_suffix(".out").read_bytes():
            sys.exit(f"{source.name} does not print what {source.stem}.out has")
        times = f"{1000 * ours.seconds:.1f}", f"{ours.seconds / theirs.seconds:.2f}"
        row(source.stem, *times, f"{ours.resident_mib:.1f}", f"{theirs.resident_mib:.1f}")


def trees(seck: str, rounds: int) -> None:
    """Large trees that are updated at random."""
    heading("program", "live MB", "seconds", "over ocamlrun's", "resident MiB", "over ocamlrun's")
    for source in sorted((BENCH / "large").glob("*-tree.ml")):
        for megabytes in [10, 100]:
            ours, theirs = beside_ocaml(seck, source, "1GiB", [str(megabytes * 10**6)], rounds)
            times = f"{ours.seconds:.2f}", f"{ours.seconds / theirs.seconds:.2f}"
            memory = f"{ours.resident_mib:.0f}", f"{ours.resident_mib / theirs.resident_mib:.2f}"
            row(source.stem, megabytes, *times, *memory)


def near_limit(seck: str, rounds: int) -> None:
    """A module that keeps most of its limit, and allocates until it is stopped."""
    heading("live, of 16 MiB", "ns a unit, with 10^8 fuel", "with 10^9")
    for percent in [10, 50, 70, 75, 78, 80, 88]:
        cells: list[str] = []
        for fuel in [10**8, 10**9]:
            options = ["--max-memory", "16MiB", "--fuel", str(fuel), "--", str(16 * MIB * percent // 100)]
            best = min(
                run([seck, "run", "--engine=interpreter", str(BENCH / "large/near-limit.ml"), *options])
                for _ in range(rounds)
            )
            if best.error not in (OUT_OF_FUEL, OUT_OF_MEMORY):
                sys.exit(f"near-limit.ml was not stopped by a limit {best.error}")
            is_spent = best.error == OUT_OF_FUEL
            cells.append(f"{best.seconds * 1e9 / fuel:.2f}" if is_spent else f"traps in {1000 * best.seconds:.0f} ms")
        row(f"{percent}%", *cells)


def resident(seck: str, _rounds: int) -> None:
    """Modules that try to keep more resident than their limit. Most run until they meet it."""
    limits = [16, 64, 256]
    heading("resident MiB", *(f"limit {limit} MiB" for limit in limits))
    for source in sorted((BENCH / "resident").iterdir()):
        command = [seck, "run", "--engine=interpreter", str(source), "--fuel", str(10**10), "--max-memory"]
        runs = [run([*command, f"{limit}MiB", "--", str(limit * MIB)], keeps_output=False) for limit in limits]
        if any(ran.error not in ("", OUT_OF_MEMORY) for ran in runs):
            sys.exit(f"{source.name} ended in {[ran.error for ran in runs]}")
        row(source.stem, *(f"{ran.resident_mib:.0f}" for ran in runs))
    row("the bound", *(f"{1.25 * limit + 16:.0f}" for limit in limits))


TABLES: dict[str, Callable[[str, int], None]] = {
    "programs": programs,
    "trees": trees,
    "near-limit": near_limit,
    "resident": resident,
}


def build() -> str:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=BENCH.parent, check=True)
    return str(BENCH.parent / "target/release/seck")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help=f"among {', '.join(TABLES)}; default: all")
    parser.add_argument("--runs", type=int, default=3, help="timed runs of each, of which the fastest counts")
    parser.add_argument("--seck", help="a binary to use instead of building one")
    options = parser.parse_args()
    if unknown := [name for name in options.tables if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]}")
    seck = options.seck or build()
    for name in options.tables:
        TABLES[name](seck, options.runs)


if __name__ == "__main__":
    main()
