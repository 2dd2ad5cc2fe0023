"""Runs zpop and its peers, which the environment names. Nothing is built here.

ZPOP    zpop's binary (default: target/release/zpop)
VHPOP   VHPOP's binary
LAMA    Fast Downward's fast-downward.py, which this Python must be able to run
VAL     VAL's Validate
"""

import json
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent

Task = tuple[Path, Path]
Command = list[str | Path]


@dataclass
class Run:
    seconds: float
    peak_bytes: int
    output: str


def program(name: str) -> Path:
    default = ROOT / "target/release/zpop" if name == "ZPOP" else ""
    path = Path(os.environ.get(name, default))
    if not path.is_file():
        sys.exit(f"set {name} to the path of that program")
    return path.resolve()


def run(command: Command, seconds: float = 600, memory: int | None = None) -> Run:
    """Runs a program in an empty folder, and ends it and its children when the time is up."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT, start_new_session=True)
        # zpop and Kairos keep their own limits, and take only half of any address space that they are allowed.
        if memory is not None:
            resource.prlimit(child.pid, resource.RLIMIT_AS, (memory, memory))
        timer = threading.Timer(seconds, os.killpg, (child.pid, signal.SIGKILL))
        timer.start()
        _, child.returncode, usage = os.wait4(child.pid, 0)
        elapsed = time.perf_counter() - started
        timer.cancel()
        output.seek(0)
        return Run(elapsed, usage.ru_maxrss * 1024, output.read())


def zpop(task: Task, options: str) -> Command:
    return [program("ZPOP"), "solve", *task, "--format", "json", *options.split()]


def vhpop(task: Task, options: str) -> Command:
    return [program("VHPOP"), *options.split(), *task]


def lama(task: Task, plan: str | Path = "plan") -> Command:
    return [sys.executable, program("LAMA"), "--plan-file", plan, "--alias", "lama-first", *task]


def zpop_result(finished: Run) -> dict[str, Any]:
    """Warnings come before the result."""
    result: dict[str, Any] = json.loads(finished.output.splitlines()[-1])
    return result


def number_after(label: str, finished: Run) -> int:
    found = re.search(rf"{label}: (\d+)", finished.output)
    if not found:
        sys.exit(f"no `{label}` in:\n{finished.output}")
    return int(found[1])


def listed(file: Path) -> list[tuple[Path, ...]]:
    """The files of each task in a list, which has one task a line, relative to its own folder."""
    lines = (line.partition("#")[0].split() for line in file.read_text().splitlines())
    return [tuple(file.parent / name for name in names) for names in lines if names]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print()
