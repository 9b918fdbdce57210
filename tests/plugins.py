"""Make throwaway plugins for tests."""

from types import ModuleType

import fuzzyroute as fr


def plugin(**offers):
    """`plugin(rankings={"name": Class})` is a module with that hook."""
    module = ModuleType("trial")
    for kind, components in offers.items():
        setattr(module, f"fuzzyroute_{kind}", _hook(components))
    return module


def _hook(components):
    return fr.hookimpl(lambda: components)
