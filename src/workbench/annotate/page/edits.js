// What outlives a reload: the edits that are not answered yet, the answers to undo, and the labels' keys.

import { Draft } from "./draft.js";
import { Drafts, START, recall, remember } from "./drafts.js";

export class Edits {
  /** By their text, so that going back and forth loses none. */
  #unanswered = new Map();

  /** @param {string} file the server's key for it @param {() => void} restored */
  constructor(file, restored) {
    this.drafts = new Drafts(file, (entries) => {
      // This tab's edit of the same sentence is set aside.
      const displaced = [...this.#unanswered].filter(([text]) => entries.some(([other]) => other === text));
      if (displaced.length) this.drafts.shelve(displaced);
      for (const [text, edit] of entries) this.#unanswered.set(text, edit);
      this.#store();
      restored();
    });
    this.labelsKey = `phraser-labels/${file}`;
    const known = recall(this.labelsKey);
    /** It only grows, so that a label keeps its key. */
    this.labels = known?.start === START ? known.labels : [];
    this.receiptsKey = `phraser-receipts/${START}`;
    /** The server's receipt for each answer of this tab. */
    this.receipts = recall(this.receiptsKey, "sessionStorage") ?? [];
  }

  get texts() {
    return [...this.#unanswered.keys()];
  }

  /** A draft of `sentence`, with any edit that was left there. */
  open(sentence) {
    const draft = new Draft(sentence);
    const edit = this.#unanswered.get(sentence.text);
    const isInFile = edit?.revision.version !== sentence.revision.version && draft.has(edit?.spans);
    return isInFile ? draft : Object.assign(draft, edit);
  }

  /** @param {Draft} draft */
  keep(draft) {
    const { text, spans, history, revision, isUndone } = draft;
    if (!draft.isEdited) return this.forget(text);
    this.#unanswered.set(text, { spans, history, revision, isUndone });
    this.#store();
  }

  forget(text) {
    if (this.#unanswered.delete(text)) this.#store();
  }

  addLabels(labels) {
    const added = [...new Set(labels)].filter((label) => !this.labels.includes(label));
    this.labels.push(...added);
    if (added.length) remember(this.labelsKey, { start: START, labels: this.labels });
  }

  setReceipts(receipts) {
    this.receipts = receipts;
    remember(this.receiptsKey, receipts, "sessionStorage");
  }

  #store() {
    this.drafts.keep(this.#unanswered.size ? [...this.#unanswered] : null);
  }
}
