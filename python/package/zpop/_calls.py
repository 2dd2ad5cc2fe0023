"""The package's functions.

A domain, a problem or a plan is a path or the text itself. A `str` is taken for text if it has a line break, or begins
as PDDL or a plan does. `bytes` are always text, in any encoding that a file may have.
"""

import json
import re
import warnings
from collections.abc import Callable, Iterable
from typing import TypeVar

from zpop import _arguments as arguments
from zpop import _zpop
from zpop._answers import Analysis, Result, Verdict
from zpop._arguments import Cancellation, Facts, Size, Source, Time
from zpop._errors import InvalidPlanError, ZpopWarning
from zpop._plan import Plan
from zpop._records import build
from zpop._zpop import Flaw, PartialPlan

T = TypeVar("T")
U = TypeVar("U")


def solve(
    domain: Source,
    problem: Source | None = None,
    *,
    problem_name: str | None = None,
    facts: Facts | None = None,
    preset: str = "auto",
    rank: str | Callable[[PartialPlan], float] | None = None,
    flaws: str | Callable[[PartialPlan, list[Flaw]], Flaw | int] | None = None,
    domains: bool | None = None,
    delay_separation: bool | None = None,
    with_: str | Iterable[str] = (),
    without: str | Iterable[str] = (),
    search: str = "bounded",
    anytime: bool = False,
    on_plan: Callable[[Plan], object] | None = None,
    threads: int = 1,
    seed: int = 0,
    epsilon: float | None = None,
    max_plans: int | None = None,
    max_stored: int | None = None,
    time_limit: Time | None = None,
    memory_limit: Size | None = None,
    cancel: Cancellation | None = None,
) -> Result:
    """Searches for a plan. `domain` and `problem` are paths or texts, and one may hold both.

    The options are those of `zpop solve`. `time_limit` is in seconds, and `memory_limit` in bytes or a text such as
    "2G". It counts only what this call holds. A limit is a status of the result, and so is setting `cancel`.

    `rank`, `flaws` and the values of `facts` may be functions. `on_plan` gets the first plan and each better one. An
    exception in any of them ends the search and is raised here. After Ctrl-C, the `result` of the `KeyboardInterrupt`
    has the best plan so far.
    """
    if on_plan is not None:
        arguments.function("on_plan", on_plan)
    settings = {
        "preset": arguments.name("preset", preset),
        "rank": arguments.strategy("rank", rank),
        "flaws": arguments.strategy("flaws", flaws),
        "domains": arguments.switch("domains", domains),
        "delay_separation": arguments.switch("delay_separation", delay_separation),
        "with_": arguments.names("with_", with_),
        "without": arguments.names("without", without),
        "search": arguments.name("search", search),
        "anytime": bool(arguments.switch("anytime", anytime)),
        "on_plan": None if on_plan is None else lambda native: on_plan(Plan(native)),
        "threads": arguments.whole("threads", threads, least=1),
        "seed": arguments.whole("seed", seed),
        "max_plans": None if max_plans is None else arguments.whole("max_plans", max_plans),
        "max_stored": None if max_stored is None else arguments.whole("max_stored", max_stored),
    }
    task = arguments.task(domain, problem, problem_name, facts)
    limits = arguments.limits(time_limit, memory_limit, cancel)
    return _finish(_zpop.solve(task, settings, epsilon, limits), _result)


def validate(
    domain: Source,
    problem: Source | None,
    plan: Plan | Source,
    *,
    problem_name: str | None = None,
    facts: Facts | None = None,
    epsilon: float | None = None,
    time_limit: Time | None = None,
    memory_limit: Size | None = None,
    cancel: Cancellation | None = None,
) -> Verdict:
    """Checks any planner's plan, or every order or schedule of one of zpop's. A limit raises `LimitError`."""
    task = arguments.task(domain, problem, problem_name, facts)
    limits = arguments.limits(time_limit, memory_limit, cancel)
    return _finish(_zpop.validate(task, arguments.plan(plan), epsilon, limits), _verdict)


def deorder(
    domain: Source,
    problem: Source | None,
    plan: Plan | Source,
    *,
    problem_name: str | None = None,
    facts: Facts | None = None,
    epsilon: float | None = None,
    time_limit: Time | None = None,
    memory_limit: Size | None = None,
    cancel: Cancellation | None = None,
) -> Plan:
    """Turns any planner's plan into a partial-order plan with the same steps.

    An invalid plan raises `InvalidPlanError`, and a limit `LimitError`.
    """
    task = arguments.task(domain, problem, problem_name, facts)
    limits = arguments.limits(time_limit, memory_limit, cancel)
    answered = _zpop.deorder(task, arguments.plan(plan), epsilon, limits)
    answer = _finish(answered, lambda it: _verdict(it) if isinstance(it, tuple) else Plan(it))
    if isinstance(answer, Verdict):
        raise InvalidPlanError(answer)
    return answer


def analyze(
    domain: Source,
    problem: Source | None = None,
    *,
    problem_name: str | None = None,
    facts: Facts | None = None,
    time_limit: Time | None = None,
    memory_limit: Size | None = None,
    cancel: Cancellation | None = None,
) -> Analysis:
    """Finds the usual slips in a model, and its parameter domains. A limit raises `LimitError`."""
    task = arguments.task(domain, problem, problem_name, facts)
    return _finish(_zpop.analyze(task, arguments.limits(time_limit, memory_limit, cancel)), _analysis)


def example(name: str) -> tuple[str, str]:
    """The texts of the domain and the problem of a bundled example, such as "trains3"."""
    return _zpop.example(name)


def _finish(answered: "_zpop.Answered[T]", convert: Callable[[T], U]) -> U:
    """Gives the warnings, and raises what a signal raised while the call ran."""
    native, on_input, on_options, raised = answered
    answer = convert(native)
    if raised is not None:
        raised.result = answer  # type: ignore[attr-defined]
        raise raised
    for text in [*(it.removeprefix("warning: ") for it in on_input), *map(_in_pythons_words, on_options)]:
        warnings.warn(text, ZpopWarning, stacklevel=3)
    return answer


def _in_pythons_words(sentence: str) -> str:
    return re.sub(r"--([a-z-]+)", lambda flag: "with_" if flag[1] == "with" else flag[1].replace("-", "_"), sentence)


def _result(answer: tuple[tuple[str, str], _zpop.NativePlan | None]) -> Result:
    (text, headline), plan = answer
    data = json.loads(text)
    if data["diagnosis"] is not None:
        data["diagnosis"]["text"] = data["diagnosis_text"]
    return build(Result, data, plan=None if plan is None else Plan(plan), _headline=headline)


def _verdict(answer: tuple[str, str]) -> Verdict:
    return build(Verdict, json.loads(answer[0]), _text=answer[1])


def _analysis(answer: tuple[str, str]) -> Analysis:
    data = json.loads(answer[0])
    return build(Analysis, data, details=data, _text=answer[1])
