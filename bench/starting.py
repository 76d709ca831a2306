#!/usr/bin/env python3
"""Times the ML compiler on ordinary programs: hello world beside an earlier `seck`, and 3,000 lines beside `ocamlc`.

There are two long programs: one module two hundred times, and the programs of `tests/ml/programs` as modules, which between them use most of
the library. seck also verifies the module that it writes.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LINES = 3_000
MODULE = """module M@ = struct
  type t = Leaf | Node of t * int * t
  type r = { name : string; size : int }
  let rec add x = function
    | Leaf -> Node (Leaf, x, Leaf)
    | Node (l, y, r) as n -> if x < y then Node (add x l, y, r) else if x > y then Node (l, y, add x r) else n
  let rec sum = function Leaf -> @ | Node (l, y, r) -> sum l + y + sum r
  let describe ?(prefix = "m") { name; size } = Printf.sprintf "%s%s:%d" prefix name size
  let classify n = if n mod 2 = 0 then `Even n else `Odd
  let run items =
    let tree = List.fold_left (fun t x -> add x t) Leaf items in
    let size = match classify (sum tree) with `Even n -> n | `Odd -> 0 in
    describe { name = "x"; size }
end
let () = print_endline (M@.run [ 3; @; 2 ])
"""


def plain_program() -> str:
    return "".join(MODULE.replace("@", str(index)) for index in range(LINES // MODULE.count("\n")))


def varied_program() -> str:
    text = ""
    for path in sorted((ROOT / "tests/ml/programs").glob("*.ml")) + sorted((ROOT / "tests/ml/modules").glob("*.ml")):
        if text.count("\n") < LINES and path.with_suffix(".out").exists():
            text += f"module {path.stem.capitalize()} = struct\n{path.read_text()}end\n"
    return text


def ratio(ours: list[str], theirs: list[str], runs: int) -> str:
    """The medians of runs that take turns."""
    seconds: list[list[float]] = [[], []]
    for _ in range(runs):
        for command, times in zip([ours, theirs], seconds, strict=True):
            start = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            times.append(time.perf_counter() - start)
    own, other = (statistics.median(times) for times in seconds)
    return f"{own / other:.2f} ({own * 1000:.2f} ms against {other * 1000:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seck", help="a binary to use instead of building one")
    parser.add_argument("--earlier", help="the binary to compare hello world with")
    options = parser.parse_args()
    seck: str = options.seck or str(ROOT / "target/release/seck")
    if not options.seck:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as directory:
        hello = Path(directory) / "hello.ml"
        hello.write_text('let () = print_endline "Hello, world"\n')
        if options.earlier:
            print("hello world:", ratio([seck, "run", str(hello)], [options.earlier, "run", str(hello)], 500))
        source = Path(directory) / "long.ml"
        ours = [seck, "asm", str(source), "-o", str(source.with_suffix(".seckb"))]
        theirs = ["ocamlc", str(source), "-o", str(source.with_suffix(".byte"))]
        for name, text in [("plain", plain_program()), ("varied", varied_program())]:
            source.write_text(text)
            print(f"{len(text.splitlines())} {name} lines, over ocamlc:", ratio(ours, theirs, 7))


if __name__ == "__main__":
    main()
