"""zpop's plans in the library's types."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from unified_planning.model import DurativeAction, InstantaneousAction, TimepointKind
from unified_planning.plans import (
    ActionInstance,
    PartialOrderPlan,
    SequentialPlan,
    STNPlan,
    STNPlanNode,
    TimeTriggeredPlan,
)

from zpop._plan import Plan, Step
from zpop.up._model import Value
from zpop.up._network import Gap, Network, Point, ticks
from zpop.up._replay import Occurrence, Replay
from zpop.up._task import Task


class Solution(NamedTuple):
    """A plan of the library's, and the exact value of the problem's metric or `None`."""

    plan: Any
    value: Value


def convert(task: Task, plan: Plan, *, sequential: bool, stn: bool) -> Solution:
    """Raises a `Fault` if the library's rules reject the plan."""
    model, environment = task.model, task.model.problem.environment
    steps = [occurrence(task, step) for step in plan]
    kept = [step for step, found in zip(steps, plan, strict=True) if found.action in task.formulas.meanings]
    if model.has_time:
        if plan.schedule is None:
            value, gaps = (
                Replay(model, kept, has_time=True).check(),
                [Gap(Point(None), it.start, Point(it)) for it in kept],
            )
        else:
            network = Network(model, steps, plan.schedule)
            value, gaps = network.settle(kept), network.gaps
        if stn:
            return Solution(STNPlan(constraints(kept, gaps), environment), value)
        kept.sort(key=lambda step: step.start)
        return Solution(TimeTriggeredPlan([(it.start, it.instance, it.duration) for it in kept], environment), value)
    value = Replay(model, kept, has_time=False).check()
    if sequential:
        return Solution(SequentialPlan([step.instance for step in kept], environment), value)
    successors: dict[ActionInstance, list[ActionInstance]] = {step.instance: [] for step in kept}
    for earlier, later in plan.orderings:
        # The steps that count soft goals come last, so no ordering passes through them.
        if steps[later - 1].instance in successors:
            successors[steps[earlier - 1].instance].append(steps[later - 1].instance)
    return Solution(PartialOrderPlan(successors, environment), value)


def occurrence(task: Task, step: Step) -> Occurrence:
    problem, meanings = task.model.problem, task.formulas.meanings
    start = Fraction(step.id) if step.start is None else ticks(step.start)
    if step.action not in meanings:
        return Occurrence(ActionInstance(InstantaneousAction(step.action, _env=problem.environment)), start)
    action = task.model.actions[meanings[step.action]]
    arguments = [task.model.objects.get(meanings[each], meanings[each]) for each in step.args]
    duration = ticks(step.duration or 0) if isinstance(action, DurativeAction) else None
    return Occurrence(ActionInstance(action, arguments), start, duration)


def constraints(steps: Sequence[Occurrence], gaps: Sequence[Gap]) -> list[tuple[Any, ...]]:
    listed: list[tuple[Any, ...]] = []
    for step in steps:
        listed.append((node(Point(None)), Fraction(0), None, node(Point(step))))
        if step.duration is not None:
            listed.append((node(Point(step)), step.duration, step.duration, node(Point(step, True))))
    known = {None, *steps}
    kept = (gap for gap in gaps if {gap.earlier.step, gap.later.step} <= known)
    return listed + [(node(earlier), Fraction(least), None, node(later)) for earlier, least, later in kept]


def node(point: Point) -> STNPlanNode:
    if point.step is None:
        return STNPlanNode(TimepointKind.GLOBAL_START)
    is_end = point.is_end and point.step.duration is not None
    return STNPlanNode(TimepointKind.END if is_end else TimepointKind.START, point.step.instance)
