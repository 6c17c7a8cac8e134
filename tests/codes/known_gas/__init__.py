"""One known gas, written as each simulation code would write it. `test_known_gas.py` reads it back.

Each writer follows its code's source, and takes nothing from our readers. Every module here is imported,
so a writer needs only `@writes`.
"""

import importlib
import pkgutil

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")
