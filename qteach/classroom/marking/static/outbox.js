// Changes on their way to the gradebook. Each stays in the browser's storage until the server has
// confirmed it, and is sent again after a failure, a closed tab or a killed server.

import { request } from "./api.js";

const PREFIX = "qteach-mark:";
const RETRY_MS = 2000;

/** Whether `stored` is what saving `sent` leaves. A kill can keep the mark and lose its ticks. */
function arrived(sent, stored) {
  const alike = ["score", "comment", "version"].every((field) => sent[field] === stored[field]);
  return alike && stored.ticks.every((share, line) => share === sent.ticks[line]);
}

/** Trouble is found anew by the next visit. */
const lasting = (field, value) => (field === "present" || field === "failure" ? undefined : value);

export class Outbox {
  /** By answer: the mark that was `seen`, the one `wanted`, those `sent` without reply, and any trouble. */
  changes = new Map();
  #sending = new Set();

  /** `report(key, mark)` is called when a change's state moves, with the mark if it was saved. */
  constructor(report) {
    this.report = report;
    setInterval(() => this.changes.forEach((_, key) => this.#send(key)), RETRY_MS);
    addEventListener("beforeunload", (event) => this.stuck && event.preventDefault());
    addEventListener("pagehide", () => this.#sendLastWords());
  }

  /** The key of a change that could not be saved, if there is one. */
  get stuck() {
    return [...this.changes].find(([, change]) => change.failure || change.present)?.[0];
  }

  /** Take up what an earlier visit left unsaved. */
  resume(keys) {
    for (const key of keys) {
      const stored = localStorage.getItem(PREFIX + key);
      if (stored) this.changes.set(key, JSON.parse(stored));
    }
    return Promise.all([...this.changes.keys()].map((key) => this.#send(key)));
  }

  put(key, seen, wanted) {
    this.changes.set(key, Object.assign(this.changes.get(key) ?? { seen, sent: [] }, { wanted }));
    this.#store(key);
    this.#send(key);
  }

  /** End a conflict by saving this tab's mark, or by dropping it. */
  settle(key, overwrite) {
    const { present, wanted } = this.changes.get(key);
    this.changes.delete(key);
    if (overwrite) this.put(key, present, wanted);
    else this.#store(key);
  }

  #store(key) {
    const change = this.changes.get(key);
    if (change) localStorage.setItem(PREFIX + key, JSON.stringify(change, lasting));
    else localStorage.removeItem(PREFIX + key);
  }

  async #send(key) {
    const change = this.changes.get(key);
    if (!change || change.present || this.#sending.has(key)) return;
    const { seen, wanted } = change;
    let saved;
    this.#sending.add(key);
    // Of many tries without a reply, the first and the latest are the ones that may have arrived.
    change.sent = [...change.sent.slice(0, 1), ...change.sent.slice(1).slice(-3), wanted];
    this.#store(key);
    try {
      saved = await request(`answers/${key}`, { seen, wanted });
      Object.assign(change, { seen: saved, sent: [], failure: "" });
      if (change.wanted === wanted) this.changes.delete(key);
    } catch ({ present, message }) {
      change.failure = present ? "" : message;
      // Our own save may have arrived although its reply did not.
      if (present && change.sent.some((mark) => arrived(mark, present))) change.seen = present;
      else change.present = present;
    }
    this.#sending.delete(key);
    this.#store(key);
    this.report(key, saved);
    if (!change.failure) await this.#send(key);
  }

  /** What was typed while a save was under way cannot wait for its reply. */
  #sendLastWords() {
    for (const key of this.#sending) {
      const { sent, wanted } = this.changes.get(key);
      const seen = sent.at(-1);
      if (seen !== wanted) request(`answers/${key}`, { seen, wanted });
    }
  }
}
