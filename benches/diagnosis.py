#!/usr/bin/env python3
"""Breaks solvable tasks by seed, one slip each, and judges what `zpop solve` says of those left without a plan.

    benches/diagnosis.py LIST... [--seeds 0..100] [--slips drop-atom,wrong-type] [--keep FOLDER]

A list has one `domain problem` pair a line. The first few tasks of each of its domains are used. The judge does not
take a repair on trust: it makes the changes in the text, and plans again. It counts only what is on the first screen.
"""

import argparse
import copy
import json
import resource
import statistics
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

from peers import Task, listed, print_table, program
from slips import SLIPS, Form, Model, Slip, parse, text

SCREEN_LINES = 24
TASKS_A_DOMAIN = 3
VERDICTS = ["first repair undoes it", "a later one does", "another repair works", "only named", "missed"]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def solve(model: Model, folder: Path, options: str) -> tuple[str, str, float]:
    """Standard output, standard error and the processor time."""
    for name, form in [("domain.pddl", model.domain), ("problem.pddl", model.problem)]:
        (folder / name).write_text("(" + "\n".join(map(text, form)) + ")\n")
    command = [str(program("ZPOP")), "solve", "domain.pddl", "problem.pddl", "--without", "improvement"]
    before = processor_seconds()
    run = subprocess.run(command + options.split(), cwd=folder, capture_output=True, text=True, check=False)
    return run.stdout, run.stderr, processor_seconds() - before


def result(model: Model, folder: Path, options: str) -> tuple[dict[str, Any], float]:
    output, _, seconds = solve(model, folder, f"--format json {options}")
    return json.loads(output) if output else {"status": "refused"}, seconds


def parts(form: Form) -> Iterator[Form]:
    if isinstance(form, list):
        yield form
        for part in form:
            yield from parts(part)


def same(first: Form, second: Form) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(same, first, second))
    try:
        return bool(first == second or float(first) == float(second))
    except (TypeError, ValueError):
        return False


def repaired(model: Model, changes: list[dict[str, Any]]) -> Model:
    model = copy.deepcopy(model)
    for change in changes:
        if change["section"] in (":objects", ":constants"):
            name, kind = change["add"].split(" - ")
            model.retype(name, kind, change["section"])
            continue
        whole = model.part(change["section"], change["action"])
        old, new = (change[key] and parse(change[key]) for key in ("remove", "add"))
        if old is None and "nested" in change:
            scope = [form for form in parts(whole) if form[:1] in (["when"], ["forall"])][change["nested"] - 1]
            scope[2] = ["and", scope[2], new]
        elif old is None:
            whole.append(new)
        else:
            holders = list(parts(whole))
            if change["section"] == ":precondition":
                effects = parts(model.part(":effect", change["action"]))
                holders += [part for form in effects if form[:1] == ["when"] for part in parts(form[1])]
            for holder in (it for it in holders if it[:1] != ["not"]):
                kept = [it for it in holder if not same(it, old) or new or holder[0] != ":init"]
                holder[:] = [(new or ["and"]) if same(it, old) else it for it in kept]
    return model


def undoes(slip: Slip, changes: list[dict[str, Any]]) -> bool:
    """A number counts as undone if the same one is changed, to whatever value."""

    def core(formula: str | None) -> Form:
        form = formula and parse(f"({formula})")[-1 if formula.startswith("(") else slice(None)]
        if form and form[0] in ("=", "at") and any(isinstance(part, list) for part in form):
            return next(part for part in form if isinstance(part, list))
        return form

    change = changes[0]
    said = (change["action"], core(change["remove"]), core(change["add"]))
    is_in_goal = change["section"] == ":goal"
    return said == (slip.action, core(slip.now), core(slip.was)) and is_in_goal == (slip.section == ":goal")


def is_evasive(model: Model, changes: list[dict[str, Any]]) -> bool:
    """Giving a goal up, or putting it in the start, says nothing of the slip."""
    goals = {text(form) for form in parts(model.part(":goal"))}
    return any(it["add"] in goals if it["section"] == ":init" else it["section"] == ":goal" for it in changes)


def judge(model: Model, slip: Slip, diagnosis: dict[str, Any], folder: Path, limits: str) -> str:
    output, warnings, _ = solve(model, folder, limits)
    screen = "\n".join((warnings + output).splitlines()[-SCREEN_LINES:])
    verdicts = []
    for place, repair in enumerate(it for it in diagnosis["repairs"] if it["text"] in screen):
        status = result(repaired(model, repair["changes"]), folder, f"{limits} --without diagnosis")[0]["status"]
        if status != "solved":
            print(f"  {status}, though it says: {repair['text']}")
        elif undoes(slip, repair["changes"]):
            verdicts.append(min(place, 1))
        elif not is_evasive(model, repair["changes"]):
            verdicts.append(2)
    culprit = slip.now or slip.was or ""
    is_named = culprit in diagnosis["missing"] + diagnosis["undefined"] + diagnosis["goals"] and culprit in screen
    return VERDICTS[min([*verdicts, 3 if is_named else 4])]


@cache
def solvable(task: Task, folder: Path, limits: str) -> Model | None:
    model = Model(*(parse(file.read_text(errors="replace")) for file in task))
    return model if result(model, folder, f"{limits} --max-plans 20000")[0]["status"] == "solved" else None


def domains(lists: list[Path]) -> list[list[Task]]:
    tasks: dict[Path, list[Task]] = defaultdict(list)
    for file in lists:
        for domain, problem in listed(file):
            tasks[problem.parent].append((domain, problem))
    return [found[:TASKS_A_DOMAIN] for found in tasks.values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("lists", type=Path, nargs="+")
    parser.add_argument("--seeds", default="0..100")
    parser.add_argument("--slips", default=",".join(list(SLIPS)[:5]), help=f"of {', '.join(SLIPS)}")
    parser.add_argument("--limits", default="--time-limit 10s --memory-limit 2G")
    parser.add_argument("--keep", type=Path, help="where to keep the tasks that are left without a plan")
    args = parser.parse_args()
    pool, kinds = domains(args.lists), args.slips.split(",")
    counts: dict[str, Counter[str]] = {kind: Counter() for kind in [*kinds, "all"]}
    added, used = [], set()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed in range(*map(int, args.seeds.split(".."))):
            random, kind = Random(seed), kinds[seed % len(kinds)]
            for _ in range(200):
                task = random.choice(random.choice(pool))
                model = copy.deepcopy(solvable(task, folder, args.limits))
                if model and (slip := SLIPS[kind](model, random)) and slip.was != slip.now:
                    break
            else:
                continue
            used.add(task[1].parent)
            plain, plain_seconds = result(model, folder, f"{args.limits} --without diagnosis")
            outcomes = ["broken"]
            if plain["status"] not in ("solved", "refused"):
                full, seconds = result(model, folder, args.limits)
                added.append(seconds - plain_seconds)
                verdict = judge(model, slip, full["diagnosis"], folder, args.limits)
                outcomes += ["without a plan", verdict]
                print(seed, task[1].parent.name, kind, full["status"], f"{added[-1]:.2f} s:", verdict, flush=True)
                if args.keep:
                    (kept := args.keep / str(seed)).mkdir(parents=True, exist_ok=True)
                    solve(model, kept, "--max-plans 0 --without diagnosis")
                    (kept / "result.json").write_text(json.dumps({"slip": vars(slip), **full}))
            counts[kind].update(outcomes)
            counts["all"].update(outcomes)
    columns = ["broken", "without a plan", *VERDICTS]
    print_table(["slip", *columns], [[kind, *(str(count[it]) for it in columns)] for kind, count in counts.items()])
    if added:
        median, worst = 1e3 * statistics.median(added), 1e3 * max(added)
        print(
            f"{len(used)} domains. Diagnosis adds {median:.0f} ms of processor time at the median, {worst:.0f} at worst."
        )


if __name__ == "__main__":
    main()
