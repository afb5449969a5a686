// Saves a result's settings as a method, and applies or downloads a saved one.

import { link, post, reporting } from "../requests.js";
import { showCorrected } from "./resubmit.js";

export function offerSaving(form, seq) {
  let taken; // the name that the user has been warned of
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const name = form.querySelector("input").value.trim();
    reporting(form.querySelector(".outcome"), "Saving…", async () => {
      try {
        const saved = await post("/api/methods", { name, seq, overwrite: name === taken });
        return [`Saved as ${saved.name}. `, link(saved.file, "Download the method file")];
      } catch (error) {
        if (error.status !== 409) throw error;
        taken = name;
        throw new Error(`Another method is saved as ${name}. Save again to replace it.`);
      }
    });
  });
}

export function offerSaved(form, seq, scope) {
  const select = form.querySelector("select");
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const correction = { method: select.value, replace: true, scope: scope() };
    reporting(form.querySelector(".outcome"), "Analysing…", () => showCorrected(seq, correction));
  });
  document.getElementById("download-method").addEventListener("click", () => {
    link(`/api/methods/${encodeURIComponent(select.value)}.toml`, "").click();
  });
}
