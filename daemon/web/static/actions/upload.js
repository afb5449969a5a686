// Takes files that are dropped, chosen or pasted, sends them, and leads to their results.

import { chosenFiles, droppedFiles } from "./dropped.js";
import { parcels } from "./parcels.js";
import { bySheet, sendSheet, sheetOutcome } from "./sheets.js";
import { ask, askUntil, link, postBytes, reporting, withQuery } from "../requests.js";

const byId = (id) => document.getElementById(id);
const [list, target, paste] = ["uploads", "drop-target", "paste"].map(byId);
const method = byId("upload-method").querySelector("select");
let unsent = 0;

// A daemon that does not answer is reported when something is sent.
const limits = ask("/api/uploads").then(({ max_upload_mb: limitMb, methods }) => {
  byId("upload-limit").textContent = `, up to ${limitMb} MB a file`;
  method.append(...methods.map((name) => new Option(name)));
  byId("upload-method").hidden = !methods.length;
  return limitMb;
}, () => Infinity);

function line() {
  return list.appendChild(document.createElement("li"));
}

async function send(parcel, limitMb) {
  if (parcel.size > 1e6 * limitMb) {
    throw new Error(`${parcel.name} is larger than the limit of ${limitMb} MB`);
  }
  const { name, sheet, modified } = parcel;
  const query = { name, sheet, modified: modified / 1000, method: method.value };
  return postBytes("/api/uploads", query, await parcel.body());
}

async function analyse(members) {
  const limitMb = await limits;
  if (!unsent) list.replaceChildren();
  const all = [];
  for (const [file, covered] of bySheet(members)) {
    const sheet = file ? await sendSheet(file, line()) : "";
    all.push(...parcels(covered, 1e6 * limitMb).map((parcel) => ({ ...parcel, sheet })));
  }
  if (!all.length) {
    line().textContent = "There is no spectrum in that. A plate sheet alone is not read: " +
      "add it together with its spectra, or save it in a watched plate's folder.";
  }
  const sent = [];
  unsent += all.length;
  for (const parcel of all) {
    const item = line();
    await reporting(item, `${parcel.name}: sending…`, async () => {
      const upload = await send(parcel, limitMb);
      sent.push({ name: parcel.name, item, upload });
      if (upload.enclosed_sheet) {
        const title = `The plate sheet in ${parcel.name}`;
        await reporting(line(), "", () => sheetOutcome(title, upload.enclosed_sheet));
      }
      return [`${parcel.name}: waiting for the analysis…`];
    });
    unsent -= 1;
  }
  for (const { name, item, upload } of sent) {
    await reporting(item, `${name}: analysing…`, async () => {
      const { path, results } = await askUntil(`/api/uploads/${upload.id}`, (now) => now.done);
      if (results.length !== 1) {
        const listed = withQuery("/history", { folder: path });
        return [`${name}: `, link(listed, `${results.length} results`)];
      }
      if (list.children.length === 1) location.assign(`/results/${results[0]}`);
      return [`${name}: `, link(`/results/${results[0]}`, `result ${results[0]}`)];
    });
  }
}

function showPaste(isShown) {
  paste.hidden = !isShown;
  byId("paste-open").setAttribute("aria-expanded", isShown);
  if (isShown) paste.elements.columns.focus();
}

for (const button of document.querySelectorAll("[data-chooser]")) {
  const input = byId(button.dataset.chooser);
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    analyse(chosenFiles(input.files));
    input.value = "";
  });
}

const holdsFiles = (event) => event.dataTransfer?.types.includes("Files");
document.addEventListener("dragover", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  target.hidden = false;
});
document.addEventListener("dragleave", (event) => {
  if (!event.relatedTarget) target.hidden = true;
});
document.addEventListener("drop", (event) => {
  if (!holdsFiles(event)) return;
  event.preventDefault();
  target.hidden = true;
  byId("upload").scrollIntoView({ block: "nearest" });
  droppedFiles(event.dataTransfer).then(analyse, (error) => {
    line().textContent = `The folder cannot be read: ${error.message}`;
  });
});

byId("paste-open").addEventListener("click", () => showPaste(paste.hidden));
document.addEventListener("paste", (event) => {
  if (event.target.closest?.("input, textarea")) return;
  // A spreadsheet offers a picture of the cells too, so text goes first.
  const text = event.clipboardData.getData("text/plain");
  if (text.trim().includes("\n")) {
    event.preventDefault();
    paste.elements.columns.value = text;
    showPaste(true);
    paste.elements.sample.focus();
  } else if (event.clipboardData.files.length) analyse(chosenFiles(event.clipboardData.files));
});
paste.addEventListener("submit", (event) => {
  event.preventDefault();
  const { columns, sample } = paste.elements;
  const name = `${sample.value.trim().replace(/[/\\]/g, "-") || "pasted"}.txt`;
  analyse(chosenFiles([new File([`${columns.value}\n`], name)]));
});

// What is not yet sent would be lost with the page.
addEventListener("beforeunload", (event) => unsent && event.preventDefault());
