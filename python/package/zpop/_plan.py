"""A partial-order plan."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, overload

from zpop._records import Json, build
from zpop._zpop import NativePlan

Point = Literal["start", "end"]

# A notebook shows a longer plan as the page that can be searched and folded.
MOST_STEPS_IN_A_PICTURE = 200


@dataclass(frozen=True)
class Step:
    """An action with its arguments. In a plan with time it has its place in the earliest schedule."""

    id: int
    action: str
    args: tuple[str, ...]
    start: float | None = None
    duration: float | None = None
    slack: float | None = None

    def __str__(self) -> str:
        return f"({' '.join((self.action, *self.args))})"


@dataclass(frozen=True)
class Link:
    """A step gives a condition to another, by their ids. `None` is the start as producer and the goal as consumer."""

    producer: int | None = field(metadata={"key": "from"})
    consumer: int | None = field(metadata={"key": "to"})
    condition: str
    producer_point: Point | None = field(metadata={"key": "from_point"})
    consumer_point: Point | Literal["over-all"] | None = field(metadata={"key": "to_point"})
    # Of a link from a timed effect.
    time: float | None = field(metadata={"key": "from_time"})


@dataclass(frozen=True)
class Dependency:
    """A step, or for `None` the goal, relies on a change that another makes to a number."""

    producer: int = field(metadata={"key": "from"})
    consumer: int | None = field(metadata={"key": "to"})
    fluent: str


@dataclass(frozen=True)
class Constraint:
    """Bounds on the time from a point of one step, or for `None` from time zero, to a point of another."""

    from_step: int | None = field(metadata={"key": "from"})
    from_point: Point | None
    to_step: int = field(metadata={"key": "to"})
    to_point: Point
    min: float
    max: float | None


@dataclass(frozen=True)
class Schedule:
    """Every schedule that keeps the steps' durations and meets `constraints` is valid.

    They imply the `safeguards`, unless a step takes longer than the domain says.
    """

    makespan: float
    epsilon: float
    constraints: tuple[Constraint, ...]
    safeguards: tuple[Constraint, ...]


class Plan:
    """A plan that has been checked in every order or schedule that it allows. `solve` and `deorder` make them.

    It is a sequence of its steps, in one valid order, and a notebook shows it as a picture.
    """

    def __init__(self, native: NativePlan) -> None:
        self._native = native

    @cached_property
    def _json(self) -> str:
        return self._native.write("json")

    @cached_property
    def _data(self) -> Json:
        data: Json = json.loads(self._json)
        return data

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """In a valid order, with ids from 1."""
        return tuple(build(Step, step) for step in self._data["steps"])

    @cached_property
    def orderings(self) -> tuple[tuple[int, int], ...]:
        """The ids of an earlier and a later step, less the pairs that follow from others."""
        return tuple((earlier, later) for earlier, later in self._data["orderings"])

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return tuple(build(Link, link) for link in self._data["links"])

    @cached_property
    def dependencies(self) -> tuple[Dependency, ...]:
        return tuple(build(Dependency, each) for each in self._data.get("dependencies", ()))

    @cached_property
    def schedule(self) -> Schedule | None:
        """`None` unless the task has time."""
        return build(Schedule, self._data) if "constraints" in self._data else None

    @property
    def cost(self) -> float | None:
        """The value of the metric, or else the makespan, the total cost or the number of steps."""
        return None if self._data["cost"] is None else float(self._data["cost"])

    @property
    def flex(self) -> float:
        """The share of pairs of steps that are left unordered."""
        return float(self._data["flex"])

    @cached_property
    def _explanation(self) -> str:
        return self._native.write("explanation")

    @cached_property
    def _popf(self) -> str:
        return self._native.write("popf")

    def explain(self) -> str:
        """What each step provides, and why each ordering or constraint is there."""
        return self._explanation

    def to_json(self) -> str:
        """The `plan` of `zpop solve --format json`."""
        return self._json

    def to_sequence(self) -> str:
        """One order, or the earliest schedule, as plan validators read it."""
        return self._native.write("sequence")

    def to_popf(self) -> str:
        """The text that PlanSys2 and ROSPlan parse."""
        return self._popf

    def to_dot(self) -> str:
        """A graph for Graphviz."""
        return self._native.write("dot")

    def to_svg(self) -> str:
        """A card for each step, or a Gantt chart if the plan has time or is long."""
        return self._native.write("svg")

    def to_html(self) -> str:
        """A page with that picture, which explains a step when it is chosen."""
        return self._native.write("html")

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if len(self) <= MOST_STEPS_IN_A_PICTURE else None

    def _repr_html_(self) -> str | None:
        from html import escape

        if len(self) <= MOST_STEPS_IN_A_PICTURE:
            return None
        # The frame keeps the page's styles and script apart from the notebook's.
        style = "width: 100%; height: 40em; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(self.to_html())}"></iframe>'

    def __str__(self) -> str:
        return self._native.write("text")

    def __repr__(self) -> str:
        return f"<Plan: {len(self)} {'step' if len(self) == 1 else 'steps'}, cost {self._data['cost']}>"

    def __len__(self) -> int:
        return len(self._data["steps"])

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    @overload
    def __getitem__(self, index: int) -> Step: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[Step, ...]: ...

    def __getitem__(self, index: int | slice) -> Step | tuple[Step, ...]:
        return self.steps[index]

    def __bool__(self) -> bool:
        """Even the empty plan is a plan."""
        return True

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self._json == other._json

    def __hash__(self) -> int:
        return hash(self._json)

    def __getstate__(self) -> tuple[str, str, str]:
        # A plan that is read from JSON has neither its reasons nor its cost.
        return self._json, self._explanation, self._popf

    def __setstate__(self, state: tuple[str, str, str]) -> None:
        self._json, self._explanation, self._popf = state
        self._native = NativePlan(self._json)

    def __deepcopy__(self, _: object) -> "Plan":
        """It never changes, and a copy made through JSON would lose the reasons that its pictures show."""
        return self

    def __copy__(self) -> "Plan":
        return self
