#!/usr/bin/env python3
"""Sets our counts beside VHPOP's under its heuristics. See peers.py for the environment.

LIST has a domain and a problem on each line, relative to its own folder.
"""

import argparse
import re
from pathlib import Path
from statistics import geometric_mean

from peers import Task, listed, print_table, run, vhpop, zpop, zpop_result

Counts = tuple[int, int] | None


def theirs(task: Task, heuristic: str, flaws: str, limit: int, seconds: float) -> Counts:
    output = run(vhpop(task, f"-v1 -W0 -h {heuristic}/LIFO -f {flaws} -l {limit}"), seconds, 2 << 30).output
    counts = re.search(r"Plans generated: (\d+).*?Plans visited: (\d+)", output, re.DOTALL)
    return (int(counts[1]), int(counts[2])) if counts and "Number of steps" in output else None


def ours(task: Task, heuristic: str, flaws: str, limit: int, seconds: float) -> Counts:
    options = f"--preset paper --domains off --rank S+{heuristic}/LIFO --flaws {flaws} --max-plans {limit}"
    result = zpop_result(run(zpop(task, f"{options} --time-limit {seconds}s")))
    return (result["stats"]["generated"], result["stats"]["explored"]) if result["plan"] else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path, metavar="LIST")
    parser.add_argument("--heuristic", default="ADDR/ADDR_WORK", help="as VHPOP's -h")
    parser.add_argument("--flaws", default="{n,s}LR/{l}MW_add")
    parser.add_argument("--max-plans", type=int, default=10_000)
    parser.add_argument("--seconds", type=float, default=60)
    args = parser.parse_args()
    tasks = [(domain, problem) for domain, problem in listed(args.list.resolve())]
    setting = (args.heuristic, args.flaws, args.max_plans, args.seconds)
    counts = [(theirs(task, *setting), ours(task, *setting)) for task in tasks]
    cells = [[f"{it[0]:,} / {it[1]:,}" if it else "none" for it in pair] for pair in counts]
    print_table(["task", "VHPOP", "zpop"], [[task[1].stem, *row] for task, row in zip(tasks, cells, strict=True)])
    both = [(a, b) for a, b in counts if a and b]
    print(f"Solved: VHPOP {sum(bool(a) for a, _ in counts)}, zpop {sum(bool(b) for _, b in counts)}, both {len(both)}")
    for at, name in enumerate(["generated", "explored"]):
        print(f"zpop over VHPOP, {name}: {geometric_mean(b[at] / a[at] for a, b in both):.2f}")


if __name__ == "__main__":
    main()
