#!/usr/bin/env python3
"""Counts the instructions that each stage executes, and fails if any has risen above bench/counts.json.

It needs valgrind and `cargo install iai-callgrind-runner --version 0.16.1`. The counts are those of x86-64 and of the
compiler named in that file; with any other they are printed, and it fails.
"""

import argparse
import json
import platform
import subprocess
import sys
from pathlib import Path

RECORD: Path = Path(__file__).resolve().parent / "counts.json"

# Hash tables are seeded at random, and the C library picks its routines by processor.
TOLERANCE: float = 1.03


def measure() -> dict[str, int]:
    command = ["cargo", "bench", "--workspace", "--features", "seck-bench/counts", "--bench", "counts"]
    done = subprocess.run([*command, "--", "--output-format=json"], cwd=RECORD.parent, stdout=subprocess.PIPE, text=True, check=True)
    counts: dict[str, int] = {}
    for summary in map(json.loads, done.stdout.splitlines()):
        metrics = summary["profiles"][0]["summaries"]["total"]["summary"]["Callgrind"]["Ir"]["metrics"]
        newest = metrics["Both"][0] if "Both" in metrics else metrics["Left"]
        counts[f"{summary['function_name']} {summary['id']}"] = newest["Int"]
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true", help="write the counts, after a change that is meant to move them")
    options = parser.parse_args()
    compiler = subprocess.run(["rustc", "--version"], capture_output=True, text=True, check=True).stdout.split()[1]
    target, counts = f"rustc {compiler} {platform.machine()}", measure()
    if options.record:
        RECORD.write_text(json.dumps({"target": target, "counts": counts}, indent=2) + "\n")
    record = json.loads(RECORD.read_text())
    if counts.keys() != record["counts"].keys():
        sys.exit("the benchmarks are not the recorded ones; run this with --record")
    for name, count in counts.items():
        print(f"{name:<20}{count:>12}{count / record['counts'][name]:>8.3f}")
    risen = [name for name, count in counts.items() if count > record["counts"][name] * TOLERANCE]
    if record["target"] != target:
        sys.exit(f"the counts cannot be judged: the record is of {record['target']}, and this is {target}")
    elif risen:
        sys.exit(f"instruction counts rose: {', '.join(risen)}")


if __name__ == "__main__":
    main()
