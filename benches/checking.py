#!/usr/bin/env python3
"""How deordering, checking and printing a plan grow with its task, in instructions.

Each task comes with a sequence that solves it. `deorder` reads both, checks the sequence, deorders it, checks the result
in every order and prints it; `validate` then checks that result. It needs Valgrind. See peers.py for ZPOP.
agreement.py sets the verdicts against VAL's.
"""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from peers import Command, print_table, program, run


@dataclass
class Case:
    domain: str
    start: str
    goal: str
    plan: str
    objects: int
    requirements: str = ":adl :derived-predicates"

    def task(self) -> str:
        objects = each("x{0}", range(self.objects))
        return f"""(define (domain d) (:requirements {self.requirements}) (:constants {objects}) {self.domain})
            (define (problem p) (:domain d) (:init {self.start}) (:goal (and {self.goal})))"""


def each(text: str, numbers: Iterable[int]) -> str:
    """The text for each number, with `{0}` for that number and `{1}` for the next."""
    return " ".join(text.format(number, number + 1) for number in numbers)


def unordered(n: int) -> Case:
    domain = (
        """(:predicates (shut ?x)) (:action open :parameters (?x) :precondition (shut ?x) :effect (not (shut ?x)))"""
    )
    return Case(
        domain, each("(shut x{0})", range(n)), each("(not (shut x{0}))", range(n)), each("(open x{0})", range(n)), n
    )


def ordered(n: int) -> Case:
    domain = """(:predicates (in ?x) (door ?x ?y))
        (:action walk :parameters (?x ?y) :precondition (and (in ?x) (door ?x ?y)) :effect (and (in ?y) (not (in ?x))))"""
    start = "(in x0)" + each("(door x{0} x{1})", range(n))
    return Case(domain, start, f"(in x{n})", each("(walk x{0} x{1})", range(n)), n + 1)


def shared(n: int) -> Case:
    """Each pair of washes needs the one sink filled, and then dirties it."""
    domain = """(:predicates (full) (clean ?x)) (:action fill :effect (full)) (:action drain :effect (not (full)))
        (:action wash :parameters (?x) :precondition (full) :effect (clean ?x))
        (:action scrub :precondition (not (full)))"""
    plan = each("(fill) (wash x{0}) (wash x{1}) (drain) (scrub)", range(0, n // 5 * 2, 2))
    return Case(domain, "", each("(clean x{0})", range(n // 5 * 2)), plan, n // 5 * 2)


def universal(n: int) -> Case:
    domain = "(:predicates (wet ?x)) (:action rain :effect (forall (?x) (wet ?x)))"
    return Case(domain, "", each("(wet x{0})", range(n)), "(rain)", n)


def held(n: int) -> Case:
    domain = "(:predicates (dry ?x) (g)) (:action a :effect (g)) (:action soak :parameters (?x) :effect (not (dry ?x)))"
    return Case(domain, each("(dry x{0})", range(n)), "(g)" + each("(dry x{0})", range(n)), "(a)", n)


def effects(n: int) -> Case:
    domain = f"(:predicates (p ?x) (q ?x)) (:action a :effect (and {each('(when (p x{0}) (q x{0}))', range(n))}))"
    domain += "(:action b :effect (forall (?x) (p ?x)))"
    return Case(domain, "", each("(q x{0})", range(n)), "(b) (a)", n)


def guarded(n: int) -> Case:
    domain = """(:predicates (p ?x) (q ?x)) (:action b :effect (forall (?x) (p ?x)))
        (:action a :effect (when (forall (?x) (p ?x)) (forall (?y) (q ?y))))"""
    return Case(domain, "", each("(q x{0})", range(n)), "(b) (a)", n)


def derived(n: int) -> Case:
    domain = """(:predicates (pipe ?x ?y) (fed ?x)) (:action lay :parameters (?x ?y) :effect (pipe ?x ?y))
        (:derived (fed ?y) (or (= ?y x0) (exists (?x) (and (pipe ?x ?y) (fed ?x)))))"""
    return Case(domain, "", f"(fed x{n})", each("(lay x{0} x{1})", range(n)), n + 1)


def parameters(n: int) -> Case:
    domain = f"""(:predicates (p ?x) (q ?x)) (:action a :parameters ({each("?v{0}", range(n))})
        :precondition (and {each("(p ?v{0})", range(n))}) :effect (and {each("(q ?v{0})", range(n))}))"""
    return Case(domain, each("(p x{0})", range(n)), each("(q x{0})", range(n)), f"(a {each('x{0}', range(n))})", n)


def nested(n: int) -> Case:
    domain = "(:predicates (p ?x)) (:action a :effect (forall (?x) (p ?x)))"
    return Case(domain, "", each("(exists (?v{0}) (and (p ?v{0})", range(n)) + "))" * n, "(a)", 2)


def stock(n: int) -> Case:
    domain = """(:predicates (has ?x)) (:functions (stock)) (:action take :parameters (?x)
        :precondition (>= (stock) 1) :effect (and (has ?x) (decrease (stock) 1)))"""
    return Case(domain, f"(= (stock) {n})", each("(has x{0})", range(n)), each("(take x{0})", range(n)), n, ":fluents")


def refills(n: int) -> Case:
    domain = """(:functions (stock)) (:action fill :effect (increase (stock) 4))
        (:action take :precondition (>= (stock) 1) :effect (decrease (stock) 1))"""
    return Case(domain, "(= (stock) 0)", "", "(fill) (take) (take) (take) (take) " * (n // 5), 1, ":fluents")


def journey(n: int, within: bool = False) -> Case:
    """One walk after another, and if `within`, all while a lamp burns."""
    domain = f"""(:predicates (in ?x) (door ?x ?y) (lit))
        (:durative-action burn :duration (= ?duration {3 * n}) :effect (and (at start (lit)) (at end (not (lit)))))
        (:durative-action walk :parameters (?x ?y) :duration (= ?duration 1)
          :condition (and (at start (in ?x)) (over all (door ?x ?y)) {"(over all (lit))" * within})
          :effect (and (at start (not (in ?x))) (at end (in ?y))))"""
    plan = "0: (burn) " * within + " ".join(f"{2 * it}: (walk x{it} x{it + 1})" for it in range(n))
    return Case(domain, "(in x0)" + each("(door x{0} x{1})", range(n)), f"(in x{n})", plan, n + 1, ":durative-actions")


def side_by_side(n: int) -> Case:
    domain = """(:predicates (dry ?x))
        (:durative-action hang :parameters (?x) :duration (= ?duration 1) :effect (at end (dry ?x)))"""
    return Case(domain, "", each("(dry x{0})", range(n)), each("0: (hang x{0})", range(n)), n, ":durative-actions")


# What grows, and the smaller size. The reader takes 256 parameters and 256 levels.
KINDS: list[tuple[str, Callable[[int], Case], int]] = [
    ("steps, all unordered", unordered, 1000),
    ("steps, all in a chain", ordered, 1000),
    ("steps that share one atom", shared, 1000),
    ("goals that one universal effect reaches", universal, 1000),
    ("goals that hold from the start", held, 1000),
    ("conditional effects of one step", effects, 1000),
    ("a universal effect under a universal condition", guarded, 1000),
    ("the length of a derivation", derived, 1000),
    ("parameters", parameters, 25),
    ("nested quantifiers", nested, 8),
    ("numbers: unordered steps that draw on one stock", stock, 1000),
    ("numbers: steps that refill and draw on one stock", refills, 1000),
    ("time: steps in a chain", journey, 1000),
    ("time: steps side by side", side_by_side, 1000),
    ("time: a chain inside one long step", lambda n: journey(n, within=True), 300),
]


def instructions(words: Command) -> int:
    valgrind: Command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=counts"]
    output = run([*valgrind, program("ZPOP"), *words, "--memory-limit=2G"], seconds=120).output
    count = re.search(r"I +refs: +([\d,]+)", output)
    if not count or "in every " not in output and "valid: " not in output:
        sys.exit(f"no result from {words}:\n{output[-2000:]}")
    return int(count[1].replace(",", ""))


def measure(case: Case) -> list[int]:
    with tempfile.TemporaryDirectory() as folder:
        task, sequence, result = (Path(folder) / name for name in ["task.pddl", "plan", "plan.json"])
        task.write_text(case.task())
        sequence.write_text(case.plan)
        result.write_text(run([program("ZPOP"), "deorder", task, sequence, "--format=json"]).output.splitlines()[-1])
        return [instructions(["deorder", task, sequence, "--format=html"]), instructions(["validate", task, result])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", default="", metavar="TEXT", help="just the rows that have this text")
    only = parser.parse_args().only
    rows = []
    for name, make, size in (kind for kind in KINDS if only in kind[0]):
        pairs = zip(measure(make(size)), measure(make(10 * size)), strict=True)
        cells = [cell for small, large in pairs for cell in [f"{small / 1e6:,.1f}", f"{large / small:.1f}"]]
        rows.append([name, f"{size:,}", *cells])
    ratio = "ten times the size, as a multiple"
    print_table(["what grows", "size", "`deorder --format html`, millions", ratio, "`validate`, millions", ratio], rows)


if __name__ == "__main__":
    main()
