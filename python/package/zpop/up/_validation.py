"""Judges the library's plans: one order or schedule exactly, and all the other orders by zpop's validator."""

import json
from collections.abc import Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

from unified_planning.engines import FailedValidationReason as Reason
from unified_planning.engines import LogLevel, LogMessage, ValidationResult
from unified_planning.engines import ValidationResultStatus as Status
from unified_planning.model import DurativeAction
from unified_planning.plans import Plan, PlanKind

from zpop._calls import validate
from zpop._errors import InputError, LimitError, UnsupportedError
from zpop.up._model import Model
from zpop.up._replay import Clash, Fault, Occurrence, Replay
from zpop.up._search import NAME
from zpop.up._task import Task

PLAN_KINDS = {PlanKind.SEQUENTIAL_PLAN, PlanKind.PARTIAL_ORDER_PLAN, PlanKind.TIME_TRIGGERED_PLAN}


def unknown(why: str) -> ValidationResult:
    return ValidationResult(Status.UNKNOWN, NAME, [LogMessage(LogLevel.WARNING, why)])


def judge(model: Model, plan: Plan, limits: dict[str, Any]) -> ValidationResult:
    has_time = plan.kind == PlanKind.TIME_TRIGGERED_PLAN
    try:
        steps = occurrences(model, plan)
        value = Replay(model, steps, has_time=has_time).check()
        if plan.kind == PlanKind.PARTIAL_ORDER_PLAN:
            check_every_order(model, plan, steps, limits)
    except Fault as fault:
        reason = Reason.UNSATISFIED_GOALS if fault.step is None else Reason.INAPPLICABLE_ACTION
        if isinstance(fault, Clash) and fault.first.step is not fault.second.step:
            reason = Reason.MUTEX_CONFLICT
        logs = [LogMessage(LogLevel.INFO, str(fault))]
        instance = fault.step.instance if fault.step and reason == Reason.INAPPLICABLE_ACTION else None
        return ValidationResult(Status.INVALID, NAME, logs, reason=reason, inapplicable_action=instance)
    except (LimitError, InputError) as error:
        return unknown(str(error))
    evaluations = None if value is None else {model.metric: value}
    return ValidationResult(Status.VALID, NAME, [], evaluations)


def occurrences(model: Model, plan: Plan) -> list[Occurrence]:
    if plan.kind not in PLAN_KINDS:
        raise UnsupportedError(f"zpop does not validate a {plan.kind.name}")
    if plan.kind == PlanKind.TIME_TRIGGERED_PLAN:
        steps = [
            Occurrence(it, Fraction(start), length if isinstance(it.action, DurativeAction) else None)
            for start, it, length in plan.timed_actions
        ]
    else:
        order = plan.actions if plan.kind == PlanKind.SEQUENTIAL_PLAN else an_order(plan)
        steps = [Occurrence(instance, Fraction(place)) for place, instance in enumerate(order)]
        if model.problem.timed_effects or any(isinstance(step.action, DurativeAction) for step in steps):
            raise UnsupportedError("the problem has time, and the plan has none")
    for step in steps:
        known = model.actions.get(step.action.name)
        if known is not step.action and known != step.action:
            raise Fault("the problem has no such action", step)
        if any(isinstance(each, str) and each not in model.objects for each in step.bindings.values()):
            raise Fault("the problem has no such object", step)
    return steps


def an_order(plan: Plan) -> list[Any]:
    try:
        return list(TopologicalSorter(plan.get_adjacency_list).static_order())[::-1]
    except CycleError as cycle:
        raise Fault("the orderings have a cycle through it", Occurrence(cycle.args[1][0], Fraction(0))) from None


def check_every_order(model: Model, plan: Plan, steps: Sequence[Occurrence], limits: dict[str, Any]) -> None:
    task = Task(model, with_metric=False)
    formulas, ids = task.formulas, {step.instance: number for number, step in enumerate(steps, 1)}
    written = {
        "steps": [
            {
                "id": ids[step.instance],
                "action": formulas.name("a", step.action.name),
                "args": [formulas.object(each) for each in step.bindings.values()],
            }
            for step in steps
        ],
        "orderings": [(ids[first], ids[it]) for first, later in plan.get_adjacency_list.items() for it in later],
    }
    verdict = validate(task.domain, task.problem, json.dumps(written), time_limit=model.clock.left(), **limits)
    if verdict.valid:
        return
    # Running the order that zpop found confirms the fault, and tells it in the problem's own terms.
    order = [*(verdict.order or ())]
    order += sorted(set(ids.values()) - set(order))
    witness = [Occurrence(steps[number - 1].instance, Fraction(place)) for place, number in enumerate(order)]
    try:
        Replay(model, witness, has_time=False).check()
    except Fault as fault:
        fault.args = (f"{fault}, in the order {', '.join(str(step.instance) for step in witness)}",)
        raise
    raise UnsupportedError(f"exact numbers do not confirm the fault: {formulas.restored(str(verdict))}")
