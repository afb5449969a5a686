// Joins the ways to correct a result: the form, a marked range, and elements with `data-correct`.

import { calibrationChanges, followCalibration } from "./calibration.js";
import { completeNames } from "./completion.js";
import { changesIn, throwWithLabels } from "./fields.js";
import { offerSaved, offerSaving } from "./methods.js";
import { reporting } from "../requests.js";
import { showCorrected, tellOfOtherSpots } from "./resubmit.js";

const byId = (id) => document.getElementById(id);
const [panel, form, oneClick] = ["correct", "correction", "one-click"].map(byId);
const seq = Number(panel.dataset.seq);
const scope = () => form?.elements.for_sample?.checked ? "sample" : "result";

tellOfOtherSpots(byId("other-spots"));
offerSaving(byId("save-method"), seq);
if (byId("use-method")) offerSaved(byId("use-method"), seq, scope);

function openIfNamed() {
  if (location.hash === "#correct") panel.open = true;
}
openIfNamed();
addEventListener("hashchange", openIfNamed);

document.addEventListener("click", (event) => {
  const accepted = event.target.closest("[data-correct]");
  if (!accepted) return oneClick.dataset.working || oneClick.replaceChildren();
  const changes = JSON.parse(accepted.dataset.correct);
  reporting(oneClick, "Analysing…", () => showCorrected(seq, { changes }));
});

if (form) {
  const outcome = form.querySelector(".outcome");
  completeNames(form);
  followCalibration(form);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    reporting(outcome, "Analysing…", async () => {
      const changes = { ...changesIn(form), ...await calibrationChanges(form) };
      return showCorrected(seq, { changes, scope: scope() })
        .catch((error) => throwWithLabels(error, form.querySelectorAll(".field > [name]")));
    });
  });
  byId("withdraw")?.addEventListener("click", () => {
    reporting(outcome, "Analysing…", () => showCorrected(seq, { replace: true, scope: scope() }));
  });
  document.addEventListener("tofwatch:range", ({ detail: { mzMin, mzMax } }) => {
    const [from, to] = [Math.max(Math.floor(mzMin), 1), Math.ceil(mzMax)];
    form.elements.mz_min.value = from;
    form.elements.mz_max.value = to;
    panel.open = true;
    outcome.classList.remove("refused");
    outcome.textContent = `Analyse again to use only m/z ${from} to ${to}.`;
    form.querySelector(".primary").focus();
  });
}
