"""Running the command, and reading its flags."""

import shlex

from helpers import assert_is_a_figure

from yt_thermion.commands import choices
from yt_thermion.quicklook import command, loading, options


def run_command(folder, capsys, *arguments, pngs=2):
    """Run the command, and return the ranges that it printed, by field, and its stderr."""
    assert command.main([*map(str, arguments), "-o", str(folder)]) == 0
    printed = capsys.readouterr()
    description, _, table = printed.out.partition("\n\n")
    assert "\nρ = " in description and "\nT = " in description
    rows = [line.split() for line in table.splitlines()[1:]]
    written = [row[1] for row in rows if row[0] == "wrote" and row[1].endswith(".png")]
    assert len(written) == pngs
    for path in written:
        assert_is_a_figure(path)
    return {row[0]: (float(row[1]), float(row[2])) for row in rows if row[0] != "wrote"}, printed.err


def chosen_by(flags):
    """The model and the irradiation that these flags choose."""
    return choices.chosen(options.parser().parse_args(shlex.split(flags)))


def loaded(path, *flags):
    return loading.load(str(path), options.parser().parse_args(list(map(str, flags))))
