// Keeps the editor's text and the rule file in step, and loses neither when they differ.

import { Drafts } from "./drafts.js";
import { button, element, notice } from "./render.js";
import { call } from "./server.js";

export class RuleFile {
  /** What the edit started from. @type {import("./server.js").Revision} */
  #basis;
  /** The last text that both the editor and the disk had. */
  #shared;
  /** The basis of each text that another took the place of, for when Undo brings it back. */
  #displaced = new Map();
  /** Saves and looks at the disk take turns, so that each starts from what the one before found. */
  #turn = Promise.resolve();
  #beingSaved = null;

  /**
   * @param {{file: string, rules: string, revision: object, exists: boolean}} disk as the server last told of it
   * @param {import("./editor.js").Editor} editor
   * @param {HTMLTextAreaElement} pasted whose text is kept with the draft
   * @param {(text: string, kind?: string) => void} tell
   */
  constructor(disk, editor, pasted, tell) {
    Object.assign(this, { disk, editor, pasted, tell, hasExisted: disk.exists });
    this.#basis = disk.revision;
    this.#shared = disk.rules;
    this.drafts = new Drafts(disk.revision.file, (draft) => this.#restore(draft), (draft) => draft.rules !== null);
  }

  get #isUnsaved() {
    return this.editor.text !== this.disk.rules;
  }

  /** `isStep` says that it was an undo or a redo. */
  edited(isStep = false) {
    const text = this.editor.text;
    if (!this.#isUnsaved) {
      this.#basis = this.disk.revision;
      this.#shared = text;
    } else if (isStep && this.#displaced.has(text)) {
      this.#basis = this.#displaced.get(text);
    }
    const draft = { rules: this.#isUnsaved ? text : null, revision: this.#basis, text: this.pasted.value };
    this.drafts.keep(this.#isUnsaved || draft.text ? draft : null);
    if (isStep) this.drafts.discard(({ state, value }) => state === "shelved" && value.rules === text);
    this.tell(this.#isUnsaved ? "Not saved" : "");
    this.#warn();
  }

  /** Reads the file again. The editor follows it, unless it has an edit. */
  look() {
    return this.#inTurn(() => this.#look());
  }

  save() {
    const rules = this.editor.text;
    if (this.#beingSaved === rules) return this.#turn;
    this.#beingSaved = rules;
    return this.#inTurn(() => this.#write(rules));
  }

  #inTurn(work) {
    this.#turn = this.#turn.then(work).catch((failure) => this.tell(failure.isOutOfReach ? "Not saved" : failure.message, "broke"));
    return this.#turn;
  }

  async #look() {
    const disk = await call("open");
    if (disk.revision.version === this.disk.revision.version && disk.exists === this.disk.exists) return;
    this.disk = disk;
    this.hasExisted ||= disk.exists;
    if (disk.exists && this.editor.text === this.#shared) {
      this.#replace(disk);
      this.tell("Loaded the change on disk");
    } else {
      this.edited();
    }
  }

  async #write(rules) {
    try {
      const { revision, was_converted } = await call("save", { rules, revision: this.#basis });
      Object.assign(this.disk, { rules, revision, exists: true });
      this.hasExisted = true;
      this.#basis = revision;
      this.#shared = rules;
      this.edited();
      this.drafts.discard(({ value }) => value.rules === rules);
      if (!this.#isUnsaved) this.tell(was_converted ? "Saved as UTF-8, in place of the file's old encoding" : "Saved", "fixed");
    } catch (failure) {
      if (failure.status !== 409) throw failure;
      await this.#look();
      if (this.#isUnsaved) this.tell("Not saved: the file has changed on disk", "broke");
    } finally {
      this.#beingSaved = null;
    }
  }

  #replace({ rules, revision }) {
    this.#displaced.set(this.editor.text, this.#basis);
    this.#basis = revision;
    this.editor.replace(rules);
    this.edited();
  }

  /** If the browser cannot keep them, they are downloaded. */
  #shelve(rules, revision) {
    if (!this.drafts.shelve({ rules, revision, text: "" })) download(rules, "set-aside.rules");
  }

  #shelveEdit() {
    if (this.#isUnsaved) this.#shelve(this.editor.text, this.#basis);
  }

  #restore(draft) {
    if (!this.pasted.hidden) this.pasted.value ||= draft.text;
    if (draft.rules === null) return this.edited();
    this.#shelveEdit();
    this.#replace(draft);
  }

  #load() {
    this.#shelveEdit();
    this.#replace(this.disk);
  }

  #overwrite() {
    this.#shelve(this.disk.rules, this.disk.revision);
    this.#basis = this.disk.revision;
    this.#warn();
    this.save();
  }

  #warn() {
    const name = element("bdi", {}, this.disk.file);
    if (!this.disk.exists && this.hasExisted) {
      notice("file", "broke", name, " is gone from the disk. Save makes it again.");
    } else if (this.disk.exists && this.#basis.version !== this.disk.revision.version) {
      notice("file", "broke", name, " has changed on disk, or in another tab, since your edit began. The version that you do not keep is set aside.",
        button("Load from disk", () => this.#load()), button("Save over it", () => this.#overwrite()));
    } else {
      notice("file");
    }
  }
}

/** @type {(text: string, name: string) => void} */
export function download(text, name) {
  element("a", { href: URL.createObjectURL(new Blob([text])), download: name }).click();
}
