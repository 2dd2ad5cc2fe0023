#!/usr/bin/env python3
"""Time and memory a plan as tasks grow, and across 64 objects and 64 steps. See peers.py for ZPOP."""

import tempfile
from pathlib import Path
from statistics import median

from peers import ROOT, Command, print_table, program, run, zpop_result

ROUNDS = 7
OPTIONS = "--preset paper --search best-first --max-plans 1000000 --format json"
TRAINS3_OBJECTS = 21


def generated(arguments: str) -> tuple[str, str]:
    return f"`generate {arguments}`", run([program("ZPOP"), "generate", *arguments.split()]).output


def padded_trains3(objects: int) -> tuple[str, str]:
    """Objects that nothing mentions leave the search as it is, and only widen the domains."""
    text = "".join((ROOT / f"domains/trains/{name}.pddl").read_text() for name in ["domain", "trains3"])
    idle = " ".join(f"idle{n}" for n in range(objects - TRAINS3_OBJECTS))
    return f"Trains3 with {objects} objects", text.replace("(:objects", f"(:objects {idle}")


def row(name: str, text: str, options: str) -> list[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".pddl") as file:
        Path(file.name).write_text(text)
        command: Command = [program("ZPOP"), "solve", file.name, *f"{OPTIONS} {options}".split()]
        results = [zpop_result(run(command)) for _ in range(ROUNDS)]
    plans, plan = results[0]["stats"]["generated"], results[0]["plan"]
    seconds, peak = (median(r["stats"][key] for r in results) for key in ["search_seconds", "peak_memory_bytes"])
    # In a short search the memory is nearly all the program's own.
    memory = f"{peak / plans:.0f}" if plans > 500_000 else ""
    steps = str(len(plan["steps"])) if plan else "none"
    return [name, f"{plans:,}", steps, f"{1e9 * seconds / plans:,.0f}", f"{peak / (1 << 20):.1f}", memory]


def main() -> None:
    rows = [row(*padded_trains3(objects), "--domains off") for objects in [TRAINS3_OBJECTS, 64, 65, 210]]
    rows += [row(*generated(f"art --width {width}"), "") for width in [10, 31, 32, 33, 100]]
    rows += [row(*generated(f"trains --scale {scale}"), "") for scale in [1, 2, 3, 4, 10]]
    print_table(["task", "plans generated", "steps found", "ns a plan", "peak MiB", "bytes a plan"], rows)


if __name__ == "__main__":
    main()
