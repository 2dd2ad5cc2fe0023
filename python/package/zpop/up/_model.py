"""A problem's objects, starting state and expressions, in exact Python values."""

import operator
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import inf, prod
from time import monotonic
from typing import Any

from unified_planning.model import Action, DurativeAction, FNode, OperatorKind, Problem, Type

from zpop._errors import LimitError, UnsupportedError

# A bool, an int, a Fraction, or the name of an object.
Value = Any
# A fluent's name and its arguments.
StateVariable = tuple[str, tuple[Value, ...]]
State = dict[StateVariable, Value]
# By the library's parameters and variables.
Bindings = dict[Any, Value]

MOST_OBJECTS = 1_000_000

OPERATIONS: dict[OperatorKind, Callable[..., Value]] = {
    OperatorKind.AND: lambda *parts: all(parts),
    OperatorKind.OR: lambda *parts: any(parts),
    OperatorKind.NOT: operator.not_,
    OperatorKind.IMPLIES: lambda premise, conclusion: not premise or conclusion,
    OperatorKind.IFF: operator.eq,
    OperatorKind.EQUALS: operator.eq,
    OperatorKind.LE: operator.le,
    OperatorKind.LT: operator.lt,
    OperatorKind.PLUS: lambda *terms: sum(terms),
    OperatorKind.MINUS: operator.sub,
    OperatorKind.TIMES: lambda *factors: prod(factors),
    OperatorKind.DIV: Fraction,
}


class Undefined(Exception):
    """An expression reads a fluent that has no value, or divides by zero."""


class Clock:
    """The time limit of one call, which the work in Python counts against too."""

    def __init__(self, limit: float = inf) -> None:
        self.started, self.limit = monotonic(), limit

    def elapsed(self) -> float:
        return monotonic() - self.started

    def left(self) -> float:
        """Raises `LimitError` if no time is left."""
        if (seconds := self.limit - self.elapsed()) < 0.001:
            raise LimitError("time-limit")
        return seconds if seconds == inf else round(seconds, 3)


def constant(node: FNode) -> Value:
    return node.object().name if node.is_object_exp() else node.constant_value()


def is_number(type_: Type) -> bool:
    return bool(type_.is_int_type() or type_.is_real_type())


def bounds(type_: Type) -> tuple[Value, Value] | None:
    """Those of a numeric type that has any. One of them may be `None`."""
    if is_number(type_) and (type_.lower_bound, type_.upper_bound) != (None, None):
        return type_.lower_bound, type_.upper_bound
    return None


class Model:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        if len(problem.quality_metrics) > 1:
            raise UnsupportedError("the problem has more than one quality metric")
        self.problem, self.clock = problem, clock
        self.metric = problem.quality_metrics[0] if problem.quality_metrics else None
        self.has_time = bool(problem.timed_effects) or any(isinstance(it, DurativeAction) for it in problem.actions)
        self.fluents = {fluent.name: fluent for fluent in problem.fluents}
        self.actions = {action.name: action for action in problem.actions}
        self.objects = {each.name: each for each in problem.all_objects}
        self.defaults = {fluent.name: constant(value) for fluent, value in problem.fluents_defaults.items()}
        # The library's `initial_values` would list every false atom, and add them all to the user's problem.
        self.initial: State = {
            (node.fluent().name, tuple(map(constant, node.args))): constant(value)
            for node, value in problem.explicit_initial_values.items()
        }
        self._values: dict[Type, Sequence[Value]] = {}

    def values(self, type_: Type) -> Sequence[Value]:
        if type_ not in self._values:
            if type_.is_user_type():
                self._values[type_] = [each.name for each in self.problem.objects(type_)]
            elif type_.is_bool_type():
                self._values[type_] = [False, True]
            elif type_.upper_bound - type_.lower_bound < MOST_OBJECTS:
                self._values[type_] = range(type_.lower_bound, type_.upper_bound + 1)
            else:
                raise UnsupportedError(f"a parameter of type {type_} has more than {MOST_OBJECTS} values")
        return self._values[type_]

    @cached_property
    def partly_undefined(self) -> set[str]:
        """The names of the fluents that lack some starting value."""
        given = Counter(name for name, _ in self.initial)
        return {
            name
            for name, fluent in self.fluents.items()
            if name not in self.defaults and given[name] < prod(len(self.values(it.type)) for it in fluent.signature)
        }

    def tuples(self, variables: Sequence[Any]) -> Iterator[tuple[Value, ...]]:
        for values in product(*(self.values(variable.type) for variable in variables)):
            self.clock.left()
            yield values

    def extended(self, bindings: Bindings, variables: Sequence[Any]) -> Iterator[Bindings]:
        return (bindings | dict(zip(variables, values, strict=True)) for values in self.tuples(variables))

    def cost(self, action: Action) -> FNode:
        """Under a metric of action costs."""
        assert self.metric is not None
        if (cost := self.metric.get_action_cost(action)) is None:
            raise UnsupportedError(f"the action {action.name} has no cost, and the metric has no default")
        return cost

    def state_variable(self, node: FNode, state: State, bindings: Bindings) -> StateVariable:
        return node.fluent().name, tuple(self.evaluate(each, state, bindings) for each in node.args)

    def read(self, variable: StateVariable, state: State) -> Value:
        if (value := state.get(variable, self.defaults.get(variable[0]))) is None:
            raise Undefined(f"{shown(variable)} has no value")
        return value

    def evaluate(self, node: FNode, state: State, bindings: Bindings) -> Value:
        """As in the library, every operand is read, even after one has settled the result."""
        if node.is_fluent_exp():
            return self.read(self.state_variable(node, state, bindings), state)
        if node.is_parameter_exp():
            return bindings[node.parameter()]
        if node.is_variable_exp():
            return bindings[node.variable()]
        if node.is_constant():
            return constant(node)
        if node.is_exists() or node.is_forall():
            cases = (self.evaluate(node.arg(0), state, each) for each in self.extended(bindings, node.variables()))
            return any(cases) if node.is_exists() else all(cases)
        try:
            return OPERATIONS[node.node_type](*(self.evaluate(each, state, bindings) for each in node.args))
        except ZeroDivisionError:
            raise Undefined(f"{node} divides by zero") from None


def shown(variable: StateVariable) -> str:
    name, arguments = variable
    return f"{name}({', '.join(map(str, arguments))})" if arguments else name
