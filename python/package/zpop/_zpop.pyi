from collections.abc import Mapping
from typing import Literal, NoReturn, TypeAlias, TypeVar, final

_T = TypeVar("_T")
_Settings: TypeAlias = Mapping[str, object]
# An answer's JSON and its text.
_Pair: TypeAlias = tuple[str, str]
# An answer, the warnings about the input and about options, and what a signal raised.
Answered: TypeAlias = tuple[_T, list[str], list[str], BaseException | None]

VERSION: str

def solve(
    task: _Settings, search: _Settings, epsilon: float | None, limits: _Settings
) -> Answered[tuple[_Pair, NativePlan | None]]: ...
def validate(task: _Settings, plan: object, epsilon: float | None, limits: _Settings) -> Answered[_Pair]: ...
def deorder(
    task: _Settings, plan: object, epsilon: float | None, limits: _Settings
) -> Answered[NativePlan | _Pair]: ...
def analyze(task: _Settings, limits: _Settings) -> Answered[_Pair]: ...
def example(name: str) -> tuple[str, str]: ...
def command(arguments: list[str], launcher: list[str], library: str) -> NoReturn: ...

@final
class NativePlan:
    def __new__(cls, json: str) -> NativePlan: ...
    def write(self, form: str) -> str: ...

@final
class PartialPlan:
    @property
    def step_count(self) -> int: ...
    @property
    def open_condition_count(self) -> int: ...
    @property
    def threat_count(self) -> int: ...
    @property
    def link_count(self) -> int: ...
    @property
    def steps(self) -> list[PartialStep]: ...
    @property
    def links(self) -> list[PartialLink]: ...
    def precedes(self, earlier: int, later: int) -> bool: ...

@final
class Flaw:
    @property
    def kind(
        self,
    ) -> Literal["open-condition", "disjunction", "fact", "definite-threat", "separable-threat", "expired-threat"]: ...
    @property
    def repairs(self) -> int: ...
    @property
    def ways(self) -> Ways: ...
    @property
    def condition(self) -> Condition | None: ...
    @property
    def step(self) -> int | None: ...
    @property
    def link(self) -> PartialLink | None: ...
    @property
    def age(self) -> int: ...

@final
class Ways:
    new_steps: int
    new_steps_by_type: int
    existing_steps: int
    start: int
    disjuncts: int
    answers: int
    orderings: int
    confrontations: int

@final
class PartialStep:
    action: str
    args: list[Term]

@final
class PartialLink:
    producer: int | None
    consumer: int | None
    condition: Condition

@final
class Condition:
    predicate: str
    positive: bool
    args: list[Term]

@final
class Term:
    name: str
    object: str | None
    domain: list[str]
