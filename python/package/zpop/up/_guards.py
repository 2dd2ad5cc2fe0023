"""Preconditions for the library's rules that PDDL lacks: bounded types, invariants, and one value for a fluent."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product

from unified_planning.model import Effect

from zpop._errors import UnsupportedError
from zpop.up._formulas import Context, Formulas, Scope, Update, conjunction, form
from zpop.up._model import Model, Value, bounds

# Each of these may or may not fall on the same arguments as another, so the cases double with each.
MOST_UPDATES_OF_A_FLUENT = 4


class Guards:
    """An invariant is tested before each step that may change it, and in the goal. No state escapes those tests."""

    def __init__(self, model: Model, formulas: Formulas) -> None:
        self.formulas = formulas
        # With the names of the fluents that each reads.
        self.invariants: dict[str, set[str]] = {}
        fluents_in = model.problem.environment.free_vars_extractor.get
        for invariant in model.problem.state_invariants:
            self.invariants[formulas.condition(invariant, {})] = {it.fluent().name for it in fluents_in(invariant)}
        self.model = model
        self.watched: set[str] = set()

    def watch(self, effects: Sequence[Effect]) -> None:
        """Makes an invariant of the bounds of each fluent whose new value these effects make hard to write down."""
        for name, group in by_fluent(effects).items():
            fluent = self.model.fluents[name]
            sums = [each for each in group if not each.is_assignment()]
            is_hard = len(sums) > MOST_UPDATES_OF_A_FLUENT or any(each.is_forall() for each in sums)
            if is_hard and (limits := bounds(fluent.type)) and name not in self.watched:
                self.watched.add(name)
                context = Context()
                variables = self.formulas.bind(fluent.signature, {}, context).values()
                within = self._within(form(self.formulas.name("f", name), *variables), limits)
                self.invariants[context.every(within)] = {name}
                # The invariant fails for arguments that have no value, which the library may allow.
                has_integers = any(each.type.is_int_type() for each in fluent.signature)
                self.formulas.is_exact &= name not in self.model.partly_undefined and not has_integers

    def refuse_timed(self, effects: Sequence[Effect]) -> None:
        for name in by_fluent(effects):
            if any(name in read for read in self.invariants.values()):
                raise UnsupportedError(f"a timed effect changes {name}, which a state invariant reads")

    def before(self, effects: Sequence[Effect], scope: Scope) -> Iterator[str]:
        """What must hold for these effects to happen together."""
        groups = by_fluent(effects)
        yield from (text for text, read in self.invariants.items() if read & groups.keys())
        for name, group in groups.items():
            type_ = self.model.fluents[name].type
            if type_.is_user_type():
                yield from self._one_value(group, scope)
            elif limits := bounds(type_):
                yield from self._in_bounds(
                    [it for it in group if it.is_assignment() or name not in self.watched], scope, limits
                )

    def _one_value(self, effects: Sequence[Effect], scope: Scope) -> Iterator[str]:
        for pair in combinations_with_replacement(effects, 2):
            if pair[0] is not pair[1] or pair[0].is_forall():
                first, second = (self.formulas.update(each, scope) for each in pair)
                differ = form("not", form("=", first.value, second.value))
                yield form("not", first.context.some(meets(second, first, differ)))

    def _in_bounds(self, effects: Sequence[Effect], scope: Scope, limits: tuple[Value, Value]) -> Iterator[str]:
        updates = [self.formulas.update(each, scope) for each in effects]
        for update in updates:
            if update.effect.is_assignment():
                yield update.context.every(self._within(update.value, limits))
                continue
            others = [each for each in updates if each is not update and not each.effect.is_assignment()]
            for chosen in product((False, True), repeat=len(others)):
                case = Context([*update.context.variables], [*update.context.conditions])
                total = changed(update.target(), update)
                for other, is_added in zip(others, chosen, strict=True):
                    if is_added:
                        case.variables += other.context.variables
                        case.conditions += other.context.conditions + same_arguments(update, other)
                        total = changed(total, other)
                    else:
                        case.conditions.append(form("not", meets(other, update)))
                yield case.every(self._within(total, limits))

    def _within(self, number: str, limits: tuple[Value, Value]) -> str:
        sides = zip((">=", "<="), limits, strict=True)
        return conjunction([form(test, number, self.formulas.literal(it)) for test, it in sides if it is not None])


def by_fluent(effects: Sequence[Effect]) -> dict[str, list[Effect]]:
    groups: dict[str, list[Effect]] = {}
    for effect in effects:
        groups.setdefault(effect.fluent.fluent().name, []).append(effect)
    return groups


def changed(number: str, update: Update) -> str:
    return form("+" if update.effect.is_increase() else "-", number, update.value)


def same_arguments(first: Update, second: Update) -> list[str]:
    return [form("=", *pair) for pair in zip(first.arguments, second.arguments, strict=True)]


def meets(update: Update, other: Update, *more: str) -> str:
    """That `update` happens, on the arguments of `other`."""
    return update.context.some(*same_arguments(update, other), *more)
