"""A problem as a PDDL domain and problem.

The library's own writer drops bounds, invariants and the ban on self-overlap, rounds numbers, and refuses object
fluents and parameters that are no objects.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil

from unified_planning.model import Action, DurativeAction, Effect, FNode

from zpop._errors import UnsupportedError
from zpop.up._formulas import Context, Formulas, Scope, conjunction, form
from zpop.up._guards import Guards
from zpop.up._model import Model, StateVariable, Value, is_number

REQUIREMENTS = ":adl :fluents :action-costs :durative-actions :duration-inequalities :timed-initial-literals"
# zpop's unit of time.
TICK = Fraction(1, 10**6)


def decimal(time: Fraction) -> str:
    return "{}.{:06}".format(*divmod(round(time / TICK), 10**6))


def whole_ticks(time: Fraction) -> Fraction:
    """Rounded up, but for the error in a time that was a float."""
    return max(1, ceil(round(time / TICK, 6))) * TICK


class Task:
    """A `strict` task also forbids self-overlap, and reading an undefined value that does not bear on a condition.

    Few plans do either, and forbidding it slows the search.
    """

    def __init__(self, model: Model, *, strict: bool = False, with_metric: bool = True) -> None:
        self.model, self.strict = model, strict
        self.formulas = formulas = Formulas()
        self.metric = model.metric if with_metric else None
        self.guards = Guards(model, formulas)
        self.predicates = ["(acting)"]
        self.functions: list[str] = []
        self.init: list[str] = []
        self.is_oversubscribed = self.metric is not None and self.metric.is_oversubscription()

        problem = model.problem
        assigned = set()
        for action in problem.actions:
            for effects in effects_of(action).values():
                self.guards.watch(effects)
                assigned |= {each.fluent.fluent().name for each in effects if each.is_assignment()}
        self.defined_late = assigned & model.partly_undefined
        self.actions = [self._action(action) for action in problem.actions]
        self.goals = [*self._conditions(problem.goals, {}), *self.guards.invariants]
        metric = self._metric()
        self._fluents()
        self._timed_effects()
        objects, types = self._objects()
        self.domain = "\n".join(
            [
                f"(define (domain up) (:requirements {REQUIREMENTS})",
                form(":types", *types),
                form(":constants", *objects),
                form(":predicates", *self.predicates),
                form(":functions", *self.functions) if self.functions else "",
                *self.actions,
                ")",
            ]
        )
        goal = form(":goal", conjunction(self.goals))
        self.problem = "\n".join(["(define (problem up) (:domain up) (:init", *self.init, ")", goal, metric, ")"])

    @property
    def is_exact(self) -> bool:
        """Whether it has all the plans of the problem, so that zpop's proofs carry over.

        With time it has not: the library lets happenings be closer than epsilon, or coincide where PDDL does not.
        """
        return self.formulas.is_exact and not self.model.has_time and not self.strict

    def _conditions(self, nodes: Sequence[FNode], scope: Scope) -> list[str]:
        written = [self.formulas.condition(node, scope) for node in nodes]
        return written + [each for node in nodes for each in self._defined(node, scope)]

    def _defined(self, node: FNode, scope: Scope) -> list[str]:
        """If a step gives a fluent its first value, a plan could read it too early in an order that is never run."""
        fluents = node.environment.free_vars_extractor.get(node) if self.defined_late else ()
        is_at_risk = self.strict or any(each.fluent().name in self.defined_late for each in fluents)
        return self.formulas.defined(node, scope) if is_at_risk else []

    def _happening(self, effects: Sequence[Effect], scope: Scope) -> tuple[list[str], list[str]]:
        """The conditions that the effects bring with them, and the effects."""
        needs = ["(acting)"] if self.is_oversubscribed else []
        needs += self.guards.before(effects, scope)
        for effect in effects:
            context = Context()
            inner = self.formulas.bind(effect.forall, scope, context)
            needs += map(context.every, self._defined(effect.condition, inner))
        return needs, [self.formulas.effect(effect, scope) for effect in effects]

    def _action(self, action: Action) -> str:
        self.model.clock.left()
        context = Context()
        scope = self.formulas.bind(action.parameters, {}, context)
        name = self.formulas.name("a", action.name)
        head = f"{name} :parameters {form(*context.variables)}"
        effects = effects_of(action)
        needs, does = self._happening(effects["start"], scope)
        does += self._cost(action, scope)
        for parameter in action.parameters:
            if parameter.type.is_int_type():
                allowed = f"range{len(self.predicates)}"
                self.predicates.append(f"({allowed} ?n - whole)")
                self.init += (form(allowed, self.formulas.object(it)) for it in self.model.values(parameter.type))
                needs.append(form(allowed, scope[parameter]))
        if not isinstance(action, DurativeAction):
            needs += self._conditions(action.preconditions, scope)
            return f"(:action {head} :precondition {form('and', *needs)} :effect {form('and', *does)})"

        needs_at_end, does_at_end = self._happening(effects["end"], scope)
        if self.strict and not self.model.problem.self_overlapping:
            self.predicates.append(form(f"running-{name}", *context.variables))
            running = form(f"running-{name}", *scope.values())
            needs.append(form("not", running))
            does.append(running)
            does_at_end.append(form("not", running))
        conditions = {"at start": needs, "over all": [], "at end": needs_at_end}
        for interval, nodes in action.conditions.items():
            for when in specifiers(interval):
                conditions[when] += self._conditions(nodes, scope)
        return (
            f"(:durative-action {head} :duration {self._duration(action, scope)} :condition {timed(conditions)}"
            f" :effect {timed({'at start': does, 'at end': does_at_end})})"
        )

    def _duration(self, action: DurativeAction, scope: Scope) -> str:
        interval = action.duration
        lower, upper = (self.formulas.bare_number(it, scope, "a duration") for it in (interval.lower, interval.upper))
        lower = f"(+ {lower} {decimal(TICK)})" if interval.is_left_open() else lower
        upper = f"(- {upper} {decimal(TICK)})" if interval.is_right_open() else upper
        return f"(= ?duration {lower})" if lower == upper else f"(and (>= ?duration {lower}) (<= ?duration {upper}))"

    def _cost(self, action: Action, scope: Scope) -> list[str]:
        if self.metric is not None and self.metric.is_minimize_action_costs():
            context = Context()
            cost = self.formulas.number(self.model.cost(action), scope, context)
            return [context.every(f"(increase (total-cost) {cost})", "when")]
        return ["(increase (total-cost) 1)"] if self._counts_steps() else []

    def _counts_steps(self) -> bool:
        """Without time, zpop does so unasked."""
        return bool(self.metric and self.metric.is_minimize_sequential_plan_length() and self.model.has_time)

    def _metric(self) -> str:
        if (metric := self.metric) is None:
            return ""
        if metric.is_minimize_expression_on_final_state() or metric.is_maximize_expression_on_final_state():
            way = "minimize" if metric.is_minimize_expression_on_final_state() else "maximize"
            return form(":metric", way, self.formulas.bare_number(metric.expression, {}, "the metric"))
        if self.is_oversubscribed:
            self._soft_goals(metric.goals)
        elif not (metric.is_minimize_action_costs() or self._counts_steps()):
            return ""
        self.functions.append("(total-cost)")
        self.init.append("(= (total-cost) 0)")
        return "(:metric minimize (total-cost))"

    def _soft_goals(self, gains: dict[FNode, Value]) -> None:
        """After the plan's own steps, one more for each soft goal pays for what was missed (Keyder and Geffner)."""
        stage = "(acting)"
        self.init.append(stage)
        for number, (goal, gain) in enumerate(gains.items()):
            holds, following = self.formulas.condition(goal, {}), f"(counted{number})"
            self.predicates.append(following)
            for name, test, cost in [("collect", holds, max(0, -gain)), ("forgo", f"(not {holds})", max(0, gain))]:
                effect = f"(and (not {stage}) {following} (increase (total-cost) {self.formulas.literal(cost)}))"
                self.actions.append(
                    f"(:action {name}{number} :parameters () :precondition (and {stage} {test}) :effect {effect})"
                )
            stage = following
        self.goals.append(stage)

    def _fluents(self) -> None:
        model = self.model
        for name, fluent in model.fluents.items():
            context = Context()
            for type_ in [
                *(it.type for it in fluent.signature),
                *([fluent.type] if fluent.type.is_user_type() else []),
            ]:
                self.formulas.variable(type_, context)
                if type_.is_int_type():
                    self.formulas.integers.update(model.values(type_))
            declared = self.functions if is_number(fluent.type) else self.predicates
            declared.append(form(self.formulas.name("f", name), *context.variables))
            if (default := model.defaults.get(name, False)) is not False:
                unset = (it for it in model.tuples(fluent.signature) if (name, it) not in model.initial)
                self.init += (self._fact((name, arguments), default) for arguments in unset)
        self.init += (self._fact(variable, value) for variable, value in model.initial.items() if value is not False)

    def _fact(self, variable: StateVariable, value: Value) -> str:
        parts = [self.formulas.name("f", variable[0]), *map(self.formulas.object, variable[1])]
        if isinstance(value, bool):
            return form(*parts) if value else form("not", form(*parts))
        if isinstance(value, str):
            return form(*parts, self.formulas.object(value))
        return form("=", form(*parts), self.formulas.literal(value))

    def _timed_effects(self) -> None:
        for timing, effects in self.model.problem.timed_effects.items():
            self.guards.refuse_timed(effects)
            if not timing.is_from_start():
                raise UnsupportedError(f"a timed effect is at {timing}, which is no fixed time")
            for effect in effects:
                self.init += (f"(at {decimal(Fraction(timing.delay))} {fact})" for fact in self._timed_facts(effect))

    def _timed_facts(self, effect: Effect) -> Iterator[str]:
        model = self.model
        fluents_in = model.problem.environment.free_vars_extractor.get
        if not effect.is_assignment() or any(map(fluents_in, [effect.condition, effect.value, *effect.fluent.args])):
            raise UnsupportedError(f"a timed effect depends on the state: {effect}")
        for bindings in model.extended({}, effect.forall):
            if model.evaluate(effect.condition, {}, bindings):
                variable = model.state_variable(effect.fluent, {}, bindings)
                value = model.evaluate(effect.value, {}, bindings)
                yield self._fact(variable, value)
                others = model.values(effect.fluent.type) if isinstance(value, str) else ()
                yield from (form("not", self._fact(variable, other)) for other in others if other != value)

    def _objects(self) -> tuple[list[str], list[str]]:
        """With their types, and the types with their supertypes."""
        formulas, problem = self.formulas, self.model.problem
        objects = [f"{formulas.object(each.name)} - {formulas.type(each.type)}" for each in problem.all_objects]
        integers = sorted(formulas.integers)
        objects += ["true false - truth", *(f"{formulas.object(each)} - whole" for each in integers)]
        if formulas.reads_integers:
            self.functions.append("(value ?n - whole)")
            self.init += (f"(= (value {formulas.object(each)}) {each})" for each in integers)
        types = [f"{formulas.type(it)} - {formulas.type(it.father)}" for it in problem.user_types if it.father]
        roots = [formulas.type(each) for each in problem.user_types if not each.father]
        return objects, [*types, *roots, "truth whole - object"]


def effects_of(action: Action) -> dict[str, list[Effect]]:
    """At its start and at its end."""
    if not isinstance(action, DurativeAction):
        return {"start": action.effects}
    points: dict[str, list[Effect]] = {"start": [], "end": []}
    for timing, effects in action.effects.items():
        points[point(timing)] += effects
    return points


def point(timing: Value) -> str:
    if timing.is_global():
        raise UnsupportedError(f"an action refers to the time {timing} of the whole plan")
    return "start" if timing.is_from_start() else "end"


def specifiers(interval: Value) -> list[str]:
    first, last = point(interval.lower), point(interval.upper)
    if first == last:
        return [] if interval.is_left_open() else [f"at {first}"]
    ends = [("at start", interval.is_left_open()), ("at end", interval.is_right_open())]
    return ["over all", *(when for when, is_open in ends if not is_open)]


def timed(parts: dict[str, list[str]]) -> str:
    return form("and", *(form(when, each) for when, listed in parts.items() for each in listed))
