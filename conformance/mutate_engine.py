#!/usr/bin/env python3
"""Runs cargo-mutants on a seeded sample of the engine's translator and handlers.

Usage: conformance/mutate_engine.py [COUNT [SEED]]

Cargo runs this script again as the runner of the conformance tests. It then runs them a group at a time, the quickest
first, and stops at the first failure, which is all that a mutant needs.
"""

import os
import random
import re
import resource
import subprocess
import sys

SCOPE: list[str] = ["-p", "seck-vm", "-f", "vm/src/translate/**", "-f", "vm/src/exec/**"]
MEMORY: int = 6 << 30
GROUPS: list[str] = [
    "suite/execution",
    "fixtures/",
    "suite/safety",
    "suite/typing",
    "hosts::",
    "enumerated::",
    "have_every_property",
    "work::",
]


def run_groups(test_binary: str) -> int:
    # A mutant may allocate without end.
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    failures = (subprocess.call([test_binary, "--test-threads=1", group]) for group in GROUPS)
    return 1 if any(failures) else 0


def mutate(count: int, seed: int) -> int:
    names: list[str] = subprocess.check_output(["cargo", "mutants", "--list", *SCOPE], text=True).splitlines()
    sample: list[str] = random.Random(seed).sample(sorted(set(names)), count)
    print(f"{count} of {len(names)} mutants, with the seed {seed}", flush=True)
    command: list[str] = ["cargo", "mutants", *SCOPE, "--baseline=skip", "--timeout=150"]
    command += ["--test-package=seck-conformance", "-C", "--test=conformance"]
    command += [f"--re=^{re.escape(name)}$" for name in sample]
    settings: list[str] = [f"target.'cfg(all())'.runner=['{os.path.abspath(__file__)}', '--runner']"]
    settings += ["profile.dev.debug=false", "profile.dev.package.'*'.opt-level=2"]
    settings += [f"profile.dev.package.seck-{crate}.opt-level=2" for crate in ("spec", "verifier", "assembler")]
    command += [f"-C=--config={setting}" for setting in settings]
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["--runner"]:
        return run_groups(arguments[1])
    numbers: list[int] = [int(argument) for argument in arguments]
    return mutate(count=numbers[0] if numbers else 300, seed=numbers[1] if len(numbers) > 1 else 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
