// Asks the daemon, and drops an answer that a later question has overtaken.

// Resolves to the reply's text. A refusal is thrown with the daemon's reason.
export async function ask(path, parameters, signal) {
  const reply = await fetch(`${path}?${new URLSearchParams(parameters)}`, { signal });
  if (reply.ok) return await reply.text();
  const refusal = await reply.json().catch(() => ({}));
  throw new Error(refusal.error ?? `status ${reply.status}`);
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
