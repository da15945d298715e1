"""Keeps the import paths of earlier releases working, for modules and names that have moved since.

Each package has one table, which its `__init__` passes to `keep_importable`. A row is one of these:

- An old module and its new path. Importing the old path gives the very same module. If the old path is still
  a module or a package, names that it lacks are looked up in the new one.
- `"old.module:Name"` and `"new.module:NewName"`, for a name that was renamed or went to another module.
"""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

MOVED = {
    "horizon.blocks.actuals": "horizon.blocks.execution.actuals",
    "horizon.blocks.arrivals": "horizon.blocks.logistics.arrivals",
    "horizon.blocks.ceilings": "horizon.blocks.big_m",
    "horizon.blocks.commitments": "horizon.blocks.execution.commitments",
    "horizon.blocks.contracts": "horizon.blocks.procurement.contracts",
    "horizon.blocks.corrections": "horizon.blocks.execution.corrections",
    "horizon.blocks.crews": "horizon.blocks.production.crews",
    "horizon.blocks.demand": "horizon.blocks.demand.demand",
    "horizon.blocks.demand:KINDS": "horizon.plan:KINDS",
    "horizon.blocks.dwell": "horizon.blocks.inventory.dwell",
    "horizon.blocks.intake": "horizon.blocks.logistics.intake",
    "horizon.blocks.laytime": "horizon.blocks.logistics.laytime",
    "horizon.blocks.orders": "horizon.blocks.procurement.orders",
    "horizon.blocks.policies": "horizon.blocks.inventory.policies",
    "horizon.blocks.ports": "horizon.blocks.logistics.ports",
    "horizon.blocks.production": "horizon.blocks.production.production",
    "horizon.blocks.purchases": "horizon.blocks.procurement.purchases",
    "horizon.blocks.resources": "horizon.blocks.production.resources",
    "horizon.blocks.results": "horizon.blocks.production.results",
    "horizon.blocks.safety": "horizon.blocks.inventory.safety",
    "horizon.blocks.silo_rules": "horizon.blocks.silos.silo_rules",
    "horizon.blocks.silos": "horizon.blocks.silos.silos",
    "horizon.blocks.sources": "horizon.blocks.master_data",
    "horizon.blocks.stock": "horizon.blocks.inventory.stock",
    "horizon.blocks.transport": "horizon.blocks.logistics.transport",
    "horizon.diffs": "horizon.explain.diffs",
    "horizon.edit": "horizon.inputs.edits",
    "horizon.events": "horizon.inputs.events",
    "horizon.explain.limits": "horizon.hooks.limits",
    "horizon.explain.moves": "horizon.explain.decision_changes",
    "horizon.explain.news": "horizon.explain.input_changes",
    "horizon.explain.phrases": "horizon.explain.messages",
    "horizon.explain.voice": "horizon.formatter",
    "horizon.explain.voice:Voice": "horizon.formatter:PlanFormatter",
    "horizon.events:ActualsReported": "horizon.blocks.execution.reports:ActualsReported",
    "horizon.events:ArrivalUpdated": "horizon.blocks.logistics.events:ArrivalUpdated",
    "horizon.events:DemandUpdated": "horizon.blocks.demand.events:DemandUpdated",
    "horizon.events:ProjectPostponed": "horizon.blocks.demand.events:ProjectPostponed",
    "horizon.execute": "horizon.rolling.execute",
    "horizon.fingerprint": "horizon.inputs.fingerprint",
    "horizon.futures": "horizon.stochastic",
    "horizon.futures.draws": "horizon.stochastic.draws",
    "horizon.futures.follow": "horizon.stochastic.simulation",
    "horizon.futures.hedge": "horizon.stochastic.hedge",
    "horizon.futures.scenario": "horizon.stochastic.scenario",
    "horizon.futures.stack": "horizon.stochastic.extensive_form",
    "horizon.housing": "horizon.blocks.silos.allocation",
    "horizon.notices": "horizon.inputs.alerts",
    "horizon.parse": "horizon.inputs.parse",
    "horizon.replay": "horizon.rolling.replay",
    "horizon.roll": "horizon.rolling.closing",
    "horizon.search.best": "horizon.search.strategy",
    "horizon.search.bounds": "horizon.search.silos.bounds",
    "horizon.search.choices": "horizon.search.lot_sizing.proof",
    "horizon.search.dive": "horizon.search.silos.dive",
    "horizon.search.goal": "horizon.search.backend.goal",
    "horizon.search.highs": "horizon.search.backend.highs",
    "horizon.search.improve": "horizon.search.silos.improve",
    "horizon.search.layouts": "horizon.search.silos.assignment",
    "horizon.search.levels": "horizon.search.silos.levels",
    "horizon.search.lots": "horizon.search.lot_sizing.inequalities",
    "horizon.search.matrix": "horizon.search.backend.matrix",
    "horizon.search.musts": "horizon.search.priorities",
    "horizon.search.pricing": "horizon.search.silos.evaluation",
    "horizon.search.steady": "horizon.search.stability",
    "horizon.search.yard": "horizon.search.silos.group",
    "horizon.size": "horizon.inputs.size",
}

_moved: dict[str, str] = {}
_asked_for_old_names: set[str] = set()


def keep_importable(table: Mapping[str, str]) -> None:
    """Make the old paths of a table importable. Nothing is imported until one of them is used."""
    _moved.update(table)
    for old in table:
        module = old.partition(":")[0]
        _asked_for_old_names.update((module, module.rpartition(".")[0]))
    for name in _asked_for_old_names & sys.modules.keys():
        _forward(sys.modules[name], name)
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)


def _forward(module: ModuleType, old: str) -> None:
    """Have a module answer for the names and submodules that the path `old` used to have."""
    own = vars(module).get("__getattr__")

    def look_up(name: str) -> Any:
        if new := _moved.get(f"{old}:{name}"):
            path, _, new_name = new.partition(":")
            return getattr(importlib.import_module(path), new_name)
        if f"{old}.{name}" in _moved:
            return importlib.import_module(f"{old}.{name}")
        if old == module.__name__ and old in _moved and not _is_own(module, name):
            return getattr(importlib.import_module(_moved[old]), name)
        if own:
            return own(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = look_up


def _is_own(module: ModuleType, name: str) -> bool:
    """Whether the import system asks for this name: a special attribute, or a submodule not yet loaded."""
    return name.startswith("__") or bool(PathFinder.find_spec(name, vars(module).get("__path__", [])))


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname not in _asked_for_old_names:
            return None
        renamed_package = sys.modules.get(parent := fullname.rpartition(".")[0])
        in_place = renamed_package is None or renamed_package.__name__ == parent
        spec = PathFinder.find_spec(fullname, path) if in_place else None
        if spec is None or spec.origin is None:  # A folder with only stale bytecode in it has no origin.
            return ModuleSpec(fullname, _Alias()) if fullname in _moved else None
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Forwarding(fullname, spec.origin)
        return spec


class _Alias(Loader):
    """Loads a path that no longer exists, as the module that took its place."""

    def exec_module(self, module: ModuleType) -> None:
        new = sys.modules[module.__name__] = importlib.import_module(_moved[module.__name__])
        _forward(new, module.__name__)


class _Forwarding(SourceFileLoader):
    """Loads a module that still exists, but has lost names or submodules."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module, module.__name__)


_FINDER = _Finder()
