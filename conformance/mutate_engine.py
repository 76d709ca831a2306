#!/usr/bin/env python3
"""Runs cargo-mutants on a seeded sample of one part of the engine.

Cargo runs this script again as the runner of the conformance tests. It then runs them a group at a time, the quickest
first, and stops at the first failure, which is all that a mutant needs.
"""

import argparse
import os
import random
import re
import resource
import subprocess
import sys
from dataclasses import dataclass


@dataclass(frozen=True)
class Part:
    """The files to mutate, as flags of cargo-mutants, and the groups of tests that should notice."""

    files: list[str]
    groups: list[str]


PARTS: dict[str, Part] = {
    "interpreter": Part(
        files=["-f", "vm/src/translate/**", "-f", "vm/src/exec/**"],
        groups=[
            "suite/execution",
            "fixtures/",
            "suite/safety",
            "suite/typing",
            "hosts::",
            "enumerated::",
            "have_every_property",
            "are_cut",
            "work::",
        ],
    ),
    "native": Part(
        files=["-f", "vm/src/native/**", "-e", "vm/src/native/absent.rs"],
        groups=["fixtures/", "crowded_modules", "suite/execution", "hosts::", "enumerated::", "near_misses", "are_cut"],
    ),
}
MEMORY: int = 6 << 30
SECONDS_FOR_A_GROUP: int = 15


def run_groups(part: Part, test_binary: str) -> int:
    # A mutant may allocate or run without end.
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_FOR_A_GROUP, SECONDS_FOR_A_GROUP))
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    failures = (subprocess.call([test_binary, "--test-threads=1", group]) for group in part.groups)
    return 1 if any(failures) else 0


def mutate(part: str, count: int, seed: int) -> int:
    scope: list[str] = ["-p", "seck-vm", *PARTS[part].files]
    names: list[str] = subprocess.check_output(["cargo", "mutants", "--list", *scope], text=True).splitlines()
    sample: list[str] = random.Random(seed).sample(sorted(set(names)), count)
    print(f"{count} of {len(names)} mutants, with the seed {seed}", flush=True)
    command: list[str] = ["cargo", "mutants", *scope, "--baseline=skip", "--timeout=150"]
    command += ["--test-package=seck-conformance", "-C", "--test=conformance"]
    command += [f"--re=^{re.escape(name)}$" for name in sample]
    settings: list[str] = [f"target.'cfg(all())'.runner=['{os.path.abspath(__file__)}', '{part}', '--runner']"]
    # The build is incremental, so it pays to optimise all that the tests run.
    settings += ["profile.dev.debug=false", "profile.dev.opt-level=1", "profile.dev.lto='off'"]
    settings += ["profile.dev.package.seck-compiler.opt-level=0"]
    command += [f"-C=--config={setting}" for setting in settings]
    return subprocess.call(command)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--count", type=int, default=200, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=1, help="chooses the sample")
    parser.add_argument("--runner", metavar="TEST_BINARY", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.runner:
        return run_groups(PARTS[options.part], options.runner)
    return mutate(options.part, options.count, options.seed)


if __name__ == "__main__":
    sys.exit(main())
