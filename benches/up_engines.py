#!/usr/bin/env python3
"""Times zpop beside other engines of unified-planning, from the call of `solve` to its plan.

A suite is a file with a domain and a problem on each line. Its domains are sampled evenly, and so are the tasks of
each. Reading is not timed, and the library's validators check each plan. It needs the wheel, and the packages
up-fast-downward, up-aries and up-enhsp.
"""

import argparse
import warnings
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import TypeVar

from unified_planning.engines.plan_validator import SequentialPlanValidator, TimeTriggeredPlanValidator
from unified_planning.io import PDDLReader
from unified_planning.model import Problem
from unified_planning.plans import Plan, PlanKind
from unified_planning.shortcuts import OneshotPlanner, get_environment

from peers import listed, print_table

PEERS = {"classical": ["fast-downward", "aries"], "numeric": ["enhsp", "aries"], "temporal": ["aries"]}

# Seconds to a valid plan, or why there is none.
Outcome = float | str
T = TypeVar("T")


def sample(suite: Path, domains: int, tasks: int) -> Iterator[tuple[Path, Path]]:
    folders: dict[Path, list[tuple[Path, Path]]] = {}
    for domain, problem in listed(suite):
        folders.setdefault(problem.parent, []).append((domain, problem))
    for folder in spread(list(folders.values()), domains):
        yield from spread(folder, tasks)


def spread(items: list[T], most: int) -> list[T]:
    count = min(most, len(items))
    return [items[number * len(items) // count] for number in range(count)]


def is_valid(problem: Problem, plan: Plan) -> bool:
    if plan.kind == PlanKind.PARTIAL_ORDER_PLAN:
        plan = plan.convert_to(PlanKind.SEQUENTIAL_PLAN, problem)
    validator = SequentialPlanValidator() if plan.kind == PlanKind.SEQUENTIAL_PLAN else TimeTriggeredPlanValidator()
    # They do not declare undefined values, though they reject a plan that reads one.
    validator.skip_checks = True
    return bool(validator.validate(problem, plan).status)


def measure(engine: str, problem: Problem, timeout: float) -> Outcome:
    # An engine may fill in the problem's starting values, which would slow the next, and may leave files behind.
    own = problem.clone()
    with TemporaryDirectory() as folder, chdir(folder), OneshotPlanner(name=engine) as planner:
        if not planner.supports(problem.kind):
            return "unsupported"
        try:
            started = perf_counter()
            result = planner.solve(own, timeout=timeout)
            seconds = perf_counter() - started
            if result.plan is None:
                return str(result.status.name).lower()
            return seconds if is_valid(own, result.plan) else "invalid"
        except Exception as error:  # noqa: BLE001 (one engine's crash is a result)
            return type(error).__name__


def compare(kind: str, tasks: Iterator[tuple[Path, Path]], timeout: float) -> None:
    engines = ["zpop", *PEERS[kind]]
    rows, runs = [], []
    for domain, path in tasks:
        name = f"{path.parent.name}/{path.stem}"
        try:
            problem = PDDLReader().parse_problem(str(domain), str(path))
        except Exception as error:  # noqa: BLE001 (its parser raises many types)
            print(f"The library cannot read {name}: {type(error).__name__}\n")
            continue
        runs.append([measure(engine, problem, timeout) for engine in engines])
        rows.append([name, *(f"{each:.3f}" if isinstance(each, float) else each for each in runs[-1])])
    columns = [[run[number] for run in runs] for number in range(len(engines))]
    rows.append(["solved", *(str(sum(isinstance(each, float) for each in column)) for column in columns)])
    rows.append(["time over zpop's, where both solve", *(ratio(column, columns[0]) for column in columns)])
    print_table([f"{kind}, seconds", *engines], rows)


def ratio(theirs: list[Outcome], ours: list[Outcome]) -> str:
    ratios = [a / b for a, b in zip(theirs, ours, strict=True) if isinstance(a, float) and isinstance(b, float)]
    return f"{geometric_mean(ratios):.1f}" if ratios else "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for kind in PEERS:
        parser.add_argument(f"--{kind}", type=Path, metavar="SUITE")
    parser.add_argument("--domains", type=int, default=3, help="of each suite")
    parser.add_argument("--tasks", type=int, default=2, help="of each domain")
    parser.add_argument("--timeout", type=float, default=3, help="in seconds")
    options = parser.parse_args()
    kinds = [kind for kind in PEERS if getattr(options, kind)]
    if not kinds:
        parser.error("give a suite")
    warnings.simplefilter("ignore")
    environment = get_environment()
    environment.credits_stream = None
    environment.factory.add_engine("zpop", "zpop.up", "ZpopEngine")
    if missing := {peer for kind in kinds for peer in PEERS[kind]} - set(environment.factory.engines):
        parser.error(f"pip install {' '.join(f'up-{peer}' for peer in sorted(missing))}")
    for kind in kinds:
        compare(kind, sample(getattr(options, kind), options.domains, options.tasks), options.timeout)


if __name__ == "__main__":
    main()
