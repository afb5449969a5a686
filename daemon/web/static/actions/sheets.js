// Finds the plate sheets among added files, and sends them ahead of their spectra.

import { postBytes, reporting } from "../requests.js";

const SHEET = /(?<=^|\/)samples\.(csv|xlsx)$/i;

// Each sheet's file with the members for which it is the nearest; those with none under undefined.
export function bySheet(members) {
  const sheets = members.filter(({ path }) => SHEET.test(path))
    .map(({ path, file }) => ({ folder: path.replace(SHEET, ""), file }))
    .sort((a, b) => b.folder.length - a.folder.length || b.file.lastModified - a.file.lastModified);
  const groups = new Map();
  for (const member of members.filter(({ path }) => !SHEET.test(path))) {
    const file = sheets.find(({ folder }) => member.path.startsWith(folder))?.file;
    if (!groups.has(file)) groups.set(file, []);
    groups.get(file).push(member);
  }
  return groups;
}

// Gives the daemon's name for the sheet. One that is refused holds up no spectrum.
export async function sendSheet(file, outcome) {
  let name = "";
  await reporting(outcome, `${file.name}: sending…`, async () => {
    const sent = await postBytes("/api/sheets", { name: file.name }, file);
    name = sent.sheet;
    return sheetOutcome(file.name, sent);
  });
  return name;
}

// For `reporting`: how many rows are in use. Faults are thrown.
export function sheetOutcome(title, { rows, faults }) {
  if (faults.length) throw new Error(faults.join(". "));
  return [`${title}: ${rows} ${rows === 1 ? "row" : "rows"} in use`];
}
