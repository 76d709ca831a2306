#!/usr/bin/env python3
"""Compiles ML sources of up to 1 MB that are written to be costly, and reports the time and memory of each.

Each must end in a module or in an error of kind `limit`, within 5 s and 512 MiB. Names given as arguments select cases.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SIZE = 1_000_000
SECONDS = 5.0
MEMORY = 512 << 20


def join(count: int, part: Callable[[int], str], separator: str = "\n") -> str:
    return separator.join(part(index) for index in range(count))


def filled(before: str, part: Callable[[int], str], after: str = "") -> str:
    """As many parts as fit in the size."""
    parts: list[str] = []
    room = SIZE - len(before) - len(after)
    while len(text := part(len(parts))) <= room:
        parts.append(text)
        room -= len(text)
    return before + "".join(parts) + after


def doubled(step: str) -> str:
    """Forty lines, in each of which `@` is its number and `#` that of the line before."""
    return join(40, lambda index: step.replace("@", str(index + 1)).replace("#", str(index)))


def kept_case(name: str) -> str:
    return (ROOT / "tests/cases/limits" / name).read_text()


def sources() -> dict[str, str]:
    unknown = "let n = Array.length Sys.argv\n"
    exceptions = join(10_000, lambda i: f"exception E{i} of int") + "\n" + unknown
    variants = "type t = " + join(20_000, lambda i: f"C{i} of int", "|") + "\n" + unknown
    record = "type r = {" + join(900, lambda i: f"f{i}:string", ";") + "}\n" + unknown
    doubling = "let f0 x = (x, x)\n" + join(40, lambda i: f"let f{i + 1} x = ignore (f{i} (x, 1), f{i} [x])")
    wide = "(" + join(900, lambda _: "n", ",") + ")"
    return {
        "wide copies": kept_case("many-wide-copies.ml"),
        "record copies": kept_case("many-record-copies.ml"),
        "copies with a comment": filled(kept_case("many-wide-copies.ml") + "(*", lambda _: "padding ", "*)"),
        "copies with a string": filled(kept_case("many-record-copies.ml") + ' let _ = "', lambda _: "padding ", '"'),
        "doubling copies": filled(doubling + "\nlet _ = f40 1\n", lambda i: f"let x{i} = 1\n"),
        "doubling types": filled("let f0 x = (x, x)\n", lambda i: f"let f{i + 1} x = f{i} (f{i} x)\n"),
        "nested closures": unknown
        + "let () = print_int ("
        + join(2_000, lambda i: f"let f{i} x{i} = ")
        + "List.length ["
        + join(2_000, lambda i: f"x{i}", ";")
        + "]"
        + join(2_000, lambda i: f" in f{1_999 - i} n + f{1_999 - i} 2")
        + ")",
        "chained closures": filled(
            "let g a = let f0 x = x + a in ",
            lambda i: f"let y{i} = f{i} a in let rec f{i + 1} x = if x = 0 then y{i} else f{i} x + f{i + 1} 0 in\n",
            "a let () = print_int (g 1)",
        ),
        "exceptions, each caught": filled(exceptions, lambda i: "let _ = try 1/n with e -> raise e\n"),
        "exceptions, each raised": exceptions
        + "let f0 x = x\n"
        + join(10_000, lambda i: f"let rec f{i + 1} x = if x = {i} then raise (E{i} x) else f{i} x + 1")
        + "\nlet _ = f10000 n",
        "exceptions and lazies": filled(exceptions, lambda _: "let _ = Lazy.force (lazy n)\n"),
        "exception cases": "let f x = " + "match " * 60 + "x" + " with exception Exit | 0 -> 1 | _ -> 2" * 60,
        "many variants": filled(variants, lambda i: f"let _ = print_int (compare (C{19_999 - i % 99} n) (C0 n))\n"),
        "partial matches": filled(variants, lambda i: f"let f{i} (C19999 x) = x\n"),
        "wide records": filled(record + "let f r = ", lambda _: 'let r = {r with f0=""} in ', "r let _ = [|f|].(n)"),
        "record patterns": filled(record, lambda i: f"let g{i} {{f899}} = f899\n"),
        "wide patterns": filled(
            f"{unknown}let w = {wide}\n",
            lambda _: "let _ = match w with " + wide.replace("n", "1") + " -> 1 | _ -> 0\n",
        ),
        "or-patterns": filled(
            unknown,
            lambda _: "let _ = match "
            + join(14, lambda _: "(n,n)", ",")
            + " with "
            + join(14, lambda i: f"((x{i},0)|(0,x{i}))", ",")
            + " -> print_int x0 | _ -> ()\n",
        ),
        "character ranges": filled(
            "",
            lambda i: f"let f{i} = function "
            + join(40, lambda _: "'\\000'..'\\254','\\000'..'\\254'", "|")
            + " -> 1\n",
        ),
        "one list": filled("let () = print_int (List.length [", lambda _: "1;", "])"),
        "one tuple": filled(unknown + "let t = (n", lambda _: ",n", ") let () = print_int (compare t t)"),
        "one body": filled(unknown + "let () = ", lambda _: "print_int n;", "()"),
        "long sums": filled(unknown, lambda _: "let () = print_int (n" + "+n" * 4_900 + ")\n"),
        "nested loops": filled(
            unknown, lambda _: "let () = " + "for i = 0 to n do " * 400 + "print_int i" + " done" * 400 + "\n"
        ),
        "nested handlers": filled(
            unknown, lambda _: "let () = " + "try " * 2_000 + "print_int (1/n)" + " with Exit -> ()" * 2_000 + "\n"
        ),
        "nested captures": filled(
            "", lambda _: "let _ = " + "reset (fun () -> shift (fun k -> k 1 + " * 300 + "1" + "))" * 300 + "\n"
        ),
        "many captures": filled(
            "let y x = shift0 (fun k -> x + k ()) let _ = reset0 (fun () -> ", lambda _: "y 1;", "0)"
        ),
        "formats": filled(unknown, lambda _: 'let _ = [|Printf.printf "' + "%5d" * 900 + '"|].(n)\n'),
        "inlining": filled(unknown + "let l = [n]\n", lambda _: "let l = List.sort compare (List.map succ l)\n"),
        "one recursive group": filled(
            "let rec f0 n l = n\n",
            lambda i: f"and f{i + 1} n l = if n = 0 then f9999 n l else f{i} n (List.map succ l)\n",
            "let _ = f1 1 []",
        ),
        "many exports": filled("", lambda i: f"let[@export] x{i} = 1\n"),
        "many imports": filled("", lambda i: f'external f{i} : int -> unit = "f{i}" let () = f{i} 1\n'),
        "many opens": filled("", lambda _: "open Int let _ = succ\n"),
        "hidden fields": filled("", lambda i: f"type t{i} = {{a:int; b{i}:int}} let f r = r.a let _ = {{a=1; b0=1}}\n"),
        "long names": filled(
            f"{unknown}let rec {'f' * 200_000} x = print_int x let g = {'f' * 200_000}\n", lambda _: "let () = g n\n"
        ),
        "long strings": filled(f'let f () = print_string "{"s" * 500_000}"\n', lambda _: "let () = f ()\n"),
        "doubling functors": "module F0 (X : sig end) = struct end\n"
        + doubled("module F@ (X : sig end) = F# (F# (X))"),
        "doubling code": "module F0 (X : sig end) = struct let () = print_int (Array.length Sys.argv) end\n"
        + doubled("module F@ (X : sig end) = struct include F# (X) include F# (X) end"),
        "doubling sets": "module F0 (X : Set.OrderedType) = Set.Make (X)\n"
        + doubled("module F@ (X : Set.OrderedType) = F# (F# (X))"),
        "doubling functors, padded": filled(
            "",
            lambda i: f"let x{i} = 1\n",
            "module F0 (X : Set.OrderedType) = Set.Make (X)\n"
            + doubled("module F@ (X : Set.OrderedType) = F# (F# (X))"),
        ),
        "doubling signatures": "module type S0 = sig val x : int end\n"
        + doubled("module type S@ = sig module A : S# module B : S# end"),
        "doubling includes": "module M0 = List\n" + doubled("module M@ = struct include M# include M# end"),
        "doubling aliases": "module M0 = struct let x = 1 end\n"
        + doubled("module M@ = struct module A = M# module B = M# end")
        + "\nmodule N : module type of M40 = M40",
        "nested modules": filled("", lambda _: "module M = struct " * 2_000 + "let x = 1 + 1 " + "end " * 2_000),
        "many tags": filled("let l = [`A", lambda i: f";`A{i}", "]"),
        "many labels": filled(
            "let f " + join(2_000, lambda i: f"~a{i}", " ") + " = 0\n",
            lambda _: "let _ = f " + join(2_000, lambda i: f"~a{1_999 - i}:1", " ") + "\n",
        ),
        "many applications": filled(
            unknown, lambda _: "module S = Set.Make (Int) let () = S.iter print_int (S.add n S.empty)\n"
        ),
        "format values": filled(unknown, lambda _: 'let () = Format.printf "@[%d@ %s@]" n "x"\n'),
        "many warnings": filled("", lambda _: "[@@@a]"),
        "ordinary code": filled(
            unknown,
            lambda i: f'let rec f{i} l = match l with [] -> {i} | x :: r -> if x > n then f{i} r + x else 1\nlet () = Printf.printf "%d\\n" (f{i} [n; 2])\n',
        ),
    }


def limit_memory() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


def measure(seck: Path, source: str) -> tuple[float, int, str]:
    """Seconds, peak bytes, and how it ended."""
    with tempfile.TemporaryDirectory() as directory, tempfile.TemporaryFile() as report:
        path = Path(directory) / "costly.ml"
        path.write_text(source)
        start = time.monotonic()
        command = [str(seck), "verify", "--json", str(path)]
        child = subprocess.Popen(command, stdout=report, stderr=subprocess.DEVNULL, preexec_fn=limit_memory)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.monotonic() - start
        report.seek(0)
        if not os.WIFEXITED(status) or os.WEXITSTATUS(status) > 1:
            ending = f"crashed with status {status}"
        elif error := json.load(report).get("error"):
            ending = f"{error['kind']}: {error['message'][:70]}"
        else:
            ending = "module"
    return seconds, usage.ru_maxrss << 10, ending


def main() -> int:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    failures = 0
    for name, source in sources().items():
        if sys.argv[1:] and name not in sys.argv[1:]:
            continue
        seconds, peak, ending = measure(ROOT / "target/release/seck", source)
        holds = seconds <= SECONDS and peak <= MEMORY and ending.startswith(("module", "limit"))
        failures += not holds
        print(f"{'  ' if holds else '! '}{name:26}{len(source):8} B {seconds:5.2f} s {peak >> 20:4} MiB  {ending}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
