#!/usr/bin/env python3
"""The peak memory of every command and format under tight limits, as a share of the limit.

Each TASK is a list with one `domain problem` pair a line, relative to its folder, or one `.pddl` file that holds both.
`solve` first looks for each task's plan with plenty of memory, and `validate` and `deorder` are measured on that plan.
The peak is the system's own figure for the process. The exit code is 1 if a run passed its limit, crashed or hung.
It needs GNU time. See peers.py for ZPOP.
"""

import argparse
import itertools
import os
import random
import signal
import subprocess
import sys
import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from peers import Command, listed, print_table, program

Files = tuple[Path, ...]

PLAN_FORMATS = ["text --explain", "json --explain", "dot", "svg", "html"]
DATA_FORMATS = ["text", "json"]
COMMANDS = [
    *(f"solve --format {name}" for name in PLAN_FORMATS),
    "solve --preset paper",
    "solve --threads 4",
    *(f"deorder --format {name}" for name in PLAN_FORMATS),
    *(f"analyze --format {name}" for name in DATA_FORMATS),
    *(f"validate --format {name}" for name in DATA_FORMATS),
    *(f"profile --duration 0s --format {name}" for name in DATA_FORMATS),
    "profile --duration 0s --flamegraph flame.svg",
]
NEED_A_PLAN = ("validate", "deorder")
LIMITS = [16, 24, 32, 64, 128, 512]
PLENTY = "2G"

# An answer, a limit, or a task that the command does not take.
PROPER_EXITS = {0, 11, 12, 22, 23, 34}
MEMORY_LIMIT = 22
# A run that outlasts its time limit by this many seconds has hung.
PATIENCE = 10


@dataclass
class Measurement:
    task: Files
    command: str
    limit: int
    peak_bytes: int
    code: int
    cpu_seconds: float

    def share(self) -> float:
        return self.peak_bytes / (self.limit << 20)

    def is_fault(self) -> bool:
        return self.share() > 1 or self.code not in PROPER_EXITS


def tasks_in(path: Path) -> list[Files]:
    path = path.resolve()
    return [(path,)] if path.suffix == ".pddl" else listed(path)


def measure(task: Files, command: str, limit: int, seconds: float, plan: Path) -> Measurement:
    words: Command = [program("ZPOP"), *command.split(), *task, *([plan] if command.startswith(NEED_A_PLAN) else [])]
    # Linux counts what a parent held when it forked toward its child's peak, and Python holds about as much as the
    # lowest limit. GNU time, in between, holds next to nothing.
    timed: Command = ["time", "--quiet", "--format=%M", "--output=peak", *words]
    child = subprocess.Popen(
        [*timed, f"--memory-limit={limit}M", f"--time-limit={seconds}"],
        cwd=plan.parent,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    timer = threading.Timer(seconds + PATIENCE, os.killpg, (child.pid, signal.SIGKILL))
    timer.start()
    _, status, usage = os.wait4(child.pid, 0)
    timer.cancel()
    child.returncode = os.waitstatus_to_exitcode(status)
    kibibytes = int((plan.parent / "peak").read_text() or 0)
    return Measurement(task, command, limit, kibibytes << 10, child.returncode, usage.ru_utime + usage.ru_stime)


def measure_task(task: Files, cases: list[tuple[str, int]], seconds: float) -> list[Measurement]:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan"
        if any(command.startswith(NEED_A_PLAN) for command, _ in cases):
            options = [f"--plan-file={plan}", f"--memory-limit={PLENTY}", f"--time-limit={seconds}"]
            subprocess.run([program("ZPOP"), "solve", *task, *options], capture_output=True, check=False)
        possible = [case for case in cases if plan.exists() or not case[0].startswith(NEED_A_PLAN)]
        return [measure(task, command, limit, seconds, plan) for command, limit in possible]


def deal(cases: list[tuple[str, int]], each: int | None, chance: random.Random) -> Iterator[list[tuple[str, int]]]:
    """Each task's cases. In a rotation every case has a turn before any has a second."""
    deck = itertools.cycle(chance.sample(cases, len(cases)))
    while True:
        yield cases if each is None else list(itertools.islice(deck, min(each, len(cases))))


def report(measurements: list[Measurement], commands: list[str], limits: list[int]) -> None:
    shares: dict[tuple[str, int], list[float]] = defaultdict(list)
    for one in measurements:
        shares[one.command, one.limit].append(one.share())
    rows = []
    for command in commands:
        own = [one for one in measurements if one.command == command]
        greatest = [f"{max(shares[command, limit]):.1%}" if shares[command, limit] else "" for limit in limits]
        rows.append([f"`{command}`", str(len(own)), str(sum(one.code == MEMORY_LIMIT for one in own)), *greatest])
    print_table(["command", "runs", "exit 22", *(f"{limit}M" for limit in limits)], rows)

    faults = [one for one in measurements if one.is_fault()]
    tasks, cpu_seconds = len({one.task for one in measurements}), sum(one.cpu_seconds for one in measurements)
    print(f"{len(measurements)} runs on {tasks} tasks, in {cpu_seconds:.0f} s of CPU time.", end=" ")
    print(f"Greatest share: {max(map(Measurement.share, measurements), default=0):.1%}. Faults: {len(faults)}.")
    for one in faults:
        print(f"{one.share():.1%}, exit {one.code}: zpop {one.command} --memory-limit {one.limit}M", *one.task)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tasks", nargs="+", type=Path, metavar="TASK")
    parser.add_argument("--limits", nargs="+", type=int, default=LIMITS, metavar="MIB")
    parser.add_argument("--only", default="", metavar="TEXT", help="just the commands that have this text")
    parser.add_argument("--seconds", type=float, default=1, help="the time limit of each run (default: 1)")
    parser.add_argument("--sample", type=int, metavar="N", help="just N of the tasks, drawn at random")
    parser.add_argument("--rotate", type=int, metavar="N", help="give each task just N pairs of a command and a limit")
    parser.add_argument("--seed", type=int, default=0, help="of the sample and the rotation")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()

    commands = [command for command in COMMANDS if args.only in command]
    if not commands:
        parser.error(f"no command has `{args.only}`")
    chance = random.Random(args.seed)
    tasks = [task for path in args.tasks for task in tasks_in(path)]
    if args.sample is not None:
        tasks = chance.sample(tasks, min(args.sample, len(tasks)))
    hands = deal(list(itertools.product(commands, args.limits)), args.rotate, chance)
    with ThreadPoolExecutor(args.jobs) as pool:
        by_task = pool.map(measure_task, tasks, hands, itertools.repeat(args.seconds))
        measurements = list(itertools.chain.from_iterable(by_task))
    report(measurements, commands, args.limits)
    sys.exit(any(one.is_fault() for one in measurements))


if __name__ == "__main__":
    main()
