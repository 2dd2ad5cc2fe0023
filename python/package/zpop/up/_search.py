"""One call of the planner: its attempts, its best plan and its status."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import IO, Any

from unified_planning.engines import LogLevel, LogMessage, PlanGenerationResult
from unified_planning.engines import PlanGenerationResultStatus as Status

from zpop._answers import Result
from zpop._calls import analyze, solve
from zpop._errors import InputError, LimitError, UnsupportedError
from zpop._plan import Plan
from zpop.up._background import Background
from zpop.up._model import Clock, Model
from zpop.up._plans import Solution, convert
from zpop.up._replay import Fault
from zpop.up._task import Task

NAME = "zpop"
LIMITS = {"time-limit": Status.TIMEOUT, "memory-limit": Status.MEMOUT}


@dataclass(eq=False)
class Search:
    options: dict[str, Any]
    clock: Clock
    stream: IO[str] | None
    sequential: bool
    stn: bool
    is_anytime: bool
    background: Background | None = None
    best: Solution | None = None
    logs: list[LogMessage] = field(default_factory=list)
    metrics: dict[str, str] = field(default_factory=dict)

    def results(self, model: Model) -> Iterator[PlanGenerationResult]:
        """Each better plan if the search is anytime, and then the final result."""
        try:
            try:
                status = yield from self._attempt(Task(model))
            except Fault as fault:
                self._log(LogLevel.INFO, f"Starting again by stricter rules, since a plan was rejected: {fault}")
                status = yield from self._attempt(Task(model, strict=True))
        except Fault as fault:
            status = self._give_up(Status.UNSOLVABLE_INCOMPLETELY, f"A plan was rejected: {fault}")
        except LimitError as limit:
            status = self._give_up(LIMITS.get(limit.status, Status.UNSOLVABLE_INCOMPLETELY), str(limit))
        except UnsupportedError as error:
            status = self._give_up(Status.UNSUPPORTED_PROBLEM, error.message)
        except InputError as error:
            status = self._give_up(Status.INTERNAL_ERROR, str(error))
        yield self._result(status)

    def refusal(self, error: UnsupportedError) -> PlanGenerationResult:
        return self._result(self._give_up(Status.UNSUPPORTED_PROBLEM, error.message))

    def _attempt(self, task: Task) -> Generator[PlanGenerationResult, None, Status]:
        options: dict[str, Any] = self.options | {"time_limit": self.clock.left()}
        if not self.is_anytime:
            return self._conclude(task, solve(task.domain, task.problem, **options))
        with Background(task.domain, task.problem, options) as self.background:
            for found in self.background:
                if isinstance(found, Result):
                    return self._conclude(task, found)
                if self._offer(task, found):
                    yield self._result(Status.INTERMEDIATE)
        raise AssertionError("a search ends with its result")

    def _offer(self, task: Task, plan: Plan) -> bool:
        """Keeps the plan unless the best so far has a better value."""
        # A plan that came at the time limit is still worth converting.
        limit, self.clock.limit = self.clock.limit, float("inf")
        try:
            found = convert(task, plan, sequential=self.sequential, stn=self.stn)
        finally:
            self.clock.limit = limit
        if self.best is not None and found.value is not None and (metric := task.model.metric) is not None:
            is_maximized = metric.is_maximize_expression_on_final_state() or metric.is_oversubscription()
            if found.value < self.best.value if is_maximized else found.value > self.best.value:
                return False
        self.best = found
        if found.value is not None:
            self.metrics["metric_value"] = str(found.value)
        return True

    def _conclude(self, task: Task, result: Result) -> Status:
        stats = result.stats
        self.metrics |= {
            "engine_internal_time": str(stats.total_seconds),
            "generated": str(stats.generated),
            "explored": str(stats.explored),
            "peak_memory_bytes": str(stats.peak_memory_bytes),
        }
        if result.plan is not None:
            self._offer(task, result.plan)
            # Where the problem has no metric, or a makespan but no time, zpop's proof is about the number of steps.
            is_own_metric = task.metric is not None and not task.metric.is_minimize_makespan()
            is_optimal = result.optimal and is_own_metric and task.is_exact
            return Status.SOLVED_OPTIMALLY if is_optimal else Status.SOLVED_SATISFICING
        why = task.formulas.restored(str(result))
        if result.status != "unsolvable":
            return self._give_up(LIMITS.get(result.status, Status.UNSOLVABLE_INCOMPLETELY), why)
        if task.is_exact or self._is_out_of_reach(task):
            return self._give_up(Status.UNSOLVABLE_PROVEN, why)
        self._log(LogLevel.INFO, "The proof rests on PDDL's rules for time, or on rounded numbers.")
        return self._give_up(Status.UNSOLVABLE_INCOMPLETELY, why)

    def _is_out_of_reach(self, task: Task) -> bool:
        """A proof that owes nothing to times. With numbers, the analysis could owe something to rounding."""
        if task.strict or not task.formulas.is_exact:
            return False
        limits = {name: self.options.get(name) for name in ("memory_limit", "cancel")}
        return not analyze(task.domain, task.problem, time_limit=self.clock.left(), **limits).goal_is_reachable

    def _give_up(self, status: Status, why: str) -> Status:
        is_error = status in (Status.UNSUPPORTED_PROBLEM, Status.INTERNAL_ERROR)
        self._log(LogLevel.ERROR if is_error else LogLevel.INFO, why)
        return status if self.best is None else Status.SOLVED_SATISFICING

    def _log(self, level: LogLevel, message: str) -> None:
        self.logs.append(LogMessage(level, message))
        self._write(message)

    def _write(self, text: str) -> None:
        if self.stream is not None:
            print(text, file=self.stream, flush=True)

    def _result(self, status: Status) -> PlanGenerationResult:
        plan = None if self.best is None else self.best.plan
        result = PlanGenerationResult(status, plan, NAME, dict(self.metrics), list(self.logs))
        if self.stream is not None:
            self._write(str(result))
        return result
