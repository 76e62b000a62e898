"""The "Prove it" button: a round of work on the bounds. assets/spca-proof.js asks for the next, or stops."""

from dash import Input, Output, html
from dash.exceptions import PreventUpdate

from mpfa.tables.table import counted
from mpfa.web.views.callbacks import computed, status
from mpfa.web.views.spca.link import MOST_ROUNDS, PROOF_SECONDS, Values, analysis_of, checked
from mpfa.web.views.spca.parts import action, report_changes, stores
from mpfa.web.views.spca.results import proved


def prove_button() -> html.Button:
    hint = (
        f"Work on the upper bounds for up to {sum(PROOF_SECONDS)} seconds, this size first. You can stop at any time."
    )
    return html.Button("Prove it", id="spca-prove", type="button", title=hint, **action("prove"))


def proof_progress() -> html.Div:
    outcome = html.P(id="spca-proof-outcome", className="muted", role="status")
    return html.Div([status("spca-proving"), outcome, stores("proving-request", "proved")], id="spca-proof-progress")


@computed(
    "spca-proving", Output("spca-proved", "data"), Input("spca-proving-request", "data"), prevent_initial_call=True
)
def prove(request: Values | None) -> Values:
    if request is None or not (analysis := analysis_of(checked(request))).proof:
        raise PreventUpdate  # Withdrawn, which ends its job.
    result, is_open = proved(analysis)
    rounds, count = len(analysis.proof), sum(choice.proven for choice in result.choices)
    outcome = f"Proven so far: {count:,} of {counted(len(result.choices), 'size')}."
    if count == len(result.choices):
        outcome = "Every size is now proven."
    elif not is_open:
        outcome += " More time would not prove the rest."
    return {
        "request": request,
        "outcome": outcome,
        "canGoOn": is_open and rounds < MOST_ROUNDS,
        "endsRun": rounds % len(PROOF_SECONDS) == 0,
    }


report_changes("proved", prop="data")
report_changes("proving-cancel", "proving-retry", prop="n_clicks")
