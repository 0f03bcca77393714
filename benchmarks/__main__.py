"""Prints each ratio beside its target. The exit status is 1 if one is missed."""

import argparse
import sys
from importlib import import_module

# Each is a module with a `measure()` that yields ratios. Grading is last because it confines
# this process to two cores.
GROUPS = ("simulation", "solvers", "transients", "logs", "widgets", "lectures", "hints", "grading")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help=f"{', '.join(GROUPS)}; by default all"
    )
    named = parser.parse_args().groups
    for group in named:
        if group not in GROUPS:
            parser.error(f"there is no group {group!r}; choose from {', '.join(GROUPS)}")
    missed = 0
    for group in GROUPS:
        if group in named or not named:
            print(group, flush=True)
            for ratio in import_module(f"benchmarks.{group}").measure():
                print(f"  {ratio}", flush=True)
                missed += not ratio.met
    print(f"Targets missed: {missed}." if missed else "Every target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
