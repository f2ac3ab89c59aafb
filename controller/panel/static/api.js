// Requests to the controller.

const ANSWER_MS = 8000;

export function request(path, options = {}) {
  const headers = { "Content-Type": "application/json", "X-Requested-With": "panel" };
  return fetch(path, { headers, signal: AbortSignal.timeout(ANSWER_MS), ...options });
}

/** For what a page cannot start without. It keeps trying. */
export async function load(path) {
  for (;;) {
    try {
      const response = await request(path);
      if (response.ok) return await response.json();
    } catch {
      // The controller may be restarting.
    }
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

/** `{ok, note, status}`. With no answer there is no note: nobody knows what was done. */
export async function post(path, body = {}) {
  try {
    const response = await request(path, { method: "POST", body: JSON.stringify(body) });
    return { status: response.status, ...(await response.json()) };
  } catch {
    return { ok: false };
  }
}
