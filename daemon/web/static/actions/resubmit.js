// Sends a correction, waits for the new answer, and goes to it.

import { askUntil, post } from "../requests.js";

const NOTE = "tofwatch:other-spots"; // carried over to the new result's page

// Gives the `seq` of the new result, and what was queued besides.
export async function reanalyse(seq, correction) {
  const path = `/api/results/${seq}/corrections`;
  const queued = await post(path, correction);
  const { successor } = await askUntil(path, ({ waiting }) => !waiting);
  if (!successor) throw new Error("The file has changed meanwhile; see the history");
  return { successor, queued };
}

export async function showCorrected(seq, correction) {
  const { successor, queued } = await reanalyse(seq, correction);
  const counts = [
    [queued.other_spots, "analysed again"],
    [queued.kept_own, "left with a correction of their own"],
    [queued.pruned, "left as they were, since no copy is kept"],
  ].filter(([count]) => count).map(([count, fate]) => `${count} ${fate}`);
  if (counts.length) sessionStorage.setItem(NOTE, `Other spots: ${counts.join(", ")}.`);
  location.assign(`/results/${successor}`);
  return ["Opening the new answer…"];
}

export function tellOfOtherSpots(element) {
  if (element) element.textContent = sessionStorage.getItem(NOTE);
  sessionStorage.removeItem(NOTE);
}
