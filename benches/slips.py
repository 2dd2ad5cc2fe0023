"""Seeded slips in PDDL. Each changes a task in place and says what it did, or returns None if it cannot."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

# A word, or a list of forms.
Form = Any

# A section, its action, the list that holds a literal, and its place there.
Choice = tuple[str, str | None, Form, int]

CONNECTIVES = {"and", "or", "not", "imply", "when", "forall", "exists"}
NUMERIC = {"=", "<", ">", "<=", ">=", "increase", "decrease", "assign", "scale-up", "scale-down"}


def parse(source: str) -> Form:
    stack: list[list[Form]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", source).lower()):
        if token == "(":
            stack.append([])
        elif token == ")":
            finished = stack.pop()
            stack[-1].append(finished)
        else:
            stack[-1].append(token)
    return stack[0][-1]


def text(form: Form) -> str:
    return form if isinstance(form, str) else f"({' '.join(map(text, form))})"


def literals(holder: Form, first: int = 0) -> Iterator[tuple[Form, int]]:
    """Each literal in a list of formulas, as the list that holds it and its place there. It skips conditions of `when`."""
    for place, form in list(enumerate(holder))[first:]:
        if isinstance(form, str) or not form or form[0] in NUMERIC:
            continue
        core = form[1] if form[0] == "not" else form
        if core[0] not in CONNECTIVES and all(isinstance(word, str) for word in core):
            yield from [(holder, place)] if core[0] not in NUMERIC else []
        else:
            yield from literals(form, 2 if form[0] in ("forall", "exists", "when") else 1)


def atom_of(literal: Form) -> Form:
    return literal[1] if literal[0] == "not" else literal


@dataclass
class Model:
    domain: Form
    problem: Form

    def section(self, name: str) -> Form:
        return next((form for form in self.problem + self.domain if form[0] == name), [name])

    def actions(self) -> list[Form]:
        return [form for form in self.domain if form[0] in (":action", ":durative-action")]

    def part(self, section: str, action: str | None = None) -> Form:
        """A list whose items after the first are the formulas of a section, or of that part of an action."""
        if action is None:
            holder = self.section(section)
            place = 1 if section == ":goal" else None
        else:
            holder = next(form for form in self.actions() if form[1] == action)
            key = ":condition" if section == ":precondition" and holder[0] != ":action" else section
            holder += [] if key in holder else [key, ["and"]]
            place = holder.index(key) + 1
        if place is None:
            return holder
        if holder[place][:1] != ["and"]:
            holder[place] = ["and", holder[place]] if holder[place] else ["and"]
        return holder[place]

    def types(self, section: str = ":objects") -> dict[str, str]:
        kinds: dict[str, str] = {}
        run: list[str] = []
        words = iter(self.section(section)[1:])
        for word in words:
            if word == "-":
                kinds |= dict.fromkeys(run, text(next(words)))
                run = []
            else:
                run.append(word)
        return kinds | dict.fromkeys(run, "object")

    def retype(self, name: str, kind: str, section: str = ":objects") -> None:
        kinds = self.types(section) | {name: kind}
        self.section(section)[1:] = [word for pair in kinds.items() for word in (pair[0], "-", pair[1])]


@dataclass(frozen=True)
class Slip:
    """`was` stood in a section, and `now` does. Either may be missing."""

    section: str
    action: str | None
    was: str | None
    now: str | None


def choose(model: Model, random: Random, sections: list[str], fits: Callable[[Form], bool]) -> Choice | None:
    for section in random.sample(sections, len(sections)):
        names: list[Form] = (
            [action[1] for action in model.actions()] if section in (":precondition", ":effect") else [None]
        )
        found = [
            (section, name, holder, place)
            for name in names
            for holder, place in literals(model.part(section, name), 1)
            if fits(holder[place]) and (section != ":init" or holder[0] == ":init")
        ]
        if found:
            return random.choice(found)
    return None


def replace(chosen: Choice | None, change: Callable[[Form], Form]) -> Slip | None:
    if chosen is None:
        return None
    section, action, holder, place = chosen
    old, new = holder[place], change(holder[place])
    if new is None and section == ":init":
        del holder[place]
    else:
        holder[place] = new or ["and"]
    return Slip(section, action, text(old), new and text(new))


def with_atom(literal: Form, atom: Form) -> Form:
    return ["not", atom] if literal[0] == "not" else atom


def drop_atom(model: Model, random: Random) -> Slip | None:
    return replace(choose(model, random, [":init"], bool), lambda _: None)


def drop_effect(model: Model, random: Random) -> Slip | None:
    return replace(choose(model, random, [":effect"], bool), lambda _: None)


def swap_arguments(model: Model, random: Random) -> Slip | None:
    def swapped(literal: Form) -> Form:
        atom = list(atom_of(literal))
        first, second = random.sample(range(1, len(atom)), 2)
        atom[first], atom[second] = atom[second], atom[first]
        return with_atom(literal, atom)

    sections = [":init", ":goal", ":precondition", ":effect"]
    return replace(choose(model, random, sections, lambda it: len(set(atom_of(it)[1:])) > 1), swapped)


def wrong_type(model: Model, random: Random) -> Slip | None:
    kinds = model.types()
    if len(set(kinds.values())) < 2:
        return None
    name = random.choice(list(kinds))
    kind = random.choice(sorted(set(kinds.values()) - {kinds[name]}))
    model.retype(name, kind)
    return Slip(":objects", None, f"{name} - {kinds[name]}", f"{name} - {kind}")


def conflicting_goal(model: Model, random: Random) -> Slip | None:
    """Asks for a goal with another last object too, or for the start of one of its objects to last."""
    chosen = choose(model, random, [":goal"], lambda it: it[0] != "not" and "?" not in text(it))
    if chosen is None:
        return None
    goal, goals = chosen[2][chosen[3]], model.part(":goal")
    start = [holder[place] for holder, place in literals(model.part(":init"), 1)]
    changed = {
        atom_of(it[at])[0] for action in model.actions() for it, at in literals(model.part(":effect", action[1]))
    }
    others = [[*goal[:-1], atom[-1]] for atom in start + goals[1:] if atom[0] == goal[0] and len(goal) > 2]
    lasting = [atom for atom in start if atom[0] in changed and set(atom[1:]) & set(goal[1:])]
    new = random.choice([it for it in others + lasting if it not in goals] or [["not", goal]])
    goals.insert(random.randint(1, len(goals)), new)
    return Slip(":goal", None, None, text(new))


def wrong_variable(model: Model, random: Random) -> Slip | None:
    chosen = choose(model, random, [":precondition", ":effect"], lambda it: "?" in text(it))
    if chosen is None:
        return None
    action = next(form for form in model.actions() if form[1] == chosen[1])
    parameters = [word for word in action[action.index(":parameters") + 1] if text(word).startswith("?")]
    atom = list(atom_of(chosen[2][chosen[3]]))
    atom[random.randrange(1, len(atom))] = random.choice(parameters or atom[1:])
    return replace(chosen, lambda literal: with_atom(literal, atom))


def wrong_sign(model: Model, random: Random) -> Slip | None:
    chosen = choose(model, random, [":precondition", ":effect"], bool)
    return replace(chosen, lambda literal: literal[1] if literal[0] == "not" else ["not", literal])


def misspell(model: Model, random: Random) -> Slip | None:
    """The wrong name is declared too, so that the reader cannot object."""
    chosen = choose(model, random, [":init", ":precondition", ":effect"], lambda it: len(atom_of(it)[0]) > 3)
    if chosen is None:
        return None
    name, *args = atom_of(chosen[2][chosen[3]])
    lost, declared = random.randrange(1, len(name) - 1), model.section(":predicates")
    wrong = name[:lost] + name[lost + 1 :]
    declared += [[wrong, *form[1:]] for form in declared[1:] if form[0] == name]
    return replace(chosen, lambda literal: with_atom(literal, [wrong, *args]))


def change_number(model: Model, random: Random, head: str, new: Callable[[float], float | None]) -> Slip | None:
    start, column = model.part(":init"), 2 if head == "=" else 1
    places = [at for at, it in enumerate(start) if it[0] == head and len(it) == 3 and isinstance(it[3 - column], list)]
    if not places:
        return None

    def changed(form: Form) -> Form:
        number = new(float(form[column]))
        return None if number is None else [*form[:column], f"{number:g}", *form[column + 1 :]]

    return replace((":init", None, start, random.choice(places)), changed)


SLIPS: dict[str, Callable[[Model, Random], Slip | None]] = {
    "drop-atom": drop_atom,
    "drop-effect": drop_effect,
    "swap-arguments": swap_arguments,
    "wrong-type": wrong_type,
    "conflicting-goal": conflicting_goal,
    "wrong-variable": wrong_variable,
    "wrong-sign": wrong_sign,
    "misspell": misspell,
    "drop-value": lambda model, random: change_number(model, random, "=", lambda _: None),
    "small-value": lambda model, random: change_number(model, random, "=", lambda it: it // 10),
    "early-time": lambda model, random: change_number(model, random, "at", lambda it: it // 10),
}
