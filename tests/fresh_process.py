"""Running a script in a process of its own, without paying for yt's import each time."""

import multiprocessing
import os
import runpy
import sys
import warnings

_CONTEXT = multiprocessing.get_context("forkserver" if sys.platform == "linux" else "spawn")
_CONTEXT.set_forkserver_preload(["matplotlib.pyplot", "yt", "yt_thermion"])


def _run(script, arguments, folder):
    os.chdir(folder)
    for stream, name in ((sys.stdout, "stdout.txt"), (sys.stderr, "stderr.txt")):
        os.dup2(os.open(name, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), stream.fileno())
        stream.reconfigure(encoding="utf-8")
    import matplotlib

    matplotlib.use("Agg")
    warnings.filterwarnings("error", module="__main__")
    sys.argv = [str(script), *map(str, arguments)]
    runpy.run_path(str(script), run_name="__main__")


def run_script(script, *arguments, cwd):
    """Return what the script printed. It must succeed, and a warning at one of its lines is an error."""
    process = _CONTEXT.Process(target=_run, args=(script, arguments, cwd))
    process.start()
    process.join(600)
    process.kill()
    assert process.exitcode == 0, (cwd / "stderr.txt").read_text(encoding="utf-8")
    return (cwd / "stdout.txt").read_text(encoding="utf-8")
