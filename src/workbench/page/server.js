// How both pages ask the server, and hear from it of a change on disk.

import { notice } from "./render.js";

const WATCH_MILLISECONDS = 500;
const STOPPED = "The workbench does not answer. Start it again, and open its new address. This browser keeps what is not saved.";
const RESTARTED = "The workbench was started again. Open the whole address that it printed. This browser keeps what is not saved.";

/**
 * What a write starts from. The server refuses it, with the status 409, if the disk has another version.
 * @typedef {{file: string, version: string}} Revision
 */

/** The server's last word on its files, or null if it has been out of reach since. */
let known = null;

function outOfReach(message) {
  known = null;
  notice("server", "broke", message);
  return Object.assign(new Error(message), { isOutOfReach: true });
}

/** An error has the server's `status`, `file` and `line`. @type {(route: string, query?: object, signal?: AbortSignal) => Promise<any>} */
export async function call(route, query = {}, signal = undefined) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(query), signal };
  const response = await fetch(`api/${route}`, request).catch(() => null);
  const answer = await response?.json().catch(() => undefined);
  signal?.throwIfAborted();
  if (!response || (response.ok && answer === undefined)) throw outOfReach(STOPPED);
  // Each start has a token of its own.
  if (response.status === 401 || response.status === 403) throw outOfReach(RESTARTED);
  if (response.ok) return answer;
  const message = answer?.error ?? `The request was refused (${response.status} ${response.statusText}).`;
  throw Object.assign(new Error(message), { status: response.status, file: answer?.file, line: answer?.line });
}

/**
 * Calls `changed` with the server's word on its files whenever that is new, and with null while the
 * server is out of reach. Returns a function that looks at once.
 * @type {(changed: (status: object|null) => void) => () => Promise<void>}
 */
export function watch(changed) {
  let timer = 0;
  let looks = 0;
  async function look() {
    clearTimeout(timer);
    const number = ++looks;
    const status = await call("watch").catch(() => null);
    if (number !== looks) return;
    if (!document.hidden) timer = setTimeout(look, WATCH_MILLISECONDS);
    if (!status) return changed(null);
    if (JSON.stringify(status) === known) return;
    known = JSON.stringify(status);
    notice("server");
    changed(status);
  }
  document.addEventListener("visibilitychange", () => void (document.hidden || look()));
  look();
  return look;
}
