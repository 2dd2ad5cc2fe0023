#!/usr/bin/env python3
"""What a call from Python adds to the planner's own time, and what a thousand calls leave behind.

It needs the wheel installed, and Linux. See peers.py for ZPOP, which should be the program and not the wheel's command.
"""

import gc
import os
import sys
import time
from pathlib import Path
from statistics import median, quantiles
from typing import Any

import zpop

from peers import ROOT, print_table, run, zpop_result
from peers import zpop as command

TASK = ROOT / "domains/trains/domain.pddl", ROOT / "domains/trains/trains3.pddl"
ROUNDS = 101
CASES: dict[str, dict[str, Any]] = {
    "": {},
    "--preset paper": {"preset": "paper"},
    "--preset paper --domains off": {"preset": "paper", "domains": False},
}


def timing(flags: str, options: dict[str, Any]) -> list[str]:
    """A call's time, over that of reading and search in Rust: in that call, and in the program from its start."""
    times = []
    for _ in range(ROUNDS):
        stats = zpop_result(run(command(TASK, flags)))["stats"]
        started = time.perf_counter()
        result = zpop.solve(*TASK, **options)
        times.append((time.perf_counter() - started, result.stats.total_seconds, stats["total_seconds"]))
        if result.stats.generated != stats["generated"]:
            sys.exit(f"{flags}: the counts differ")
    cells = [flags or "default", f"{1000 * median(each[0] for each in times):.2f}"]
    for other in (1, 2):
        low, middle, high = quantiles([each[0] / each[other] for each in times], n=4)
        cells.append(f"**{middle:.2f}** ({low:.2f} to {high:.2f})")
    return cells


def after(calls: int) -> list[int]:
    for _ in range(calls):
        str(zpop.solve(*TASK))
    gc.collect()
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return [pages * os.sysconf("SC_PAGESIZE") >> 10, sys.getallocatedblocks()]


def main() -> None:
    rows = [timing(flags, options) for flags, options in CASES.items()]
    print_table(["Trains3", "call, ms", "over its part in Rust (quartiles)", "over the program's"], rows)
    rows = [[f"{1000 * thousands}", *map(str, after(1000))] for thousands in (1, 2, 3)]
    print_table(["after calls", "resident KiB", "Python's blocks"], rows)


if __name__ == "__main__":
    main()
