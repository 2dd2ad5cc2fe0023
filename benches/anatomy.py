#!/usr/bin/env python3
"""What `--trace-file` and the anatomy of `zpop profile` cost, as ratios to a plain search.

The first table is in instructions, and needs Valgrind. With --plans N, a second one gives the time and the peak memory
of a profile of that many plans. See peers.py for ZPOP.
"""

import argparse
import re
import sys

from peers import Command, print_table, program, run, zpop_result

SEARCHES = [("trains3", "zlifo"), ("trains1", "lifo"), ("fixit", "zlifo")]


def instructions(function: str, words: Command) -> int:
    """Those inside one function of zpop, with all that it calls."""
    callgrind: Command = [
        "valgrind",
        "--tool=callgrind",
        "--callgrind-out-file=counts",
        f"--toggle-collect=*{function}",
    ]
    output = run([*callgrind, program("ZPOP"), *words]).output
    count = re.search(r"Collected : ([1-9]\d*)", output)
    if not count:
        sys.exit(f"nothing was counted in {function}, which this build may have inlined:\n{output[-2000:]}")
    return int(count[1])


def ratios(example: str, flaws: str) -> list[str]:
    options = f"--example {example} --preset paper --domains off --flaws {flaws}".split()
    plain = instructions("solve_within", ["solve", *options])
    traced = instructions("solve_within", ["solve", *options, "--trace-file", "/dev/null"])
    anatomy = instructions("Anatomy::of", ["profile", *options, "--duration", "0s"])
    return [f"{example}, {flaws}", f"{plain / 1e6:,.1f}", f"{traced / plain:.1f}", f"{anatomy / plain:.1f}"]


def at_length(plans: int, memory: str) -> list[str]:
    options = f"--example trains3 --preset ucpop --max-plans {plans} --memory-limit {memory} --duration 0s"
    finished = run([program("ZPOP"), "profile", *options.split(), "--format", "json"], seconds=3600)
    profile = zpop_result(finished)["profiles"][0]
    peak = finished.peak_bytes / (1 << 20)
    return [f"{profile['generated']:,}", memory, f"{peak:.0f}", f"{1 + profile['anatomy_overhead']:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--plans", type=int, metavar="N")
    parser.add_argument("--memory", default="256M", help="the limit for that profile")
    args = parser.parse_args()
    print_table(["search", "plain, millions", "with `--trace-file`", "the anatomy"], [ratios(*it) for it in SEARCHES])
    if args.plans:
        header = ["plans", "limit", "peak MiB", "the anatomy's time over a plain run's"]
        print_table(header, [at_length(args.plans, args.memory)])


if __name__ == "__main__":
    main()
