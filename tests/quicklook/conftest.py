import itertools

import pytest
from matplotlib.figure import Figure


@pytest.fixture
def figures(monkeypatch):
    """Each sheet that the command saves, once no label is found to be cut off or to meet another."""
    saved, save = [], Figure.savefig

    def checked(figure, *arguments, **keywords):
        save(figure, *arguments, **keywords)
        saved.append(figure)
        figure.draw_without_rendering()
        texts = [*figure.texts]
        for axes in figure.axes:
            texts += [*axes.texts, axes.title, *(axes.get_legend().get_texts() if axes.get_legend() else ())]
            for axis in (axes.xaxis, axes.yaxis):
                texts += [*axis.get_ticklabels(), axis.label, axis.get_offset_text()]
        boxes = [
            (text.get_text(), text.get_window_extent().padded(-1))
            for text in texts
            if text.get_visible() and text.get_text()
        ]
        assert [words for words, at in boxes if figure.bbox.count_contains(at.corners()) < 4] == []
        assert [
            (a, b) for (a, one), (b, other) in itertools.combinations(boxes, 2) if one.overlaps(other)
        ] == []

    monkeypatch.setattr(Figure, "savefig", checked)
    return saved
