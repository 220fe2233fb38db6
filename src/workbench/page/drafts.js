// Keeps unsaved work in the browser. Each tab has its own draft of each file, so none writes over another's.

import { button, notice } from "./render.js";

/** It tells one start of the server from another, and is too little of the token to be of use. */
export const START = location.pathname.slice(-7);

/** @typedef {{key: string, time: number, start: string, state: "open"|"left"|"shelved", value: any}} Entry */

const TITLES = {
  open: "Another tab has an unsaved edit",
  left: "A tab was closed with an unsaved edit",
  shelved: "A version was set aside",
};

/** Null if there is nothing, or the storage is turned off. @type {(key: string, storage?: string) => any} */
export function recall(key, storage = "localStorage") {
  try {
    return JSON.parse(window[storage].getItem(key));
  } catch {
    return null;
  }
}

/** Null takes the key out. Returns false if the storage is full or turned off. */
export function remember(key, value, storage = "localStorage") {
  try {
    if (value === null) window[storage].removeItem(key);
    else window[storage].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

const askFirst = (event) => event.preventDefault();

function storedKeys() {
  try {
    return Object.keys(localStorage);
  } catch {
    return [];
  }
}

export class Drafts {
  /**
   * @param {string} file the server's key for it
   * @param {(value: any) => void} restore puts a draft in the page, and keeps it
   * @param {(value: any) => boolean} isWorthOffering
   */
  constructor(file, restore, isWorthOffering = () => true) {
    Object.assign(this, { restore, isWorthOffering, prefix: `phraser-draft/${file}/` });
    this.key = this.prefix + crypto.randomUUID();
    addEventListener("pagehide", () => this.#mark("left"));
    addEventListener("pageshow", () => this.#mark("open"));
    addEventListener("storage", () => this.#offer());
  }

  /** Takes up the newest draft of a tab that was closed or reloaded, or whose server has stopped. */
  resume() {
    const isLeft = ({ state, start }) => state === "left" || (state === "open" && start !== START);
    const entry = this.#others().find(isLeft);
    if (entry) this.#take(entry);
    else this.#offer();
  }

  /** With null, nothing is unsaved. */
  keep(value) {
    const isKept = this.#write(this.key, "open", value) || value === null;
    // Failing that, the browser asks before it leaves the page.
    if (isKept) removeEventListener("beforeunload", askFirst);
    else addEventListener("beforeunload", askFirst);
  }

  /** Sets `value` aside until the user restores or discards it. Returns whether it could. */
  shelve(value) {
    const isKept = this.#write(this.prefix + crypto.randomUUID(), "shelved", value);
    this.#offer();
    return isKept;
  }

  /** @param {(entry: Entry) => boolean} isSpare */
  discard(isSpare) {
    for (const entry of this.#others().filter(isSpare)) remember(entry.key, null);
    this.#offer();
  }

  #write(key, state, value) {
    return remember(key, value === null ? null : { time: Date.now(), start: START, state, value });
  }

  /** A draft that another tab has taken is not brought back. */
  #mark(state) {
    const entry = recall(this.key);
    if (entry) this.#write(this.key, state, entry.value);
  }

  /** The newest first. @type {() => Entry[]} */
  #others() {
    const keys = storedKeys().filter((key) => key.startsWith(this.prefix) && key !== this.key);
    const entries = keys.map((key) => ({ key, ...recall(key) })).filter((entry) => entry.value);
    return entries.sort((a, b) => b.time - a.time);
  }

  #take(entry) {
    this.restore(entry.value);
    this.discard(({ key }) => key === entry.key);
  }

  #offer() {
    const [entry, ...older] = this.#others().filter(({ value }) => this.isWorthOffering(value));
    // The buttons stay while their notice reads the same.
    this.offered = entry?.key;
    if (!entry) return notice("draft");
    const time = new Date(entry.time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const more = older.length ? ` Older ones: ${older.length}.` : "";
    notice("draft", "", `${TITLES[entry.state]} (${time}).${more}`,
      button("Restore it here", () => this.#take(this.#others().find(({ key }) => key === this.offered))),
      button("Discard it", (event) => void (event.detail < 2 && this.discard(({ key }) => key === this.offered))));
  }
}
