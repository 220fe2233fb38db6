// The editor's undo history. The browser's own is lost whenever a script changes the text.

/** Keystrokes of one kind that come within this many milliseconds are undone together. */
const PAUSE = 1000;

/** @typedef {{at: number, removed: string, inserted: string}} Splice */

/** The one replacement that turns `before` into `after`. @type {(before: string, after: string) => Splice} */
export function splice(before, after) {
  const shorter = Math.min(before.length, after.length);
  let at = 0;
  while (at < shorter && before[at] === after[at]) at++;
  let kept = 0;
  while (kept < shorter - at && before.at(-1 - kept) === after.at(-1 - kept)) kept++;
  return { at, removed: before.slice(at, before.length - kept), inserted: after.slice(at, after.length - kept) };
}

/** @type {(text: string, splice: Splice) => string} */
function reverted(text, { at, removed, inserted }) {
  return text.slice(0, at) + removed + text.slice(at + inserted.length);
}

export class History {
  /** @type {Splice[]} */
  done = [];
  /** @type {Splice[]} */
  undone = [];
  #last = { kind: null, time: 0 };

  /** With no `kind`, the edit is a step of its own. @param {string} before @param {string} after @param {string|null} kind */
  record(before, after, kind) {
    const goesOn = kind && kind === this.#last.kind && Date.now() - this.#last.time < PAUSE;
    this.done.push(splice(goesOn ? reverted(before, this.done.pop()) : before, after));
    this.undone = [];
    this.#last = { kind, time: Date.now() };
  }

  /** The text and the caret a step away, if there is one. @param {"undo"|"redo"} way @param {string} text */
  step(way, text) {
    const [from, to] = way === "undo" ? [this.done, this.undone] : [this.undone, this.done];
    const edit = from.pop();
    if (!edit) return null;
    to.push({ at: edit.at, removed: edit.inserted, inserted: edit.removed });
    this.#last.kind = null;
    return { text: reverted(text, edit), caret: edit.at + edit.removed.length };
  }
}
