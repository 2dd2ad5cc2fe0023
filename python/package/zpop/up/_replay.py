"""Runs one order or schedule by the library's rules, in exact arithmetic.

zpop computes with floats and by the rules of PDDL, and gives neither exact durations nor exact values of a metric.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from unified_planning.model import DurativeAction, Effect, FNode
from unified_planning.plans import ActionInstance

from zpop.up._model import Bindings, Model, State, StateVariable, Undefined, Value, bounds, constant, shown
from zpop.up._task import TICK, effects_of, specifiers


@dataclass(eq=False)
class Occurrence:
    """A step at a time. Without time, `start` is its place in the order."""

    instance: ActionInstance
    start: Fraction
    duration: Fraction | None = None

    def __post_init__(self) -> None:
        self.action = self.instance.action
        values = map(constant, self.instance.actual_parameters)
        self.bindings: Bindings = dict(zip(self.action.parameters, values, strict=True))

    @property
    def end(self) -> Fraction:
        return self.start + (self.duration or 0)


class Happening(NamedTuple):
    """`step` is `None` for timed effects."""

    step: Occurrence | None
    point: str
    effects: Sequence[Effect]


class Fault(Exception):
    """Why a plan is invalid. `step` is `None` if no step is at fault."""

    def __init__(self, reason: str, step: Occurrence | None = None) -> None:
        super().__init__(reason if step is None else f"{step.instance}: {reason}")
        self.step = step


class Clash(Fault):
    """Two happenings set one fluent at one time. The library forbids that even if they agree."""

    def __init__(self, variable: StateVariable, time: Fraction, first: Happening, second: Happening) -> None:
        super().__init__(f"{shown(variable)} is set twice at once", second.step or first.step)
        self.time, self.first, self.second = time, first, second


class Replay:
    def __init__(self, model: Model, steps: Sequence[Occurrence], *, has_time: bool) -> None:
        self.model, self.steps, self.has_time = model, steps, has_time
        self.state: State = dict(model.initial)

    def exact_durations(self) -> dict[Occurrence, Fraction]:
        """For each durative step, the allowed duration that is nearest to its rounded one."""
        durations = {}
        for time, happenings in self._instants():
            for step, point, _ in happenings:
                if step is not None and step.duration is not None and point == "start":
                    lower, upper = self._allowed(step)
                    margin = min(TICK, Fraction(upper - lower, 2))
                    lower += margin if step.action.duration.is_left_open() else 0
                    upper -= margin if step.action.duration.is_right_open() else 0
                    durations[step] = Fraction(min(max(step.duration, lower), upper))
            for happening in happenings:
                self._apply(time, [happening])
        return durations

    def check(self) -> Value:
        """Raises a `Fault`, or gives the value of the metric if there is one."""
        problem, metric = self.model.problem, self.model.metric
        for earlier, later in repeats(self.model, self.steps):
            if later.start < earlier.end:
                raise Fault("it overlaps itself, and the problem is not `self_overlapping`", later)
        invariants = problem.state_invariants
        self._require(invariants, None, "the state invariant")
        running: dict[Occurrence, None] = {}
        cost = 0
        for time, happenings in self._instants():
            for step, point, _ in happenings:
                if step is None:
                    continue
                if point == "start":
                    self._check_duration(step)
                    if metric is not None and metric.is_minimize_action_costs():
                        cost += self._value(self.model.cost(step.action), step)
                self._require(conditions(step, f"at {point}"), step, "the condition")
                if time < step.end:
                    running[step] = None
                else:
                    running.pop(step, None)
            self._apply(time, happenings)
            self._require(invariants, happenings[-1].step, "the state invariant", {})
            for step in running:
                self._require(conditions(step, "over all"), step, "the condition")
        self._require(problem.goals, None, "the goal")
        return cost if metric is not None and metric.is_minimize_action_costs() else self._final_value()

    def _final_value(self) -> Value:
        if (metric := self.model.metric) is None:
            return None
        if metric.is_minimize_sequential_plan_length():
            return len(self.steps)
        if metric.is_minimize_makespan():
            return max((time for time, _ in self._instants()), default=0) if self.has_time else None
        if metric.is_oversubscription():
            return sum(gain for goal, gain in metric.goals.items() if self._value(goal, None))
        return self._value(metric.expression, None)

    def _instants(self) -> list[tuple[Fraction, list[Happening]]]:
        instants: dict[Fraction, list[Happening]] = {}
        for timing, effects in self.model.problem.timed_effects.items():
            instants.setdefault(Fraction(timing.delay), []).append(Happening(None, "start", effects))
        for step in self.steps:
            for point, effects in effects_of(step.action).items():
                time = step.start if point == "start" else step.end
                instants.setdefault(time, []).append(Happening(step, point, effects))
        return sorted(instants.items())

    def _value(self, node: FNode, step: Occurrence | None, bindings: Bindings | None = None) -> Value:
        try:
            return self.model.evaluate(node, self.state, step.bindings if step and bindings is None else bindings or {})
        except Undefined as error:
            raise Fault(str(error), step) from None

    def _require(
        self, nodes: Sequence[FNode], step: Occurrence | None, role: str, bindings: Bindings | None = None
    ) -> None:
        for node in nodes:
            if not self._value(node, step, bindings):
                raise Fault(f"{role} {node} does not hold", step)

    def _allowed(self, step: Occurrence) -> tuple[Value, Value]:
        return self._value(step.action.duration.lower, step), self._value(step.action.duration.upper, step)

    def _check_duration(self, step: Occurrence) -> None:
        if step.start < 0:
            raise Fault("it starts before time zero", step)
        if isinstance(step.action, DurativeAction):
            interval, (lower, upper) = step.action.duration, self._allowed(step)
            if (
                step.duration is None
                or not max(lower, 0) <= step.duration <= upper
                or (step.duration == lower and interval.is_left_open())
                or (step.duration == upper and interval.is_right_open())
            ):
                raise Fault(f"its duration {step.duration} is not in {interval}", step)

    def _changes(self, happening: Happening) -> Iterator[tuple[StateVariable, Effect, Value]]:
        model, step = self.model, happening.step
        try:
            for effect in happening.effects:
                for bindings in model.extended(step.bindings if step else {}, effect.forall):
                    if model.evaluate(effect.condition, self.state, bindings):
                        variable = model.state_variable(effect.fluent, self.state, bindings)
                        if not effect.is_assignment():
                            model.read(variable, self.state)
                        yield variable, effect, model.evaluate(effect.value, self.state, bindings)
        except Undefined as error:
            raise Fault(str(error), step) from None

    def _apply(self, time: Fraction, happenings: Sequence[Happening]) -> None:
        new: State = {}
        writers: dict[StateVariable, tuple[Happening, Effect]] = {}
        for happening in happenings:
            for variable, effect, value in self._changes(happening):
                if variable in writers and (effect.is_assignment() or writers[variable][1].is_assignment()):
                    other, its_effect = writers[variable]
                    agree = effect.is_assignment() and its_effect.is_assignment() and value == new[variable]
                    if isinstance(value, bool) and other.step is happening.step:
                        value = value or new[variable]
                    elif self.has_time or not agree:
                        raise Clash(variable, time, other, happening)
                if not effect.is_assignment():
                    old = new[variable] if variable in new else self.model.read(variable, self.state)
                    value = old + value if effect.is_increase() else old - value
                new[variable], writers[variable] = value, (happening, effect)
        for variable, value in new.items():
            type_ = self.model.fluents[variable[0]].type
            lower, upper = bounds(type_) or (None, None)
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                raise Fault(f"{shown(variable)} becomes {value}, outside {type_}", writers[variable][0].step)
        self.state.update(new)


def conditions(step: Occurrence, when: str) -> Sequence[FNode]:
    if not isinstance(step.action, DurativeAction):
        return list(step.action.preconditions)
    return [it for interval, nodes in step.action.conditions.items() if when in specifiers(interval) for it in nodes]


def repeats(model: Model, steps: Sequence[Occurrence]) -> Iterator[tuple[Occurrence, Occurrence]]:
    """The successive uses of each ground durative action, if they may not overlap."""
    uses: dict[tuple[Value, ...], list[Occurrence]] = {}
    for step in sorted(steps, key=lambda step: (step.start, step.end)):
        if step.duration is not None and not model.problem.self_overlapping:
            uses.setdefault((step.action.name, *step.bindings.values()), []).append(step)
    return (pair for each in uses.values() for pair in pairwise(each))
