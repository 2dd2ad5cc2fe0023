#!/usr/bin/env python3
"""Sets VAL against the plans of `zpop bench SUITE --keep FOLDER`.

For a plan of zpop's, VAL must accept orders or schedules that it allows: the listed one, the latest, and random ones.
For any other, `zpop validate` must agree with VAL, on the plan and on mutants of it. The exit code is 1 if either
fails. See peers.py for ZPOP and VAL.
"""

import argparse
import json
import random
import re
import sys
import tempfile
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from peers import Command, Task, print_table, program, run

TICKS = 1_000_000
Json = dict[str, Any]
# By step: other steps, and how much later each must start.
Edges = dict[int, list[tuple[int, int]]]


@dataclass(frozen=True)
class Step:
    words: tuple[str, ...]
    start: int | None = None
    duration: int = 0

    def line(self) -> str:
        call = f"({' '.join(self.words)})"
        return call if self.start is None else f"{self.start / TICKS:.6f}: {call} [{self.duration / TICKS:.6f}]"


def ticks(time: float | str) -> int:
    return round(float(time) * TICKS)


def read_steps(text: str) -> list[Step]:
    lines = re.findall(r"(?m)^\s*(?:([\d.]+)\s*:)?\s*\(([^()]*)\)\s*(?:\[(?:d:)?([\d.]+))?", text.lower())
    is_timed = any(duration for _, _, duration in lines)
    return [Step(tuple(call.split()), ticks(at) if is_timed else None, ticks(span or 0)) for at, call, span in lines]


def mutant(steps: list[Step], rng: random.Random) -> list[Step]:
    """A step goes, is repeated, gets another object or duration, or moves, often to where another starts or ends."""
    steps = steps.copy()
    place = rng.randrange(len(steps))
    step, other = steps.pop(place), rng.choice(steps[max(0, place - 4) : place + 4] or [Step(())])
    kind = rng.choice(["drop", "repeat", "object", "duration", "move", "move", "move"])
    if kind == "repeat":
        steps.insert(place, step)
    elif kind == "object":
        like = [it for it in steps if it.words[0] == step.words[0]]
        at = rng.randrange(len(step.words))
        step = replace(step, words=(*step.words[:at], rng.choice(like or [step]).words[at], *step.words[at + 1 :]))
    elif kind == "duration" and step.duration:
        step = replace(step, duration=rng.choice([step.duration // 2, step.duration + TICKS]))
    elif step.start is None:
        place = max(0, place + rng.choice([-5, -2, -1, 1, 2, 5]))
    else:
        start = (other.start or 0) + rng.choice([0, other.duration]) - rng.choice([0, 0, step.duration])
        step = replace(step, start=max(0, start + rng.choice([0, 0, TICKS // 100, -TICKS // 100])))
    return steps if kind == "drop" else [*steps[:place], step, *steps[place:]]


def orders(plan: Json, count: int, rng: random.Random) -> Iterator[list[Step]]:
    """The listed order, the one that always takes the last step that is ready, and random ones."""
    steps = {step["id"]: Step((step["action"], *step["args"])) for step in plan["steps"]}
    later: dict[int, list[int]] = {number: [] for number in steps}
    for first, second in plan["orderings"]:
        later[first].append(second)
    for priority in [{it: -it for it in steps}, {it: it for it in steps}] + [{}] * count:
        waiting = Counter(second for _, second in plan["orderings"])
        ready, order = [number for number in steps if not waiting[number]], []
        while ready:
            number = max(ready, key=priority.__getitem__) if priority else rng.choice(ready)
            ready.remove(number)
            order.append(steps[number])
            waiting.subtract(later[number])
            ready += [it for it in later[number] if not waiting[it]]
        yield order


def pushed(times: dict[int, int], edges: Edges) -> dict[int, int]:
    """The least times from the given ones on that keep the edges."""
    times, pending = times.copy(), deque(times)
    while pending:
        first = pending.popleft()
        for second, gap in edges[first]:
            if times[first] + gap > times[second]:
                times[second] = times[first] + gap
                pending.append(second)
    return times


def schedules(plan: Json, count: int, rng: random.Random) -> Iterator[list[Step]]:
    """The earliest, the latest that keeps the makespan, the latest that may double it, and random ones."""
    durations = {step["id"]: ticks(step["duration"]) for step in plan["steps"]}
    forward: Edges = {number: [] for number in durations}
    backward: Edges = {number: [] for number in reversed(durations)}
    floors, deadlines = dict.fromkeys(durations, 0), dict.fromkeys(backward, 1 << 62)
    for it in plan["constraints"]:
        first, second = it["from"], it["to"]
        shift = durations[first] if it.get("from_point") == "end" else 0
        shift -= durations[second] if it["to_point"] == "end" else 0
        least, most = ticks(it["min"]) + shift, None if it["max"] is None else ticks(it["max"]) + shift
        if first is None:
            floors[second] = max(floors[second], least)
            deadlines[second] = deadlines[second] if most is None else min(deadlines[second], most)
            continue
        for a, b, gap in [(first, second, least), *([] if most is None else [(second, first, -most)])]:
            forward[a].append((b, gap))
            backward[b].append((a, gap))

    def latest(end: int) -> dict[int, int]:
        negated = {number: -min(deadline, end - durations[number]) for number, deadline in deadlines.items()}
        return {number: -time for number, time in pushed(negated, backward).items()}

    earliest, loosest = pushed(floors, forward), latest(2 * ticks(plan["makespan"]))
    all_starts = [earliest, latest(ticks(plan["makespan"])), loosest]
    for share in (rng.choice([0.05, 0.3, 1]) for _ in range(count)):
        delays = {it: rng.randint(at, loosest[it]) if rng.random() < share else at for it, at in earliest.items()}
        all_starts.append(pushed(delays, forward))
    for starts in all_starts:
        steps = sorted(plan["steps"], key=lambda step: starts[step["id"]])
        yield [Step((it["action"], *it["args"]), starts[it["id"]], durations[it["id"]]) for it in steps]


def mended_for_val(text: str) -> str:
    """The same domain or problem, without what VAL misreads.

    It takes `(> 0 0)` as true, cannot parse a numeric effect outside an `and` or a problem named like a keyword,
    misreads an action without a precondition, and goes by the requirements for whether there are numbers or time.
    """
    tokens = re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", text).lower())
    stack: list[list[str]] = [[]]
    for token in tokens:
        if token == "(":
            stack.append([])
        elif token != ")":
            stack[-1].append(token)
        else:
            parts = stack.pop()
            match parts:
                case [">" | "<" as strict, left, right]:
                    parts = ["not", f"({'<=' if strict == '>' else '>='} {left} {right})"]
                case [":action", *_, ":effect", effect]:
                    precondition = [] if ":precondition" in parts else [":precondition", "(and)"]
                    parts[-2:] = [*precondition, ":effect", effect if effect.startswith("(and") else f"(and {effect})"]
                case ["problem", _]:
                    parts = ["problem", "mended"]
                case ["define", name, *rest] if name.startswith("(domain"):
                    given = rest.pop(0)[1:-1] if rest[0].startswith("(:requirements") else ":requirements"
                    time = " :durative-actions" * (":durative-action" in tokens)
                    parts = ["define", name, f"({given} :adl :fluents{time})", *rest]
            stack[-1].append(f"({' '.join(parts)})")
    return "\n".join(stack[0]) + "\n"


def val_verdict(task: Task, steps: list[Step], epsilon: float, mend: bool) -> tuple[bool | None, float | None]:
    """Whether VAL accepts the plan, if it says, and the value of the metric."""
    with tempfile.TemporaryDirectory() as folder:
        domain, problem, plan = (Path(folder) / name for name in ["domain.pddl", "problem.pddl", "plan"])
        for given, copy in zip(task, [domain, problem], strict=True):
            text = given.read_text(errors="replace")
            copy.write_text(mended_for_val(text) if mend else text)
        plan.write_text("".join(step.line() + "\n" for step in steps))
        tolerance = f"{max(epsilon / 2, 0.0001):f}"
        output = run([program("VAL"), "-t", tolerance, domain, problem, plan], 20, 8 << 30).output
    if "Plan valid" in output:
        value = re.search(r"Final value: (\S+)", output)
        has_metric = ":metric" in re.sub(r";.*", "", task[1].read_text(errors="replace")).lower()
        return True, float(value[1]) if value and has_metric else None
    return (False if re.search("Plan failed|Goal not satisfied|Plan invalid", output) else None), None


def allowed_plans(task: Task, plan: Json, count: int, rng: random.Random) -> Iterator[tuple[str, list[Step]]]:
    """What VAL says of each of several orders or schedules that a plan in JSON allows."""
    for steps in (schedules if "constraints" in plan else orders)(plan, count, rng):
        # The task is mended only if VAL cannot read it as it is.
        verdicts = (val_verdict(task, steps, plan.get("epsilon", 0.001), mend)[0] for mend in [False, True])
        valid = next((it for it in verdicts if it is not None), None)
        yield (
            {True: "allowed, and valid", False: "FAULT: allowed, but VAL rejects it", None: "no verdict"}[valid],
            steps,
        )


def compared(task: Task, steps: list[Step], text: str, epsilon: float) -> str:
    """How the two validators judge one plan. zpop gets its text as it was written."""
    with tempfile.NamedTemporaryFile("w") as plan:
        plan.write(text)
        plan.flush()
        command: Command = [program("ZPOP"), "validate", *task, plan.name, "--format=json", f"--epsilon={epsilon}"]
        last = run([*command, "--time-limit=20s", "--memory-limit=2G"]).output.splitlines()[-1]
    if not last.startswith("{"):
        return "FAULT: zpop gives no verdict"
    ours, (valid, value) = json.loads(last), val_verdict(task, steps, epsilon, mend=True)
    if valid is None:
        return "no verdict"
    if valid and "they interfere, and epsilon is" in (ours["reason"] or ""):
        return "closer than epsilon, which VAL does not check"
    if valid != ours["valid"]:
        return f"FAULT: only {'VAL' if valid else 'zpop'} accepts it"
    # VAL prints six digits.
    if value is not None and (ours["cost"] is None or abs(value - ours["cost"]) > 1e-5 * abs(value) + 1e-4):
        return "FAULT: the metrics differ"
    return "valid for both" if valid else "invalid for both"


def check(folder: Path, count: int, epsilon: float) -> Iterator[tuple[str, str, list[Step]]]:
    """For one run: the kind of each plan tried, the outcome, and its steps."""
    task, rng = (folder / "domain.pddl", folder / "problem.pddl"), random.Random(folder.name)
    if (folder / "result.json").exists():
        if plan := json.loads((folder / "result.json").read_text())["plan"]:
            yield from (("zpop's", *outcome) for outcome in allowed_plans(task, plan, count, rng))
    elif (folder / "plan").exists():
        text = (folder / "plan").read_text()
        steps = read_steps(text)
        yield "other planners'", compared(task, steps, text, epsilon), steps
        for changed in [mutant(steps, rng) for _ in range(count) if len(steps) > 1]:
            yield "mutants", compared(task, changed, "\n".join(it.line() for it in changed), epsilon), changed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=3, help="random orders, schedules or mutants of each plan")
    parser.add_argument("--epsilon", type=float, default=0.001, help="for other planners' plans; LPG's need 0.0001")
    parser.add_argument("--only", default="", metavar="TEXT", help="just the runs whose names have this text")
    args = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    for folder in sorted(it for it in args.folder.resolve().iterdir() if args.only in it.name):
        for number, (kind, outcome, steps) in enumerate(check(folder, args.count, args.epsilon)):
            counts[kind, outcome] += 1
            if outcome.startswith("FAULT"):
                (folder / f"fault-{number}.plan").write_text("".join(step.line() + "\n" for step in steps))
                print(f"{outcome}: {folder}/fault-{number}.plan", file=sys.stderr)
    if not counts:
        sys.exit(f"no run in {args.folder} has a plan")
    print_table(["plans", "outcome", "count"], [[*key, str(count)] for key, count in sorted(counts.items())])
    sys.exit(any(outcome.startswith("FAULT") for _, outcome in counts))


if __name__ == "__main__":
    main()
