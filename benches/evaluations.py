#!/usr/bin/env python3
"""States evaluated a second with the FF heuristic alone: zpop against Fast Downward's `lazy_greedy([ff()])`.

It takes the second task of each domain in LIST. Fast Downward's time is that of its search, after translation and
set-up. zpop's is all that follows grounding. See peers.py for the environment.
"""

import argparse
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from peers import Task, listed, print_table, program, run, zpop, zpop_result

FF_ALONE = "--without lifted,backward,preferred-actions,landmarks,novelty,lookahead,goal-agenda,exploration,shortening"

# A shorter search measures little but its set-up.
FEWEST_STATES = 100


def zpop_rate(task: Task, seconds: float) -> float | None:
    # A run that stops at its second state has done the grounding, and next to nothing else.
    before = zpop_result(run(zpop(task, f"{FF_ALONE} --max-plans 1 --time-limit 10")))["stats"]
    limit = before["total_seconds"] + seconds
    after = zpop_result(run(zpop(task, f"{FF_ALONE} --time-limit {limit:.3f}")))["stats"]
    states, spent = after["explored"] - before["explored"], after["search_seconds"] - before["search_seconds"]
    return states / spent if states >= FEWEST_STATES and spent > 0 else None


def downward_rate(task: Task, seconds: float) -> float | None:
    search = f"lazy_greedy([ff()], max_time={seconds})"
    output = run([sys.executable, program("LAMA"), *task, "--search", search], 8 + seconds, 2 << 30).output
    states, spent = re.search(r"Evaluated (\d+) state", output), re.search(r"Search time: ([\d.]+)s", output)
    return int(states[1]) / float(spent[1]) if states and spent and int(states[1]) >= FEWEST_STATES else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()

    folder: Path = args.list.resolve().parent
    domains: dict[str, list[Task]] = {}
    for domain, problem in listed(args.list.resolve()):
        domains.setdefault(problem.relative_to(folder).parts[0], []).append((domain, problem))

    def rates(name: str) -> tuple[float | None, float | None]:
        task = domains[name][:2][-1]
        theirs = downward_rate(task, args.seconds)
        return theirs and zpop_rate(task, args.seconds), theirs

    with ThreadPoolExecutor(args.jobs) as pool:
        both = {name: (a, b) for name, (a, b) in zip(domains, pool.map(rates, domains), strict=True) if a and b}
    rows = [[name, f"{a:,.0f}", f"{b:,.0f}", f"{a / b:.1f}"] for name, (a, b) in both.items()]
    print_table(["domain", "zpop", "Fast Downward", "ratio"], rows)
    print(f"Geometric mean over {len(both)} of {len(domains)} domains:", end=" ")
    print(f"{geometric_mean(a / b for a, b in both.values()):.2f}")


if __name__ == "__main__":
    main()
