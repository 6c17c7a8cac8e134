import gc

import numpy as np
import pytest
from matplotlib import rcParams
from matplotlib.figure import Figure

from yt_thermion.quicklook import pixels


@pytest.fixture
def few_pixels(monkeypatch):
    """For tests that read no pixel. Smoothing large kernels onto the full images takes seconds."""
    monkeypatch.setattr(pixels, "PIXELS", 50)


@pytest.fixture
def frozen_heap():
    """As `command.run` does, or each collection between outputs scans all that the tests have made."""
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.fixture
def figures(monkeypatch):
    """The figures that the command saves. Each is checked for labels that are cut off or overlap."""
    saved, save = [], Figure.savefig

    def checked(figure, *arguments, **keywords):
        figure.set_dpi(rcParams["savefig.dpi"])  # so that the labels stay where saving drew them
        save(figure, *arguments, **keywords)
        saved.append(figure)
        texts = [*figure.texts]
        for axes in figure.axes:
            texts += [*axes.texts, axes.title, *(axes.get_legend().get_texts() if axes.get_legend() else ())]
            for axis in (axes.xaxis, axes.yaxis):
                texts += [*axis.get_ticklabels(), axis.label, axis.get_offset_text()]
        texts = [text for text in texts if text.get_visible() and text.get_text()]
        words = np.array([text.get_text() for text in texts])
        low, high = np.swapaxes([text.get_window_extent().padded(-1).get_points() for text in texts], 0, 1)
        is_inside = np.all((low > figure.bbox.min) & (high < figure.bbox.max), axis=1)
        assert words[~is_inside].tolist() == []
        overlaps = np.all((low[:, None] <= high) & (low <= high[:, None]), axis=2)
        assert words[np.argwhere(np.triu(overlaps, 1))].tolist() == []

    monkeypatch.setattr(Figure, "savefig", checked)
    return saved
