#!/usr/bin/env python3
"""Times the programs of bench/live beside ocamlrun, and measures their resident memory.

Each allocates far more than it keeps, in ways that regions alone cannot free. Usage: bench/live.py [NAME...]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
ROUNDS: int = 3


def measure(command: list[str], expected: bytes) -> tuple[float, float] | None:
    """The least seconds and the peak MiB of a command, if it prints what is expected."""
    runs: list[tuple[float, float]] = []
    for _ in range(ROUNDS):
        with tempfile.NamedTemporaryFile("r") as report:
            start = time.monotonic()
            # A child of this script would inherit its peak.
            ran = subprocess.run(["time", "-f", "%M", "-o", report.name, *command], capture_output=True)
            seconds = time.monotonic() - start
            if ran.returncode != 0 or ran.stdout != expected:
                return None
            runs.append((seconds, int(report.read()) / 1024))
    return min(runs)


def compare(source: Path) -> str:
    expected = source.with_suffix(".out").read_bytes()
    with tempfile.TemporaryDirectory() as directory:
        shutil.copy(source, os.path.join(directory, "program.ml"))
        subprocess.run(["ocamlc", "-w", "-a", "program.ml", "-o", "program"], cwd=directory, check=True)
        theirs = measure(["ocamlrun", os.path.join(directory, "program")], expected)
    if theirs is None:
        raise SystemExit(f"ocamlrun does not print what {source.stem}.out has")
    ours = measure([str(ROOT / "target/release/seck"), "run", str(source), "--max-memory", "16MiB"], expected)
    if ours is None:
        return f"| {source.stem} | fails | | {theirs[1]:.1f} |"
    return f"| {source.stem} | {ours[0] / theirs[0]:.2f} | {ours[1]:.1f} | {theirs[1]:.1f} |"


def main(names: list[str]) -> int:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    print("| program | time, over ocamlrun's | resident MiB | ocamlrun's |\n|---|---:|---:|---:|")
    sources = [source for source in sorted((ROOT / "bench/live").glob("*.ml")) if not names or source.stem in names]
    rows = [compare(source) for source in sources]
    print("\n".join(rows))
    return 1 if any("fails" in row for row in rows) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
