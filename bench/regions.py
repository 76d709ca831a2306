#!/usr/bin/env python3
"""Prints tables of docs/performance.md: memory on Tofte and Talpin's programs, and the time to compile ML.

The last needs OCaml: apt-get install ocaml-nox
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from compare import BENCH, build

# Section 6.2 of their report: most regions at once, regions opened, values allocated, most values at once.
PAPER: dict[tuple[str, int], tuple[int, int, int, int]] = {
    ("fib", 15): (47, 15_029, 15_030, 32),
    ("sum", 100): (205, 605, 606, 104),
    ("sumit", 100): (6, 406, 707, 6),
    ("hsumit", 100): (12, 715, 1_214, 507),
    ("acker", 6): (3_058, 1_378_366, 1_378_367, 2_043),
    ("acker_mon", 6): (514, 1_119_767, 1_550_599, 86_880),
    ("quick", 50): (170, 2_729, 3_684, 603),
    ("quick", 500): (1_520, 45_691, 65_266, 8_078),
    ("quick", 1000): (3_020, 86_915, 122_793, 10_525),
    ("quick", 5000): (15_020, 556_369, 795_376, 61_909),
    ("appel1", 100): (911, 81_714, 101_614, 20_709),
    ("appel2", 100): (1_111, 81_914, 101_814, 20_709),
    ("appel3", 100): (311, 81_113, 101_413, 411),
}
WORD: int = 8
# A pair of an integer and the rest of the list.
LIST_CELL: int = 2 * WORD

# Thirty lines of ordinary code. `#` stands for the number of the copy. Everything is used, so nothing can be left out.
SECTION: str = """\
type shape# = Dot# | Line# of int | Box# of int * int | Group# of shape# list
type entry# = { name# : string; shape# : shape#; mutable hits# : int }
exception Missing# of string
let rec area# = function
  | Dot# -> 0
  | Line# n -> n
  | Box# (w, h) when w = h -> w * w
  | Box# (w, h) -> w * h + #
  | Group# parts -> List.fold_left (fun sum part -> sum + area# part) 0 parts
let rec insert# entry = function
  | [] -> [ entry ]
  | first :: rest as all ->
    if entry.name# <= first.name# then entry :: all else first :: insert# entry rest
let rec find# name = function
  | [] -> raise (Missing# name)
  | entry :: rest -> if entry.name# = name then entry else find# name rest
let make# n =
  let shape = if n mod 2 = 0 then Box# (n, n + 1) else Group# [ Dot#; Line# n ] in
  { name# = "item" ^ string_of_int n; shape# = shape; hits# = 0 }
let score# count =
  let entries = ref [] in
  for n = 1 to count do
    entries := insert# (make# n) !entries
  done;
  try
    let entry = find# "item2" !entries in
    entry.hits# <- entry.hits# + 1;
    area# entry.shape# + entry.hits#
  with Missing# name -> String.length name
let () = total := !total + score# (# mod 4)
"""


def measure(seck: str, name: str, size: int, *flags: str) -> dict[str, int]:
    program = str(BENCH / "regions" / f"{name}.ml")
    command = [seck, "run", program, "--json", "--stats", "--no-collector", *flags, "--", str(size)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["stats"]


def memory_table(seck: str, *flags: str) -> None:
    print("| program | most regions | paper | regions opened | paper | values | paper | peak words | paper's peak values |")
    print(f"|---|{'---:|' * 8}")
    for (name, size), theirs in PAPER.items():
        stats = measure(seck, name, size, *flags)
        ours = (stats["most_regions"], stats["regions_opened"], stats["values_allocated"], stats["peak_bytes"] // WORD)
        cells = " | ".join(f"{a:,} | {b:,}" for a, b in zip(ours, theirs))
        print(f"| {name}({'3, ' if name.startswith('acker') else ''}{size}) | {cells} |")
    print()


def quicksort_peaks(seck: str) -> None:
    for name, element in [("quick", LIST_CELL), ("quick_boxed", LIST_CELL + WORD)]:
        print(f"{name}(5000) peaks at {measure(seck, name, 5000)['peak_bytes'] / (5000 * element):.2f} times its result.")


def program(lines: int) -> str:
    sections = (SECTION.replace("#", str(copy)) for copy in range(lines // SECTION.count("\n")))
    return f"let total = ref 0\n{''.join(sections)}let () = print_int !total\n"


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start


def time_table(seck: str, scratch: Path, runs: int) -> None:
    hello = scratch / "hello.ml"
    hello.write_text('let () = print_endline "hello"\n')
    rows = [("run hello world", [seck, "run", str(hello)], ["ocaml", str(hello)])]
    for lines in [3_000, 30_000]:
        source = scratch / f"lines{lines}.ml"
        source.write_text(program(lines))
        ours = [seck, "asm", str(source), "-o", str(source.with_suffix(".seckb"))]
        rows.append((f"compile {lines:,} lines", ours, ["ocamlc", "-c", str(source)]))
    print("\n| task | seck | `ocaml` or `ocamlc -c` | ratio |\n|---|---:|---:|---:|")
    for task, *commands in rows:
        rounds = [[seconds(command) for command in commands] for _ in range(runs)]
        mine, theirs = (statistics.median(times) for times in zip(*rounds))
        print(f"| {task} | {1000 * mine:,.1f} ms | {1000 * theirs:,.1f} ms | {mine / theirs:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=3, help="timed runs of each, interleaved")
    parser.add_argument("--seck", help="a binary to use instead of building one")
    options = parser.parse_args()
    seck = options.seck or build()
    memory_table(seck)
    memory_table(seck, "--as-written")
    quicksort_peaks(seck)
    if not shutil.which("ocamlc"):
        sys.exit("ocamlc is missing; --help says how to install it")
    with tempfile.TemporaryDirectory() as scratch:
        time_table(seck, Path(scratch), options.runs)


if __name__ == "__main__":
    main()
