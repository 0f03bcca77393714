// Requests to the extension in server.py.

/** Resolves to the reply. An error has a message for the lecturer, and the reply's other fields. */
export async function request(path, body) {
  const options = body && { method: "PUT", body: JSON.stringify(body) };
  // A hub wants this also for reading.
  const headers = { "X-XSRFToken": document.cookie.match(/(?:^|; )_xsrf=([^;]*)/)?.[1] ?? "" };
  // A request that is kept alive outlasts its tab, but may not be larger than 64 kB.
  const keepalive = Boolean(options) && options.body.length < 10_000;
  const signal = AbortSignal.timeout(20_000);
  const address = `${location.pathname}/${path}`;
  const response = await fetch(address, { ...options, headers, keepalive, signal })
    .catch(() => Promise.reject(new Error("qteach does not answer. Is it still running?")));
  if (response.status === 403) throw new Error("Open the address that qteach printed again.");
  const reply = await response.json();
  if (!response.ok) throw Object.assign(new Error(), reply);
  return reply;
}
