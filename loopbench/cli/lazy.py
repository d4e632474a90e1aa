"""Putting off a slow import that a library makes, and that most commands never use."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec


def put_off_optimizers() -> None:
    """GTC imports `scipy.optimize`, which takes a sixth of a short run. This makes that wait until it is first used."""
    import scipy

    name = "scipy.optimize"
    if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
        spec.loader = LazyLoader(spec.loader)
        sys.modules[name] = vars(scipy)["optimize"] = module = module_from_spec(spec)
        spec.loader.exec_module(module)
