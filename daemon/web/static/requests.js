// Asks the daemon, and shows what came of it.

const FIRST_POLL_MS = 60;
const LAST_POLL_MS = 1000;

// A refusal is thrown as an Error with the daemon's reason and its `status`.
export async function request(path, options) {
  // By way of the origin, since fetch refuses a page's address that holds a password.
  const reply = await fetch(new URL(path, location.origin), options).catch(() => {
    throw new Error("The daemon does not answer; see that it is running, and try again");
  });
  if (reply.ok) return reply;
  const refusal = await reply.json().catch(() => ({}));
  throw Object.assign(new Error(refusal.error ?? reply.statusText), { status: reply.status });
}

// The reply's JSON.
export async function ask(path, options) {
  return (await request(path, options)).json();
}

export function withQuery(path, parameters) {
  return `${path}?${new URLSearchParams(parameters)}`;
}

export function post(path, value) {
  const headers = { "Content-Type": "application/json" };
  return ask(path, { method: "POST", headers, body: JSON.stringify(value) });
}

export function postBytes(path, query, body) {
  const headers = { "Content-Type": "application/octet-stream" };
  return ask(withQuery(path, query), { method: "POST", headers, body });
}

// Asks ever more seldom until the reply `isDone`, and gives that reply.
export async function askUntil(path, isDone) {
  for (let waitMs = FIRST_POLL_MS;; waitMs = Math.min(1.1 * waitMs, LAST_POLL_MS)) {
    const reply = await ask(path);
    if (isDone(reply)) return reply;
    await new Promise((resolve) => setTimeout(resolve, waitMs));
  }
}

// Runs one `task(signal)` at a time: starting another aborts the one before.
export function latestOnly(onError) {
  let running;
  return async (task) => {
    running?.abort();
    const { signal } = (running = new AbortController());
    try {
      await task(signal);
    } catch (error) {
      if (!signal.aborted) onError(error);
    }
  };
}

export function link(href, text) {
  return Object.assign(document.createElement("a"), { href, textContent: text });
}

// Runs `work`, with `doing` and then any refusal in `outcome`. A second press meanwhile is ignored.
export async function reporting(outcome, doing, work) {
  if (outcome.dataset.working) return;
  outcome.dataset.working = "true";
  outcome.classList.remove("refused");
  outcome.textContent = doing;
  try {
    outcome.replaceChildren(...(await work() ?? []));
  } catch (error) {
    outcome.classList.add("refused");
    outcome.textContent = error.message;
    outcome.scrollIntoView({ block: "nearest" });
  } finally {
    delete outcome.dataset.working;
  }
}
