"""Drawing a row's confusion matrices for a paper, with its stages of training side by side."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from asr.corpus.scoring.groups import Pair
from asr.experiment.reporting.drawing import paper_style, saved
from asr.experiment.reporting.tables import confusion_words
from asr.experiment.results import Row

_PANEL_INCHES = 3.3
_MOST_WORDS = 16  # or the counts could not be read
_UPRIGHT_LETTERS = 2


def confusion_files(row: Row) -> dict[str, bytes]:
    """Draw a matrix for each of a row's stages, and return the figure's bytes by extension."""
    from matplotlib.figure import Figure

    by_stage = {name: stage.counts.confusions for name, stage in row.stages.items()}
    together = sum(by_stage.values(), Counter[Pair]())
    said, heard = confusion_words(together, row.cell.system.model.numerals, _MOST_WORDS)
    with paper_style("".join(filter(None, said))):
        figure = Figure((_PANEL_INCHES * len(by_stage), _PANEL_INCHES), layout="constrained")
        panels = figure.subplots(1, len(by_stage), sharey=True, squeeze=False)[0]
        for axes, (name, confusions) in zip(panels, by_stage.items(), strict=True):
            _draw_matrix(axes, confusions, said, heard)
            axes.set_title(name, fontsize=8)
        panels[0].set_ylabel("Said")
        return saved(figure)


def _draw_matrix(
    axes: Any, confusions: Counter[Pair], said: Sequence[str | None], heard: Sequence[str | None]
) -> None:
    counts = np.array([[confusions[word, other] for other in heard] for word in said])
    # Insertions have no total of their own, so they are shaded against a usual word's.
    totals = counts.sum(axis=1, keepdims=True).astype(float)
    if said[-1] is None:
        totals[-1] = max(totals[-1, 0], totals[:-1].mean() if len(said) > 1 else 0)
    shades = np.sqrt(counts / np.maximum(totals, 1))  # the root lets a rare confusion show
    axes.pcolormesh(shades, cmap="gray_r", vmin=0, vmax=1.15, edgecolors="0.85", linewidth=0.3)
    for row, column in np.argwhere(counts):
        colour = "white" if shades[row, column] > 0.6 else "black"
        place = column + 0.5, row + 0.5
        text = axes.text(
            *place, counts[row, column], color=colour, size=6, ha="center", va="center"
        )
        text.set_in_layout(False)

    names = [word or "del." for word in heard]
    is_slanted = max(len(word or "") for word in heard) > _UPRIGHT_LETTERS
    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if is_slanted else {}
    axes.set_xticks(np.arange(len(heard)) + 0.5, names, **slant)
    axes.set_yticks(np.arange(len(said)) + 0.5, [word or "ins." for word in said])
    axes.set_ylim(len(said), 0)
    axes.tick_params(length=0, labelsize=7)
    axes.set_xlabel("Heard")
