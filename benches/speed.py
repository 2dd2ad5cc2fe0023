#!/usr/bin/env python3
"""Makes the table of speed and memory against VHPOP and LAMA. See peers.py for the environment.

Each ratio comes from runs that alternate, each a new process. The table gives the median of the
ratios, and their least and greatest.
"""

import argparse
from collections.abc import Callable
from statistics import median

from peers import ROOT, Task, lama, number_after, print_table, run, vhpop, zpop, zpop_result

TASKS: dict[str, Task] = {
    name: (ROOT / f"domains/{world}/domain.pddl", ROOT / f"domains/{world}/{name.lower()}.pddl")
    for name, world in [("Trains3", "trains"), ("Fixit", "flat-tire")]
}
PAPER = "--preset paper --domains off --search best-first"
UCPOP = "--preset ucpop --search best-first"

Measure = Callable[[], float]


def zpop_rate(task: Task, options: str) -> float:
    stats = zpop_result(run(zpop(task, options)))["stats"]
    return float(stats["generated"] / stats["search_seconds"])


def vhpop_rate(task: Task) -> float:
    finished = run(vhpop(task, "-v1 -W0 -h S+OC/LIFO -f ZLIFO"))
    return 1000 * number_after("Plans generated", finished) / number_after("Time", finished)


def zpop_bytes(task: Task) -> float:
    stats = zpop_result(run(zpop(task, f"{UCPOP} --max-plans 5000000")))["stats"]
    return float(stats["peak_memory_bytes"] / stats["generated"])


def vhpop_bytes(task: Task) -> float:
    finished = run(vhpop(task, "-v1 -W0 -h UCPOP/LIFO -f DSep-LIFO -l 200000"))
    return finished.peak_bytes / number_after("Plans generated", finished)


def seconds_to_solve(task: Task, is_lama: bool, options: str = "") -> float:
    finished = run(lama(task) if is_lama else zpop(task, options))
    assert "Solution found" in finished.output if is_lama else zpop_result(finished)["plan"]
    return finished.seconds


def row(name: str, rounds: int, first: Measure, second: Measure) -> list[str]:
    pairs = [(first(), second()) for _ in range(rounds)]
    ratios = [a / b for a, b in pairs]
    figures = [
        f"{median(side):,.0f}" if median(side) >= 100 else f"{median(side):.3g}" for side in zip(*pairs, strict=True)
    ]
    return [name, *figures, f"**{median(ratios):.3g}**", f"{min(ratios):.3g} to {max(ratios):.3g}"]


def rows_for(name: str, task: Task, rounds: int) -> list[list[str]]:
    # LIFO needs far more plans, so both strategies stop at as many as ZLIFO needs.
    plans = zpop_result(run(zpop(task, PAPER)))["stats"]["generated"]

    def nanoseconds(flaws: str) -> Measure:
        return lambda: 1e9 / zpop_rate(task, f"{PAPER} --flaws {flaws} --max-plans {plans}")

    def whole_process(ours: str, options: str) -> list[str]:
        return row(
            f"Milliseconds for the whole process on {name}: LAMA, {ours}",
            rounds,
            lambda: 1000 * seconds_to_solve(task, True),
            lambda: 1000 * seconds_to_solve(task, False, options),
        )

    return [
        row(f"Plans a second on {name}: zpop, VHPOP", rounds, lambda: zpop_rate(task, PAPER), lambda: vhpop_rate(task)),
        row(f"Nanoseconds a plan on {name}: ZLIFO, LIFO", rounds, nanoseconds("zlifo"), nanoseconds("lifo")),
        whole_process("zpop's first plan", "--without improvement"),
        whole_process("zpop's default", ""),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=11, help="a third as many for the long runs")
    rounds: int = parser.parse_args().rounds
    few, trains3 = max(1, rounds // 3), TASKS["Trains3"]

    def rate_over(plans: int) -> Measure:
        return lambda: zpop_rate(trains3, f"{UCPOP} --max-plans {plans}")

    short = [rows_for(name, task, rounds) for name, task in TASKS.items()]
    long = [
        row(
            "Peak bytes a plan on Trains3: VHPOP, zpop", few, lambda: vhpop_bytes(trains3), lambda: zpop_bytes(trains3)
        ),
        row("Plans a second on Trains3: over 20 million, over 200,000", few, rate_over(20_000_000), rate_over(200_000)),
    ]
    rows = [one for both in zip(*short, strict=True) for one in both] + long
    print_table(["measure", "first", "second", "ratio", "spread"], rows)


if __name__ == "__main__":
    main()
