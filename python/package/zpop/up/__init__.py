"""zpop as an engine of unified-planning.

environment.factory.add_engine("zpop", "zpop.up", "ZpopEngine")
"""

from importlib.util import find_spec

if find_spec("unified_planning") is None:
    raise ModuleNotFoundError(
        "zpop.up needs unified-planning: pip install 'unified-planning>=1.3,<2'", name="unified_planning"
    )

from zpop.up._engine import ZpopEngine

__all__ = ["ZpopEngine"]
