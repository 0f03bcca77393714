"""Prints each ratio beside its target. The exit status is 1 if one is missed."""

import sys

from benchmarks import grading

if __name__ == "__main__":
    met = []
    for ratio in grading.measure():
        print(ratio, flush=True)
        met.append(ratio.met)
    sys.exit(0 if all(met) else 1)
