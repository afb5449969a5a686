// Keeps the live view current from /events, and says so when it cannot.

import { post, request } from "./requests.js";

const SILENCE_MS = 6000; // the daemon sends a status every second
const RETRY_MS = 1000;
const live = document.getElementById("live");
const stream = document.getElementById("stream");
const stale = document.getElementById("stale");
const shown = new Map();
let after = live.dataset.after;
let heardAt = new Date();
let source, timer;
let drawing = false;

function parse(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  return template.content;
}

// Leaves alone what has not changed, so that a zoom, a selection or the focus survives.
function swap(parts) {
  for (const [id, html] of Object.entries(parts)) {
    if (shown.get(id) === html) continue;
    shown.set(id, html);
    const part = document.getElementById(id);
    const fresh = parse(html);
    const seq = part.firstElementChild?.dataset.seq;
    if (seq && seq === fresh.firstElementChild?.dataset.seq) continue;
    const focused = part.contains(document.activeElement) ? document.activeElement : null;
    part.replaceChildren(fresh);
    if (focused) refocus(part, focused);
  }
}

function refocus(part, old) {
  const key = (element) => element.id || element.getAttribute("href");
  const replacement = [...part.querySelectorAll("a, button")].find((each) =>
    key(each) === key(old)
  );
  replacement?.focus({ preventScroll: true });
}

function addRow(event) {
  after = event.lastEventId;
  const row = parse(JSON.parse(event.data).row).firstElementChild;
  stream.querySelector(`[data-seq="${row.dataset.supersedes}"]`)?.remove();
  stream.prepend(row);
  while (stream.rows.length > Number(live.dataset.rows)) stream.lastElementChild.remove();
}

// One request at a time: in a burst of results, only the last is worth drawing.
async function drawNewest() {
  const slot = live.querySelector("[data-preview]");
  if (!slot || drawing || document.hidden) return;
  drawing = true;
  try {
    slot.innerHTML = await (await request(slot.dataset.preview)).text();
  } catch (error) {
    if (!error.status) return; // not refused but unheard, so the next status tries again
    slot.textContent = `The spectrum could not be drawn: ${error.message}`;
  } finally {
    drawing = false;
  }
  delete slot.dataset.preview;
  if (slot.isConnected) window.drawPlots(slot);
  drawNewest();
}

function setStale(isStale) {
  stale.hidden = !isStale;
  live.classList.toggle("is-stale", isStale);
  const text = `Not live: no word from the daemon since ${heardAt.toLocaleString()}. Reconnecting…`;
  if (isStale && stale.textContent !== text) stale.textContent = text;
}

function schedule(action, delayMs) {
  clearTimeout(timer);
  timer = setTimeout(action, delayMs);
}

// A browser gives up on an error status and never notices a silent link, so we retry ourselves.
function lost() {
  source.close();
  setStale(true);
  schedule(connect, RETRY_MS);
}

function connect() {
  source = new EventSource(`/events?after=${after}`);
  schedule(lost, SILENCE_MS);
  source.addEventListener("error", lost);
  source.addEventListener("result", addRow);
  source.addEventListener("reset", () => {
    after = 0;
    shown.clear();
    stream.replaceChildren();
    document.getElementById("newest").firstElementChild?.removeAttribute("data-seq");
  });
  source.addEventListener("overview", (event) => {
    swap(JSON.parse(event.data));
    drawNewest();
  });
  source.addEventListener("status", (event) => {
    heardAt = new Date();
    setStale(false);
    schedule(lost, SILENCE_MS);
    swap(JSON.parse(event.data));
    drawNewest();
  });
}

live.addEventListener("click", (event) => {
  const button = event.target.closest("[data-alert]");
  if (!button) return;
  post(`/api/alerts/${button.dataset.alert}/acknowledge`, {}).catch(() => {
    button.textContent = "Not acknowledged; try again";
  });
});

connect();
