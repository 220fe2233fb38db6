// Keeps an unsaved edit in the browser, under a key that stands for the rule file's full path.
//
// Local storage belongs to one port, so a copy goes in cookies, which all ports share. Their path is
// one that only this page asks for, so the browser sends them with no other request.

const COOKIE_LENGTH = 3800;
const MOST_COOKIES = 12;
const DAYS_KEPT = 30;

/** `rules` is null if nothing is unsaved. @typedef {{rules: string|null, version: string, text?: string, time?: number}} Draft */

/** @type {(bytes: BlobPart, through: TransformStream) => Response} */
const piped = (bytes, through) => new Response(new Blob([bytes]).stream().pipeThrough(through));

export class Drafts {
  #latest = null;

  /** @param {string} key */
  constructor(key) {
    this.path = `/phraser-draft/${key}`;
  }

  /** The newer of the two copies. @returns {Promise<Draft>} */
  async read() {
    const local = await this.#readLocal().catch(() => null);
    const shared = await this.#readCookies().catch(() => null);
    return shared?.time > (local?.time ?? 0) ? { ...local, ...shared } : { ...local };
  }

  /** If a copy cannot be kept, the browser asks before it leaves the page. @param {Draft} draft */
  async keep({ text, ...rest }) {
    const draft = { ...rest, time: Date.now() };
    this.#latest = draft;
    let isKept = true;
    try {
      localStorage.setItem(this.path, JSON.stringify({ ...draft, text }));
    } catch {
      isKept = false;
    }
    const bytes = new Uint8Array(await piped(JSON.stringify(draft), new CompressionStream("deflate")).arrayBuffer());
    if (this.#latest !== draft) return;
    const packed = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    const fits = packed.length <= COOKIE_LENGTH * MOST_COOKIES;
    for (let index = 0; index < MOST_COOKIES; index++) {
      const piece = fits ? packed.slice(index * COOKIE_LENGTH, (index + 1) * COOKIE_LENGTH) : "";
      const seconds = piece ? DAYS_KEPT * 24 * 3600 : 0;
      document.cookie = `draft${index}=${piece}; Path=${this.path}; Max-Age=${seconds}; SameSite=Strict`;
    }
    onbeforeunload = isKept && fits ? null : (event) => event.preventDefault();
  }

  async #readLocal() {
    return JSON.parse(localStorage.getItem(this.path));
  }

  async #readCookies() {
    // The page's own path is the token.
    const header = await (await fetch(this.path + location.pathname.slice(0, -1))).text();
    const pieces = [];
    for (const [, index, piece] of header.matchAll(/(?:^|; )draft(\d\d?)=([^;]*)/g)) pieces[index] ??= piece;
    if (!pieces.length) return null;
    const bytes = Uint8Array.from(atob(pieces.join("")), (character) => character.charCodeAt(0));
    return piped(bytes, new DecompressionStream("deflate")).json();
  }
}
