"""Redraw the manual's figures: python docs/redraw.py [RECIPE[=FILE] ...]

other_models needs a table of the Sun that is not in the repository, so it is drawn only when named.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
MAX_WIDTH = 1100  # pixels


def shrink(source: Path, target: Path) -> None:
    with Image.open(source) as image:
        image.thumbnail((MAX_WIDTH, 2 * MAX_WIDTH), Image.Resampling.LANCZOS)
        image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(target, optimize=True)


def main() -> None:
    commands = {recipe.stem: [str(recipe)] for recipe in sorted((DOCS.parent / "cookbook").glob("*.py"))}
    commands["collapse_2_slices"] = ["-m", "yt_thermion"]
    for wanted in sys.argv[1:] or sorted(commands.keys() - {"other_models"}):
        name, *files = wanted.split("=", 1)
        with tempfile.TemporaryDirectory() as folder:
            arguments = [*commands[name], *(str(Path(file).resolve()) for file in files)]
            subprocess.run([sys.executable, *arguments], cwd=folder, check=True)
            shrink(Path(folder, f"{name}.png"), DOCS / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
