from zpop._answers import Analysis, Change, Diagnosis, Finding, Lint, Nearest, Place, Repair, Result, Stats, Verdict
from zpop._calls import analyze, deorder, example, solve, validate
from zpop._errors import Error, InputError, InvalidPlanError, LimitError, UnsupportedError, ZpopWarning
from zpop._plan import Constraint, Dependency, Link, Plan, Schedule, Step
from zpop._zpop import Condition, Flaw, PartialLink, PartialPlan, PartialStep, Term, Ways

__version__: str
__all__ = [
    "Analysis",
    "Change",
    "Condition",
    "Constraint",
    "Dependency",
    "Diagnosis",
    "Error",
    "Finding",
    "Flaw",
    "InputError",
    "InvalidPlanError",
    "LimitError",
    "Link",
    "Lint",
    "Nearest",
    "PartialLink",
    "PartialPlan",
    "PartialStep",
    "Place",
    "Plan",
    "Repair",
    "Result",
    "Schedule",
    "Stats",
    "Step",
    "Term",
    "UnsupportedError",
    "Verdict",
    "Ways",
    "ZpopWarning",
    "analyze",
    "deorder",
    "example",
    "solve",
    "validate",
]
