"""Sparse PCA: how few variables can be kept, which ones, at what loss, and whether to trust it."""

from typing import Any

import dash
from dash import html

from mpfa.errors import InputError
from mpfa.web.serving.warm import on_start
from mpfa.web.views.spca.layout import sparse_pca_page
from mpfa.web.views.spca.link import LINK, analysis_of, source_of
from mpfa.web.views.spca.results import curve, every_goal

dash.register_page(
    __name__,
    path="/sparse-pca",
    name="Sparse PCA",
    title="Sparse PCA · MPFA",
    description="Find how few variables of a table you can keep, which ones, and what you lose.",
    order=1,
)


def layout(**query: Any) -> html.Div:
    values, notes = LINK.read(query)
    try:
        upload = source_of(values).upload
    except InputError as error:
        return sparse_pca_page(LINK.check(), None, [*notes, str(error), "The page shows an example instead."])
    return sparse_pca_page(values, upload.name if upload else None, notes)


@on_start
def warm() -> None:
    values = LINK.check()
    every_goal(analysis_of(values))
    curve(analysis_of(values), values["alpha"], values["n"], values["scheme"])
