"""Set up a private environment in this checkout, then use it. Needs only Python 3.11 or later.

python3 bootstrap.py look [ARGUMENTS]   run the yt-thermion command, by default on the sample
python3 bootstrap.py test [ARGUMENTS]   run the tests
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("YT_THERMION_VENV", ROOT / ".venv"))
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install the package with these extras, unless that was done since pyproject.toml last changed."""
    receipt, wanted = ENVIRONMENT / f"installed{extras}.toml", (ROOT / "pyproject.toml").read_bytes()
    if receipt.exists() and receipt.read_bytes() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}{extras}"]):
        sys.exit(f"pip failed; its reason is above. Remove {ENVIRONMENT} to start afresh.")
    receipt.write_bytes(wanted)


def main() -> int:
    task, *arguments = sys.argv[1:] or [""]
    if task not in ("look", "test") or sys.version_info < (3, 11):
        sys.exit(__doc__)
    if task == "look":
        install("")
        return subprocess.call([PYTHON, "-m", "yt_thermion", *arguments])
    install("[test]")
    # With "worksteal", a file's tests mostly stay on one worker, and so share their datasets and builds.
    workers = ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    return subprocess.call([PYTHON, "-m", "pytest", *workers, *arguments], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
