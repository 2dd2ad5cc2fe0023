"""The engine's three modes, and their arguments."""

import inspect
from collections.abc import Iterator
from datetime import timedelta
from fractions import Fraction
from math import inf
from typing import IO, Any
from warnings import warn

from unified_planning.engines import Engine, PlanGenerationResult, ValidationResult
from unified_planning.engines.mixins import (
    AnytimeGuarantee,
    AnytimePlannerMixin,
    OneshotPlannerMixin,
    OptimalityGuarantee,
    PlanValidatorMixin,
)
from unified_planning.model import Problem, ProblemKind
from unified_planning.plans import Plan, PlanKind

from zpop import _arguments as arguments
from zpop._calls import solve
from zpop._errors import UnsupportedError
from zpop.up import _kinds
from zpop.up._model import Clock, Model, Value
from zpop.up._search import NAME, Search
from zpop.up._task import whole_ticks
from zpop.up._validation import PLAN_KINDS, judge, unknown

# The others are about texts and plans in PDDL, which the engine's user never sees.
OPTIONS = set(inspect.signature(solve).parameters) - {"domain", "problem", "problem_name", "facts", "on_plan"}


class ZpopEngine(Engine, OneshotPlannerMixin, AnytimePlannerMixin, PlanValidatorMixin):
    """A one-shot planner, an anytime planner and a plan validator.

    A plan is a `PartialOrderPlan`, or with `sequential` a `SequentialPlan`. With time it is a `TimeTriggeredPlan`, or
    with `stn` an `STNPlan`. The other parameters are options of `zpop.solve`.
    """

    def __init__(self, *, sequential: bool = False, stn: bool = False, **options: Value) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        AnytimePlannerMixin.__init__(self)
        self._sequential = bool(arguments.switch("sequential", sequential))
        self._stn = bool(arguments.switch("stn", stn))
        self._options = checked(options)
        self._searches: list[Search] = []

    @property
    def name(self) -> str:
        return NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        return _kinds.supported_kind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return bool(problem_kind <= _kinds.supported_kind())

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return plan_kind in PLAN_KINDS

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return bool(optimality_guarantee == OptimalityGuarantee.SATISFICING)

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return bool(anytime_guarantee == AnytimeGuarantee.INCREASING_QUALITY)

    def destroy(self) -> None:
        """Stops the anytime searches whose generators are still held."""
        for search in list(self._searches):
            if search.background is not None:
                search.background.stop()

    def _solve(
        self,
        problem: Problem,
        heuristic: object = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        **options: Value,
    ) -> PlanGenerationResult:
        if heuristic is not None:
            warn("zpop ignores `heuristic`: its searches do not use the library's states", stacklevel=3)
        [result] = self._results(problem, timeout, output_stream, options, is_anytime=False)
        return result

    def _get_solutions(
        self, problem: Problem, timeout: float | None = None, output_stream: IO[str] | None = None, **options: Value
    ) -> Iterator[PlanGenerationResult]:
        return self._results(problem, timeout, output_stream, options, is_anytime=True)

    _solve_with_params = _solve
    _get_solutions_with_params = _get_solutions

    def _results(
        self,
        problem: Problem,
        timeout: float | None,
        stream: IO[str] | None,
        options: dict[str, Any],
        *,
        is_anytime: bool,
    ) -> Iterator[PlanGenerationResult]:
        if options.pop("warm_start_plan", None) is not None:
            warn("zpop ignores `warm_start_plan`: it cannot start from a plan", stacklevel=3)
        options = self._options | checked(options)
        clock = Clock(min(seconds("timeout", timeout), seconds("time_limit", options.get("time_limit"))))
        search = Search(options, clock, stream, self._sequential, self._stn, is_anytime)
        try:
            model = self._model(problem, clock)
        except UnsupportedError as error:
            yield search.refusal(error)
            return
        if model.has_time and problem.epsilon is not None:
            options["epsilon"] = max(float(whole_ticks(Fraction(problem.epsilon))), options.get("epsilon") or 0)
        self._searches.append(search)
        try:
            yield from search.results(model)
        finally:
            self._searches.remove(search)

    def _validate(self, problem: Problem, plan: Plan) -> ValidationResult:
        try:
            model = self._model(problem, Clock(seconds("time_limit", self._options.get("time_limit"))))
        except UnsupportedError as error:
            return unknown(error.message)
        return judge(model, plan, {name: self._options.get(name) for name in ("memory_limit", "cancel")})

    def _model(self, problem: Problem, clock: Clock) -> Model:
        # For an engine that is asked for by name, the library only warns of what it does not support.
        if (self.skip_checks or not self.error_on_failed_checks) and not self.supports(kind := problem.kind):
            lacking = sorted(set(kind.features) - set(self.supported_kind().features))
            raise UnsupportedError(f"zpop does not support {', '.join(lacking)}")
        return Model(problem, clock)


def checked(options: dict[str, Any]) -> dict[str, Any]:
    if strange := options.keys() - OPTIONS:
        raise TypeError(f"zpop has no parameter {min(strange)!r} here; it has {', '.join(sorted(OPTIONS))}")
    return options


def seconds(name: str, limit: Value) -> float:
    if isinstance(limit, str):
        raise TypeError(f"{name} must be a number of seconds or a timedelta, not {limit!r}")
    return inf if limit is None else limit.total_seconds() if isinstance(limit, timedelta) else float(limit)
