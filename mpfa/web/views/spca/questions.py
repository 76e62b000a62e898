"""The three questions side by side, each with its short answer, above the verdict on the one that is chosen.

assets/spca-answers.js fills them: the chosen one from the selection, and the others from their suggestions.
"""

from dash import Input, Output, html

from mpfa.errors import InputError
from mpfa.spca import Choice, SparsePCA
from mpfa.spca.goals import GOALS
from mpfa.tables.table import counted
from mpfa.web.views import components as ui
from mpfa.web.views.callbacks import computed, status
from mpfa.web.views.spca.link import DEFAULT_GOAL, Values, analysis_of, checked
from mpfa.web.views.spca.measures import ABOUT_BASES, MEANINGS, NAMES, measures, meters
from mpfa.web.views.spca.parts import action, aria, button, report_changes, some_names, stores
from mpfa.web.views.spca.proving import proof_progress, prove_button
from mpfa.web.views.spca.results import every_goal

_NAMED = 3


def _question(goal: str) -> html.Button:
    answer = [html.Strong(className="spca-answer-size"), ui.icon("alert"), html.Span(className="spca-answer-names")]
    return html.Button(
        [
            html.Span(GOALS[goal].question, className="spca-question"),
            html.Span(answer, className="spca-answer-line"),
            meters(goal),
        ],
        id=f"spca-goal-{goal}",
        type="button",
        className="spca-answer",
        **action("goal", goal),
    )


def answers_card() -> html.Section:
    meanings = " ".join(f"{NAMES[goal]}: {MEANINGS[goal]}" for goal in GOALS) + f" {ABOUT_BASES}"
    proof = [ui.icon("check"), ui.icon("info"), html.Span([html.Span(id="spca-guarantee"), prove_button()])]
    words = [
        html.P(id="spca-sentence", role="status"),
        html.P(id="spca-subject", className="spca-subject"),
        html.P(proof, id="spca-proof"),
        html.P([ui.icon("alert"), html.Span(id="spca-caution")], className="spca-caution"),
    ]
    buttons = [
        ui.help_hover(meanings, "the three measures"),
        button("Pin to compare", "pin", icon="pin", id="spca-pin", size="sm"),
        button("Report", "download", "report", icon="download", id="spca-report", size="sm", variant="filled"),
    ]
    verdict = [
        html.Div(words, className="spca-words"),
        html.Div(buttons, className="actions"),
        proof_progress(),
        html.Div(id="spca-warnings", role="status"),
    ]
    return html.Section(
        [
            html.Div(list(map(_question, GOALS)), className="spca-answers", role="group", **aria(label="Questions")),
            html.Div(verdict, id="spca-verdict"),
            status("spca-questions"),
            stores("request", "result", "questions-request", "answers"),
        ],
        className="spca-answers-card",
    )


def short_answer(choice: Choice) -> Values:
    return {
        "size": counted(len(choice.variables), "variable"),
        "kept": some_names(choice.variables, _NAMED),
        "measures": list(measures(choice).values()),
        "caution": choice.caution,
    }


def suggested_choices(values: Values) -> dict[str, Choice | InputError]:
    """For each goal, its suggestion, or why it has none."""
    return {
        goal: found.choice(found.suggest(values["r2"]).size) if isinstance(found, SparsePCA) else found
        for goal, found in every_goal(analysis_of(values).asking(DEFAULT_GOAL)).items()
    }


@computed(
    "spca-questions", Output("spca-answers", "data"), Input("spca-questions-request", "data"), prevent_initial_call=True
)
def answer_all(request: Values) -> Values:
    answers = {
        goal: short_answer(found) if isinstance(found, Choice) else {"size": "No answer", "kept": str(found)}
        for goal, found in suggested_choices(checked(request)).items()
    }
    return {"request": request, "answers": answers}


report_changes("answers", prop="data")
