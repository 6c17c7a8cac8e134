"""The time from starting a process to its first result."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial

from timing import Row, ratio

FIRST_RESULT = 'import yt_thermion as th; th.resistivities((1e10, "cm**-3"), 10, (1, "mG"), th.{})'


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def python(*arguments: str) -> None:
            environment = {**os.environ, "NUMBA_CACHE_DIR": folder}
            subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)

        for name, model, limit, aim in (
            ("Paper's model", "Model()", 30, ""),
            ("Full", "Model.full()", 60, 30),
        ):
            start = time.perf_counter()
            python("-c", FIRST_RESULT.format(model))
            yield (
                f"{name}: first start ever, with the compile, in seconds",
                time.perf_counter() - start,
                limit,
                aim,
            )
        yt_alone = partial(python, "-c", "import yt")
        later = partial(python, "-c", FIRST_RESULT.format("Model()"))
        yield "Later starts: import and first result / `import yt`", ratio(later, yt_alone, 9), 2, 1.3
        command = partial(python, "-m", "yt_thermion", "-o", folder, "--overwrite")
        yield "`yt-thermion` on the sample / `import yt`", ratio(command, yt_alone, 9), 6, 4
