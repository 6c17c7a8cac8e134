"""A pytest plugin: `pytest --oldest` selects the tests that .ci/run repeats on the oldest dependencies.

What differs between versions is which calls yt, unyt, numpy, numba and matplotlib accept. The cases of one
parametrized test mostly make the same calls, so where each case is slow, a few stand for the rest.
"""

import math
from collections import defaultdict

# How many cases of each test to run. The first path that matches counts; under any other, all cases run.
CASES = {
    # These try C compilers. test_files.py still builds an export of each chemistry and checks its values.
    "tests/exporting/test_agreement.py": 0,
    "tests/exporting/test_hosts.py": 0,
    "tests/exporting/test_memory.py": 0,
    "tests/exporting/test_update.py": 0,
    "tests/exporting/test_requested_inputs.py": 0,
    # These sweep the gas and the model through the same two kernels.
    "tests/physics/test_closed_forms.py": 2,
    "tests/physics/test_full_physics.py": 2,
    "tests/physics/test_thin_hot_gas.py": 2,
    "tests/solver/test_convergence.py": 1,
    "tests/solver/test_full_solver.py": 2,
    # These take every code and geometry through yt's readers.
    "tests/codes/test_known_gas.py": math.inf,
    "tests/codes/test_any_mesh.py": 1,
    "tests/codes/test_load.py": 1,
    "tests/codes/test_real_outputs.py": 1,
    # The rest try our own reading of each code's settings, and our own sentences.
    "tests/codes/": 0,
    "tests/report/": 0,
    # Each of these cases opens a dataset or draws a figure.
    "tests/fields/": 1,
    "tests/inputs/": 1,
    "tests/mesh/": 1,
    "tests/profiles/": 2,
    "tests/quicklook/": 1,
    "tests/test_docs.py": 2,
}


def selected(node_ids):
    """The pytest IDs to run. The cases that are kept are spaced evenly, starting with a test's first."""
    by_test, kept = defaultdict(list), set()
    for node_id in node_ids:
        by_test[node_id.partition("[")[0]].append(node_id)
    for test, cases in by_test.items():
        limit = next((count for path, count in CASES.items() if test.startswith(path)), math.inf)
        count = min(limit, len(cases))
        kept.update(cases[k * len(cases) // count] for k in range(count))
    return kept


def pytest_addoption(parser):
    parser.addoption("--oldest", action="store_true", help="run the selection for the oldest dependencies")


def pytest_collection_modifyitems(config, items):
    if config.getoption("oldest"):
        kept = selected(item.nodeid for item in items)
        config.hook.pytest_deselected(items=[item for item in items if item.nodeid not in kept])
        items[:] = [item for item in items if item.nodeid in kept]
