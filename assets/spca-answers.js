// The Sparse PCA page's three answers, and the verdict under them. mpfa/web/views/spca/questions.py lays them out.

window.mpfa = window.mpfa || {};

{
  const OPEN_WARNINGS = 2;
  const make = (tag, properties, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  };

  const warningRow = ({ text, label, changes }) => {
    const icon = make("span", { className: "icon icon-alert", ariaHidden: "true" });
    const row = make("div", { className: "alert warning" }, icon, make("p", { className: "alert-words" }, text));
    if (changes) {
      const button = make("button", { type: "button", className: "spca-remedy" }, label);
      Object.assign(button.dataset, { spcaAction: "remedy", spcaArgument: JSON.stringify({ label, changes }) });
      row.append(button);
    }
    return row;
  };

  mpfa.spcaAnswers = {
    // An answer that has not arrived is undefined.
    card(goal, answer, isChosen) {
      const card = mpfa.spcaControls.element(`goal-${goal}`);
      card.ariaPressed = String(isChosen);
      card.dataset.state = answer ? (answer.caution ? "doubtful" : "ready") : "waiting";
      card.querySelector(".spca-answer-size").textContent = answer?.size ?? "";
      card.querySelector(".spca-answer-names").textContent = answer?.kept ?? "";
      card.querySelector(".spca-answer-line").title = answer?.caution ?? answer?.kept ?? "";
      card.querySelectorAll(".spca-measure").forEach((measure, index) => {
        const [share, text, basis] = answer?.measures?.[index] ?? [0, "–", ""];
        measure.querySelector("strong").textContent = text;
        measure.style.setProperty("--share", share);
        for (const each of ["held-out", "inflated"]) measure.classList.toggle(each, each === basis);
      });
    },

    // `isFresh` says that the result is new. Otherwise the box never shrinks, lest the slider below it move to and fro.
    verdict(choice, warnings, isFresh) {
      const { element, say } = mpfa.spcaControls;
      const [box, list] = [element("verdict"), element("warnings")];
      box.style.minHeight = isFresh ? "" : `${box.offsetHeight}px`;
      say("sentence", choice.sentence);
      say("guarantee", choice.guarantee);
      say("caution", choice.caution ?? "");
      element("proof").dataset.proven = choice.proven;
      if (!isFresh && list.dataset.order === String(choice.warnings)) return;
      list.dataset.order = choice.warnings;
      const rows = choice.warnings.map((index) => warningRow(warnings[index]));
      const folded = rows.length > OPEN_WARNINGS + 1 ? rows.splice(OPEN_WARNINGS) : [];
      if (folded.length) {
        const chevron = make("span", { className: "icon icon-chevron-right", ariaHidden: "true" });
        const summary = make("summary", {}, chevron, `${folded.length} more warnings`);
        const fold = make("details", { className: "advanced" }, summary, ...folded);
        fold.open = list.querySelector("details")?.open;
        fold.addEventListener("toggle", () => (box.style.minHeight = ""));
        rows.push(fold);
      }
      list.replaceChildren(...rows);
    },
  };

  addEventListener("resize", () => mpfa.spcaControls.element("verdict")?.style.removeProperty("min-height"));
}
