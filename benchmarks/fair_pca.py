"""Run the manual's fair-PCA example, and draw its picture."""

import re
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from mpfa.figures import theme

_PAGE = Path(__file__).resolve().parents[1] / "docs" / "manifolds.md"


def main() -> None:
    example: dict[str, Any] = {}
    exec(re.findall(r"```python\n(.*?)```", _PAGE.read_text(), re.DOTALL)[0], example)
    curve, anchors = example["curve"].objectives, example["front"].anchors.objectives
    pca, fair = example["problem"].values([example["pca"], example["fair"]])

    figure = Figure(figsize=(8, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.axline((0, 0), slope=1, color=theme.FAINT, linestyle="--", linewidth=1)
    axes.plot(*curve.T, color=theme.BLUE, linewidth=2, label="The front")
    axes.plot(*anchors.T, "o", color=theme.BLUE, markerfacecolor="white", markersize=4, label="Exactly solved anchors")
    marks = [(pca, "Ordinary\nPCA", theme.VERMILION, (-14, 10)), (fair, "Fair: equal losses", theme.GREEN, (12, 2))]
    for place, words, colour, offset in marks:
        axes.plot(*place, "o", color=colour, markersize=9)
        axes.annotate(words, place, xytext=offset, textcoords="offset points", color=colour, fontweight="bold")
    axes.set(xlabel="Variance lost by the malignant tumours", ylabel="Variance lost by the benign tumours")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(_PAGE.with_name("fair-pca.png"), dpi=150)


if __name__ == "__main__":
    main()
