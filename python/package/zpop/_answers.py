"""What the calls return. The fields are those of the command's JSON, which docs/formats.md describes."""

from dataclasses import dataclass, field
from typing import Literal

from zpop._plan import Plan
from zpop._records import Json

Status = Literal["solved", "unsolvable", "incomplete", "plan-limit", "memory-limit", "time-limit", "interrupted"]


@dataclass(frozen=True)
class Place:
    file: str
    line: int
    column: int


@dataclass(frozen=True)
class Finding:
    """A sentence, and the place in the files that it is about."""

    text: str
    place: Place | None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Change:
    """Text to take out of a section of the task, such as `:init`, and text to put in."""

    section: str
    action: str | None
    remove: str | None
    add: str | None
    nested: int | None


@dataclass(frozen=True)
class Repair(Finding):
    """Changes with which a plan of so many steps was found."""

    steps: int
    changes: tuple[Change, ...]


@dataclass(frozen=True)
class Nearest:
    """The goals in the best state that a search met before its limit. This proves nothing."""

    reached: tuple[str, ...]
    resisted: tuple[str, ...]
    never: tuple[str, ...]
    unknown: tuple[str, ...]
    unknown_open: int


@dataclass(frozen=True)
class Diagnosis:
    """Why there is no plan. `goals`, `missing`, `undefined` and `causes` are proved."""

    goals: tuple[str, ...]
    missing: tuple[str, ...]
    undefined: tuple[str, ...]
    causes: tuple[Finding, ...]
    guesses: tuple[Finding, ...]
    repairs: tuple[Repair, ...]
    nearest: Nearest | None
    _text: str = field(repr=False, metadata={"key": "text"})

    def __str__(self) -> str:
        return self._text.rstrip()


@dataclass(frozen=True)
class Stats:
    """What a search did. `total_seconds` and `peak_memory_bytes` are those of the call."""

    generated: int
    explored: int
    costed: int
    regenerated: int
    iterations: int
    max_depth: int
    switched_at: int | None
    search_seconds: float
    total_seconds: float
    peak_memory_bytes: int


@dataclass(frozen=True)
class Result:
    """How a search ended. It is true if there is a plan."""

    status: Status
    plan: Plan | None
    reason: str | None
    diagnosis: Diagnosis | None
    found_by: Literal["lifted", "backward", "forward"] | None
    optimal: bool
    bound: float | None
    stats: Stats
    _headline: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.plan is not None

    def __str__(self) -> str:
        return f"{self._headline}\n\n{self.plan or self.diagnosis or ''}".rstrip()

    def _repr_svg_(self) -> str | None:
        return self.plan._repr_svg_() if self.plan else None

    def _repr_html_(self) -> str | None:
        from html import escape

        return self.plan._repr_html_() if self.plan else f"<pre>{escape(str(self))}</pre>"


@dataclass(frozen=True)
class Verdict:
    """What `validate` says of a plan. It is true if the plan is valid.

    `step` is the id of the step at fault, or `None` for the goal. `order` has the ids in an order that shows the fault,
    and `schedule` the `id`, `start` and `duration` of each step in a schedule that does.
    """

    valid: bool
    steps: int
    cost: float | None
    reason: str | None
    step: int | None
    condition: str | None
    order: tuple[int, ...] | None
    schedule: tuple[Json, ...] | None
    _text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return self._text.rstrip()


@dataclass(frozen=True)
class Lint(Finding):
    """One of the usual slips in a model."""

    kind: str
    action: str | None
    because: tuple[Finding, ...]


@dataclass(frozen=True)
class Analysis:
    """A model's slips and parameter domains. `details` has the whole of `zpop analyze --format json`."""

    lints: tuple[Lint, ...]
    domain_ratio: float | None
    details: Json = field(repr=False)
    _text: str = field(repr=False)

    @property
    def goal_is_reachable(self) -> bool:
        """`False` proves that there is no plan."""
        return bool(self.details["goal"]["reachable"])

    @property
    def domains(self) -> dict[str, dict[str, tuple[str, ...]]]:
        """By action and parameter, the objects that it can ever stand for."""
        return {
            operator["name"]: {each["name"]: tuple(each["domain"]) for each in operator["parameters"]}
            for operator in self.details["operators"]
        }

    def __str__(self) -> str:
        return self._text.rstrip()
