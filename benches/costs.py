#!/usr/bin/env python3
"""Works out the ratios of costs in docs/figures.md from logs of `zpop bench`.

Give it the logs of one set of tasks: that of benches/costs/ for --anytime and proofs, and that of
benches/coverage/ for the default. A ratio is a geometric mean over the tasks that both sides solve.
"""

import argparse
import json
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from peers import print_table

Record = dict[str, Any]
# By strategy, and then by domain and task.
Runs = dict[str, dict[tuple[str, str], Record]]

# Fast Downward's exit codes for a task that its translator or its search does not support.
UNSUPPORTED = {31, 34}


def read(logs: list[Path]) -> Runs:
    runs: Runs = {}
    records = [json.loads(line) for log in logs for line in log.read_text().splitlines()]
    for record in sorted(records, key=lambda record: record["finished"]):
        runs.setdefault(record["strategy"], {})[record["domain"], record["task"]] = record
    return runs


def solved(runs: Runs, strategy: str) -> dict[tuple[str, str], Record]:
    return {task: record for task, record in runs.get(strategy, {}).items() if record["status"] == "solved"}


def ratio_row(runs: Runs, field: str, ours: str, peers: list[str]) -> list[str]:
    """Ours over the best of the peers', task by task. Below 1 is better, under `maximize` too."""
    ratios = []
    theirs = [solved(runs, peer) for peer in peers]
    for task, record in solved(runs, ours).items():
        values = [peer[task][field] for peer in theirs if task in peer]
        if values and all(value is not None and value > 0 for value in [record[field], *values]):
            is_maximized = field == "cost" and record.get("maximize")
            ratios.append(max(values) / record[field] if is_maximized else record[field] / min(values))
    figure = f"{geometric_mean(ratios):.3f}" if ratios else "none"
    return [f"{field} of {ours} over {' and '.join(peers)}", str(len(ratios)), figure]


def proof_row(runs: Runs) -> list[str]:
    readable = {task for task, record in runs.get("LM-cut", {}).items() if record["exit_code"] not in UNSUPPORTED}
    ours, theirs = solved(runs, "zpop-anytime"), solved(runs, "LM-cut")
    proved = [task for task in readable if task in ours and ours[task]["optimal"]]
    for task, record in ours.items():
        costs = [peer[task]["cost"] for name in runs if task in (peer := solved(runs, name))]
        sign = -1 if record.get("maximize") else 1
        if record["bound"] is not None and any(c is not None and sign * c < sign * record["bound"] for c in costs):
            print(f"WRONG: a plan for {task} beats the bound {record['bound']}")
    return ["proofs of zpop-anytime over LM-cut", str(len(readable)), f"{len(proved)} over {len(theirs)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", type=Path, nargs="+")
    runs = read(parser.parse_args().logs)
    rows = [
        ratio_row(runs, "cost", "zpop-anytime", [peer for peer in ["LAMA-anytime", "Kairos-anytime"] if peer in runs]),
        ratio_row(runs, "cost", "zpop", ["LAMA"]),
        ratio_row(runs, "cost", "zpop-first", ["LAMA"]),
        ratio_row(runs, "cpu_seconds", "zpop", ["zpop-first"]),
        proof_row(runs),
    ]
    print_table(["measure", "tasks", "figure"], [row for row in rows if row[1] != "0"])


if __name__ == "__main__":
    main()
