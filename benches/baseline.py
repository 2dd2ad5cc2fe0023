#!/usr/bin/env python3
"""Sets the paper's planner against an older zpop, which BASELINE names. ZPOP is as in peers.py.

Runs alternate, each a new process. A ratio is the median of the pairs' ratios, and above 1 means
that ZPOP is faster. The two must give the same plan and counts, or the script fails.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median, quantiles

from peers import print_table, program

SHORT = [("trains3", "zlifo"), ("fixit", "zlifo")]
LONG = [("trains3", "lc"), ("trains3", "lcfr")]


@dataclass
class Timing:
    search: float
    process: float
    outcome: object


def solve(binary: Path, options: list[str]) -> Timing:
    started = time.perf_counter()
    finished = subprocess.run([binary, "solve", "--format", "json", *options], capture_output=True, check=False)
    seconds = time.perf_counter() - started
    result = json.loads(finished.stdout)
    stats, plan = result["stats"], result["plan"] or {"steps": []}
    steps = [(step["action"], step["args"]) for step in plan["steps"]]
    return Timing(stats["search_seconds"], seconds, (result["status"], stats["generated"], stats["explored"], steps))


def cells(pairs: list[tuple[float, float]]) -> list[str]:
    ratios = [old / new for old, new in pairs]
    low, _, high = quantiles(ratios, n=4, method="inclusive")
    times = [f"{1000 * median(side):.3g}" for side in zip(*pairs, strict=True)]
    return [" / ".join(times), f"**{median(ratios):.3g}** ({low:.3g} to {high:.3g})"]


def row(example: str, flaws: str, domains: str, rounds: int, max_plans: int) -> list[str]:
    options = f"--example {example} --preset paper --flaws {flaws} --domains {domains} --max-plans {max_plans}".split()
    old, new = program("BASELINE"), program("ZPOP")
    pairs = []
    for turn in range(rounds):
        # Whichever goes second finds warmer caches, so each goes first in turn.
        timings = {at: solve([old, new][at], options) for at in ([0, 1], [1, 0])[turn % 2]}
        if timings[0].outcome != timings[1].outcome:
            sys.exit(f"{options}: {timings[0].outcome} became {timings[1].outcome}")
        pairs.append((timings[0], timings[1]))
    search = cells([(a.search, b.search) for a, b in pairs])
    return [example, f"`{flaws}`", domains, *search, *cells([(a.process, b.process) for a, b in pairs])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=100, help="a twentieth as many for the long runs")
    parser.add_argument("--max-plans", type=int, default=300_000)
    parser.add_argument("--domains", nargs="+", choices=["off", "on"], default=["off", "on"])
    args = parser.parse_args()
    cases = [(*case, args.rounds) for case in SHORT] + [(*case, args.rounds // 20) for case in LONG]
    rows = [
        row(example, flaws, domains, max(2, rounds), args.max_plans)
        for domains in args.domains
        for example, flaws, rounds in cases
    ]
    header = ["task", "flaws", "domains", "search ms, old / new", "ratio (quartiles)"]
    print_table([*header, "process ms, old / new", "ratio (quartiles)"], rows)


if __name__ == "__main__":
    main()
