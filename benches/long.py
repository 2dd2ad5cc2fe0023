#!/usr/bin/env python3
"""Threads, shards and checkpoints. It needs two idle cores, 5 GiB and about ten minutes. See peers.py for ZPOP.

Name parts to run only those: threads, shards, checkpoints. `--tiny` only tries the script."""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median
from threading import Event, Thread
from typing import Any

from peers import print_table, program

IS_TINY = "--tiny" in sys.argv
ROUNDS = 1 if IS_TINY else 3
# Seconds on one core, for processes that trade cores.
TURN = 0.25


@dataclass
class Solved:
    seconds: float
    cpu_seconds: float
    stats: dict[str, Any]


def pigeons(folder: Path, count: int) -> str:
    """One pigeon more than there are holes: a fixed amount of work, which ends in a proof."""
    names = [f"x{n}" for n in range(count)]
    file = folder / f"pigeons-{count}.pddl"
    file.write_text(f"""
        (define (domain pigeons) (:predicates (empty ?h) (home ?x))
          (:action settle :parameters (?x ?h) :precondition (empty ?h) :effect (and (home ?x) (not (empty ?h)))))
        (define (problem pigeons-{count}) (:domain pigeons) (:objects {" ".join(names)})
          (:init {" ".join(f"(empty {x})" for x in names[1:])})
          (:goal (and {" ".join(f"(home {x})" for x in names)})))""")
    return str(file)


def trade_cores(process: int, seat: int, ended: Event) -> None:
    """Moves a process between two cores, opposite the one in the other seat. The cores of a shared
    machine can differ by a fifth for a minute, which would hide a difference of a hundredth."""
    cores = sorted(os.sched_getaffinity(0))[:2]
    while not ended.wait(TURN - time.monotonic() % TURN):
        core = cores[(round(time.monotonic() / TURN) + seat) % len(cores)]
        with suppress(ProcessLookupError, FileNotFoundError):
            for thread in os.listdir(f"/proc/{process}/task"):
                os.sched_setaffinity(int(thread), {core})


def solve(options: str, seat: int | None = None) -> Solved:
    command = [str(program("ZPOP")), "solve", "--preset", "paper", "--format", "json", "--time-limit", "10m"]
    began = time.perf_counter()
    with subprocess.Popen(command + options.split(), stdout=subprocess.PIPE) as child:
        assert child.stdout
        ended = Event()
        if seat is not None:
            Thread(target=trade_cores, args=(child.pid, seat, ended), daemon=True).start()
        result = json.load(child.stdout)
        ended.set()
        usage = os.wait4(child.pid, 0)[2]
    if result["status"] in ("time-limit", "memory-limit"):
        sys.exit(f"{options}: {result['status']}")
    return Solved(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, result["stats"])


def side_by_side(first: str, second: str, trading: bool = False) -> list[Solved]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(solve, [first, second], [0, 1] if trading else [None, None]))


def spread(values: list[float]) -> str:
    return f"{median(values):.3f} ({min(values):.3f} to {max(values):.3f})"


def threads(folder: Path) -> list[list[str]]:
    task, rows = pigeons(folder, 8 if IS_TINY else 10), []
    for search in ["best-first --memory-limit 2200M", "bounded --memory-limit 64M", "ida", "rbfs"]:
        options, ratios = f"{task} --search {search}", []
        for _ in range(ROUNDS):
            apart = mean(run.seconds for run in side_by_side(options, options))
            ratios.append(apart / 2 / solve(f"{options} --threads 2").seconds)
        rows.append([f"Throughput of two threads over two processes, `--search {search}`", spread(ratios)])
    return rows


def shards(folder: Path) -> list[list[str]]:
    task = pigeons(folder, 9)
    plans = [solve(f"{task} --shard {index}/7").stats["generated"] for index in range(1, 8)]
    return [
        [
            "Plans made by seven shards of pigeons 9, over one run's",
            f"{sum(plans) / solve(task).stats['generated']:.4f}",
        ],
        ["The largest of those shards, over their mean", f"{max(plans) / mean(plans):.3f}"],
    ]


def checkpoints(folder: Path) -> list[list[str]]:
    lengths = [5_000_000] if IS_TINY else [1_000_000_000, 3_000_000_000]
    return [row for plans in lengths for row in saving(folder, plans)]


def saving(folder: Path, plans: int) -> list[list[str]]:
    """The two runs share the machine's slow spells. Each fills its arenas and goes on in linear space, so
    the whole journal is written within a minute or two, and the last save counts as well."""
    limit, every = ("64M", "0.2s") if IS_TINY else ("2200M", "60s")
    options, file = f"{pigeons(folder, 12)} --memory-limit {limit} --max-plans {plans}", folder / f"saved-{plans}"
    saved, plain = side_by_side(f"{options} --checkpoint {file} --checkpoint-every {every}", options, trading=True)
    counts = [[run.stats[name] for name in ("generated", "explored", "switched_at")] for run in (saved, plain)]
    if counts[0] != counts[1]:
        sys.exit(f"a checkpoint has changed the counts: {counts}")
    mebibytes = f"{file.stat().st_size / 2**20:.0f} MiB"
    again = solve(f"{options} --checkpoint {file}")
    return [
        [
            f"Time with a checkpoint every {every} over time without, {plans:,} plans under {limit}",
            f"{saved.seconds / plain.seconds:.3f}",
        ],
        ["The same in CPU time", f"{saved.cpu_seconds / plain.cpu_seconds:.3f}"],
        [
            "That run's time and peak memory",
            f"{saved.seconds:.0f} s, {saved.stats['peak_memory_bytes'] / 2**20:.0f} MiB",
        ],
        ["Its file, and the time to take that up and save it again", f"{mebibytes}, {again.seconds:.1f} s"],
    ]


def main() -> None:
    parts = {part.__name__: part for part in (threads, shards, checkpoints)}
    names = [name for name in sys.argv[1:] if name != "--tiny"] or list(parts)
    if unknown := set(names) - set(parts):
        sys.exit(f"there is no part {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        rows = [row for name in names for row in parts[name](Path(folder))]
    print_table(["measure", "median (least to most)"], rows)


if __name__ == "__main__":
    main()
