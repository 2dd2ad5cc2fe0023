"""Checks a call's arguments, and puts them as the native half takes them."""

import inspect
import os
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from math import inf
from numbers import Integral
from typing import Protocol

from zpop._plan import Plan


class Cancellation(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


Source = str | bytes | os.PathLike[str]
Facts = Mapping[str, Callable[..., object]]
Time = float | timedelta | str
Size = float | str

# How PDDL or a plan of one line begins. It is not asked whether a file exists, so a mistyped path stays a path.
TEXT = re.compile(r"[\s\ufeff]*([(;{]|[\d.]+\s*:\s*\(|$)")


def source(role: str, given: Source) -> str | tuple[str, bytes]:
    """A path, or a name for messages and a text."""
    if isinstance(given, bytes):
        return f"<{role}>", given
    if isinstance(given, str) and ("\n" in given or TEXT.match(given)):
        return f"<{role}>", given.encode(errors="surrogateescape")
    if isinstance(given, str | os.PathLike):
        return os.fspath(given)
    raise TypeError(f"{role} must be a path or a text, not {type(given).__name__}")


def plan(given: Plan | Source) -> object:
    return given._native if isinstance(given, Plan) else source("plan", given)


def task(domain: Source, problem: Source | None, problem_name: str | None, facts: Facts | None) -> dict[str, object]:
    if not isinstance(facts, Mapping | None):
        raise TypeError(f"facts must map names to functions, and is {facts!r}")
    inputs = [source("domain", domain), *([] if problem is None else [source("problem", problem)])]
    functions = [(name, function(f"the fact {name!r}", each)) for name, each in (facts or {}).items()]
    return {"inputs": inputs, "problem_name": problem_name, "facts": functions}


def limits(time_limit: Time | None, memory_limit: Size | None, cancel: Cancellation | None) -> dict[str, object]:
    if cancel is not None and not hasattr(cancel, "is_set"):
        raise TypeError(f"cancel must be such as a threading.Event, not {cancel!r}")
    if isinstance(time_limit, timedelta):
        time_limit = time_limit.total_seconds()
    return {
        "time_limit": None if time_limit in (None, inf) else str(time_limit),
        "memory_limit": None if memory_limit is None else str(2**63 if memory_limit == inf else memory_limit),
        "is_cancelled": None if cancel is None else cancel.is_set,
    }


def function(option: str, given: object) -> object:
    if not callable(given):
        raise TypeError(f"{option} must be a function, not {given!r}")
    # A call would run none of its body, and what it returns would count as true.
    if inspect.iscoroutinefunction(given) or inspect.isgeneratorfunction(given) or inspect.isasyncgenfunction(given):
        raise TypeError(f"{option} must be a plain function, without `async` or `yield`")
    return given


def strategy(option: str, given: object) -> object:
    if not (given is None or isinstance(given, str) or callable(given)):
        raise TypeError(f"{option} must be a text or a function, not {given!r}")
    return given


def name(option: str, given: object) -> str:
    if not isinstance(given, str):
        raise TypeError(f"{option} must be a text, not {given!r}")
    return given.strip()


def names(option: str, given: str | Iterable[str]) -> list[str]:
    listed = given.split(",") if isinstance(given, str) else given
    return [name(option, each) for each in listed if each != ""]


def switch(option: str, given: object) -> bool | None:
    # The command line's "off" would count as true.
    if given is not None and given not in (True, False):
        raise TypeError(f"{option} must be True or False, not {given!r}")
    return None if given is None else bool(given)


def whole(option: str, given: float, least: int = 0) -> int:
    if not (isinstance(given, Integral) or isinstance(given, float) and given.is_integer()):
        raise TypeError(f"{option} must be a whole number, not {given!r}")
    number = int(given)
    if not least <= number < 2**64:
        raise ValueError(f"{option} must be from {least} to 2**64 - 1, not {number}")
    return number
