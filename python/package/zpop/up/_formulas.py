"""Names, expressions and effects in PDDL.

An object fluent becomes a predicate with its value as the last argument. Booleans and integers that stand as arguments
become objects, and `(value ?n)` is the number that such an object stands for.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from unified_planning.model import Effect, FNode, OperatorKind, Type

from zpop._errors import UnsupportedError
from zpop.up._model import Value, constant, is_number

# The PDDL variable for each of the library's parameters and variables.
Scope = dict[Any, str]

CONNECTIVES = {OperatorKind.AND: "and", OperatorKind.OR: "or", OperatorKind.NOT: "not", OperatorKind.IMPLIES: "imply"}
COMPARISONS = {OperatorKind.LE: "<=", OperatorKind.LT: "<", OperatorKind.EQUALS: "="}
ARITHMETIC = {OperatorKind.PLUS: "+", OperatorKind.MINUS: "-", OperatorKind.TIMES: "*", OperatorKind.DIV: "/"}
# Floats skip whole numbers from 9e15 on. This leaves room for sums.
LARGEST_EXACT = 10**15


def form(*parts: str) -> str:
    return f"({' '.join(parts)})"


def conjunction(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else form("and", *parts)


@dataclass
class Context:
    """Typed variables, and the conditions on them under which a formula or an effect is meant."""

    variables: list[str] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)

    def some(self, *formulas: str) -> str:
        return self._quantified("exists", conjunction([*self.conditions, *formulas]))

    def every(self, body: str, connective: str = "imply") -> str:
        guarded = form(connective, conjunction(self.conditions), body) if self.conditions else body
        return self._quantified("forall", guarded)

    def _quantified(self, quantifier: str, body: str) -> str:
        return form(quantifier, form(*self.variables), body) if self.variables else body


@dataclass
class Update:
    """An effect, with its parts in PDDL."""

    effect: Effect
    context: Context
    name: str
    arguments: list[str]
    value: str

    def target(self, *more: str) -> str:
        return form(self.name, *self.arguments, *more)


class Formulas:
    def __init__(self) -> None:
        # Whether zpop's floats hold every number that was written, and every result.
        self.is_exact = True
        self._has_fraction = self._has_product = False
        self.integers: set[int] = set()
        self.reads_integers = False
        self.meanings: dict[str, Value] = {"true": True, "false": False}
        self._names: dict[tuple[str, Value], str] = {}
        self._variables = 0

    def name(self, kind: str, original: Value) -> str:
        """A letter for the kind and a number keep it apart from keywords, and from names that differ only in case."""
        if (name := self._names.get((kind, original))) is None:
            name = f"{kind}{len(self._names)}_{re.sub('[^a-z0-9]', '_', str(original).lower())}"
            self._names[kind, original], self.meanings[name] = name, original
        return name

    def restored(self, text: str) -> str:
        """A message of zpop's, with the problem's own names."""
        return re.sub(r"\b[a-z]\d+_\w*", lambda name: str(self.meanings.get(name[0], name[0])), text)

    def object(self, value: Value) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, str):
            return self.name("o", value)
        self.integers.add(value)
        return self.name("n", value)

    def type(self, type_: Type) -> str:
        return self.name("t", type_.name) if type_.is_user_type() else "truth" if type_.is_bool_type() else "whole"

    def literal(self, value: Value) -> str:
        if abs(value) > 1e300:
            raise UnsupportedError("a number is too large for a 64-bit float")
        text = str(int(value)) if value == int(value) else repr(float(value))
        self.is_exact &= 10**9 % value.denominator == 0 and Fraction(repr(float(value))) == value
        self.is_exact &= abs(value) <= LARGEST_EXACT
        self._note(has_fraction=value.denominator != 1)
        return text

    def _note(self, *, has_fraction: bool = False, has_product: bool = False) -> None:
        """A product of fractions has more decimals than its factors, and a plan may multiply again and again."""
        self._has_fraction |= has_fraction
        self._has_product |= has_product
        self.is_exact &= not (self._has_fraction and self._has_product)

    def variable(self, type_: Type, context: Context) -> str:
        self._variables += 1
        context.variables.append(f"?v{self._variables} - {self.type(type_)}")
        return f"?v{self._variables}"

    def bind(self, variables: Iterable[Any], scope: Scope, context: Context) -> Scope:
        return scope | {each: self.variable(each.type, context) for each in variables}

    def term(self, node: FNode, scope: Scope, context: Context) -> str:
        """PDDL has no nested terms, so one becomes a variable that `context` ties to its value."""
        if node.is_constant():
            return self.object(constant(node))
        if is_plain(node):
            return scope[node.parameter() if node.is_parameter_exp() else node.variable()]
        variable = self.variable(node.type, context)
        if node.type.is_user_type():
            tie = self.fluent(node, scope, context, variable)
        elif node.type.is_bool_type():
            tie = equivalence(form("=", variable, "true"), self.condition(node, scope))
        else:
            # Outside the fluent's range, the library has a value where PDDL has no object.
            self.reads_integers, self.is_exact = True, False
            tie = form("=", form("value", variable), self.number(node, scope, context))
        context.conditions.append(tie)
        return variable

    def fluent(self, node: FNode, scope: Scope, context: Context, *more: str) -> str:
        return form(self.name("f", node.fluent().name), *(self.term(it, scope, context) for it in node.args), *more)

    def number(self, node: FNode, scope: Scope, context: Context) -> str:
        if node.is_constant():
            return self.literal(node.constant_value())
        if node.is_fluent_exp():
            return self.fluent(node, scope, context)
        if is_plain(node):
            self.reads_integers = True
            return form("value", self.term(node, scope, context))
        self.is_exact &= not node.is_div()
        self._note(has_product=node.is_times() and sum(not each.type.is_int_type() for each in node.args) > 1)
        return form(ARITHMETIC[node.node_type], *(self.number(each, scope, context) for each in node.args))

    def bare_number(self, node: FNode, scope: Scope, place: str) -> str:
        """For a place where PDDL allows no quantifier."""
        context = Context()
        text = self.number(node, scope, context)
        if context.variables:
            raise UnsupportedError(f"{place} has a fluent whose argument is an expression: {node}")
        return text

    def condition(self, node: FNode, scope: Scope) -> str:
        context = Context()
        if node.node_type in CONNECTIVES:
            return form(CONNECTIVES[node.node_type], *(self.condition(each, scope) for each in node.args))
        if node.is_fluent_exp():
            return context.some(self.fluent(node, scope, context))
        if node.is_bool_constant():
            return "(and)" if node.is_true() else "(or)"
        if is_plain(node):
            return form("=", self.term(node, scope, context), "true")
        if node.is_iff():
            return equivalence(*(self.condition(each, scope) for each in node.args))
        if node.is_exists() or node.is_forall():
            body = self.condition(node.arg(0), self.bind(node.variables(), scope, context))
            return context.some(body) if node.is_exists() else context.every(body)
        if is_number(node.arg(0).type):
            sides = [self.number(each, scope, context) for each in node.args]
            if all(each.is_constant() for each in node.args):
                return self.condition(node.simplify(), scope)
            return context.some(form(COMPARISONS[node.node_type], *sides))
        for left, right in (node.args, node.args[::-1]):
            if left.is_fluent_exp() and left.type.is_user_type() and is_subtype(right.type, left.type):
                return context.some(self.fluent(left, scope, context, self.term(right, scope, context)))
        return context.some(form("=", *(self.term(each, scope, context) for each in node.args)))

    def defined(self, node: FNode, scope: Scope) -> list[str]:
        """Conditions that hold if every comparison in `node` has a value, whether or not it bears on the result."""
        context = Context()
        if node.node_type in COMPARISONS and is_number(node.arg(0).type):
            sides = [self.number(each, scope, context) for each in node.args if not each.is_constant()]
            return [context.some(form("=", side, side)) for side in sides]
        if node.is_exists() or node.is_forall():
            scope = self.bind(node.variables(), scope, context)
        tests = [context.every(each) for part in node.args for each in self.defined(part, scope)]
        # The library leaves a quantifier at the first object that settles it.
        self.is_exact &= not (tests and context.variables)
        return tests

    def update(self, effect: Effect, scope: Scope) -> Update:
        context = Context()
        scope = self.bind(effect.forall, scope, context)
        if effect.is_conditional():
            context.conditions.append(self.condition(effect.condition, scope))
        arguments = [self.term(each, scope, context) for each in effect.fluent.args]
        if effect.fluent.type.is_bool_type():
            value = self.condition(effect.value, scope)
        else:
            value = (self.number if is_number(effect.fluent.type) else self.term)(effect.value, scope, context)
        return Update(effect, context, self.name("f", effect.fluent.fluent().name), arguments, value)

    def effect(self, effect: Effect, scope: Scope) -> str:
        update = self.update(effect, scope)
        target, value = update.target(), update.value
        if is_number(effect.fluent.type):
            body = form(effect.kind.name.lower(), target, value)
        elif effect.fluent.type.is_user_type():
            # An atom that is both deleted and added ends up true.
            old = Context()
            forget = old.every(form("not", update.target(self.variable(effect.fluent.type, old))))
            body = form("and", forget, update.target(value))
        elif effect.value.is_bool_constant():
            body = target if effect.value.is_true() else form("not", target)
        else:
            body = f"(and (when {value} {target}) (when (not {value}) (not {target})))"
        return update.context.every(body, "when")


def is_plain(node: FNode) -> bool:
    return bool(node.is_parameter_exp() or node.is_variable_exp())


def is_subtype(type_: Type, of: Type) -> bool:
    return of in type_.ancestors


def equivalence(left: str, right: str) -> str:
    return f"(and (imply {left} {right}) (imply {right} {left}))"
