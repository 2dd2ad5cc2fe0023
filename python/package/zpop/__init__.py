"""A fast partial-order planner for PDDL.

`solve` finds a plan, `validate` checks one, `deorder` frees one of needless orderings, and `analyze` looks for slips in
a model. `zpop.up.ZpopEngine` is an engine for unified-planning.
"""

# The `zpop` command starts here too, and a small task takes it less time than importing `dataclasses` does. So a name
# is loaded when it is first used, and `__init__.pyi` tells type checkers what there is.
_HOMES = {
    "_answers": "Analysis Change Diagnosis Finding Lint Nearest Place Repair Result Stats Verdict",
    "_calls": "analyze deorder example solve validate",
    "_errors": "Error InputError InvalidPlanError LimitError UnsupportedError ZpopWarning",
    "_plan": "Constraint Dependency Link Plan Schedule Step",
    "_zpop": "Condition Flaw PartialLink PartialPlan PartialStep Term Ways",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

__all__ = list(_HOME_OF)


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name == "__version__":
        return import_module("zpop._zpop").VERSION
    if name not in _HOME_OF:
        raise AttributeError(f"module 'zpop' has no attribute {name!r}")
    globals()[name] = found = getattr(import_module(f"zpop.{_HOME_OF[name]}"), name)
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
