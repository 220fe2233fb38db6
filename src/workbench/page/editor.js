// The rule editor: CodeMirror, painted by the tokens of `syntax.js`.

import {
  Decoration, Direction, EditorView, StateField, history, isolateHistory, keymap, lineNumbers, placeholder,
  redo, redoDepth, standardKeymap, undo, undoDepth,
} from "./codemirror.js";
import { directionOf, tokens } from "./syntax.js";

/** Without it, two right-to-left strings in a row swap places, and take the quotes between them along. */
const ISOLATES = {
  ltr: Decoration.mark({ attributes: { dir: "ltr" }, bidiIsolate: Direction.LTR }),
  rtl: Decoration.mark({ attributes: { dir: "rtl" }, bidiIsolate: Direction.RTL }),
};
const FAULT = Decoration.line({ class: "faulty" });

const TOKENS = StateField.define({
  create: (state) => tokens(state.doc.toString()),
  update: (old, change) => (change.docChanged ? tokens(change.newDoc.toString()) : old),
});

const isStep = (change) => change.isUserEvent("undo") || change.isUserEvent("redo");

function tokensInView({ state, viewport }) {
  return state.field(TOKENS).filter(({ start, end }) => start < viewport.to && viewport.from < end);
}

function isolates(view) {
  const isolate = (token) => ISOLATES[directionOf(token, view.state.sliceDoc(token.start, token.end))]?.range(token.start, token.end) ?? [];
  return Decoration.set(tokensInView(view).flatMap(isolate));
}

/** The parenthesis before the caret or else after it, and its partner. */
function pairAtCaret(view) {
  const caret = view.state.selection.main.head;
  const paren = view.state.field(TOKENS).find(({ kind, start, end }) => kind === "paren" && start <= caret && caret <= end);
  return paren && view.hasFocus ? [paren, paren.partner] : [];
}

function highlights(view) {
  const pair = pairAtCaret(view);
  const classOf = (token) => {
    if (token.kind === "paren" && !token.partner) return "unmatched";
    return pair.includes(token) ? "matched" : token.kind;
  };
  return Decoration.set(tokensInView(view).map((token) => Decoration.mark({ class: classOf(token) }).range(token.start, token.end)));
}

export class Editor {
  /** @type {EditorView|null} */
  #view = null;
  #faultyLine = null;

  /** @param {HTMLElement} place @param {(isStep: boolean) => void} changed told whether it was an undo or a redo */
  constructor(place, changed) {
    Object.assign(this, { place, changed });
  }

  /** Shows the editor, starting from `text`, which cannot be undone. @param {string} text */
  load(text) {
    const extensions = [
      TOKENS,
      history(),
      keymap.of(standardKeymap),
      lineNumbers(),
      EditorView.lineWrapping,
      placeholder('(def-name ORG "Acme Labs")'),
      EditorView.decorations.of(highlights),
      EditorView.decorations.of((view) => this.#fault(view.state.doc)),
      EditorView.outerDecorations.of(isolates),
      EditorView.bidiIsolatedRanges.of(isolates),
      EditorView.contentAttributes.of({ id: "rules", "aria-label": "Rules", "aria-describedby": "problems" }),
      EditorView.updateListener.of((update) => update.docChanged && this.changed(update.transactions.some(isStep))),
      // The server lets in a style sheet that has the token, which is the page's path.
      EditorView.cspNonce.of(location.pathname.replaceAll("/", "")),
    ];
    this.#view = new EditorView({ doc: text, extensions, parent: this.place });
  }

  get text() {
    return this.#view?.state.doc.toString() ?? "";
  }

  /** Only what differs is replaced, so the caret and the view stay where they can. @param {string} text */
  replace(text) {
    const old = this.text;
    if (text === old) return;
    let from = 0;
    while (old[from] === text[from]) from++;
    let tail = 0;
    while (from + tail < Math.min(old.length, text.length) && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    this.#change({ changes: { from, to: old.length - tail, insert: text.slice(from, text.length - tail) } });
  }

  /** Adds `forms` at the end, and puts each new form of `renewed` in place of its old one. @param {string} forms @param {string[][]} renewed */
  append(forms, renewed = []) {
    const old = this.text;
    let gap = "";
    while (old && !(old + gap).endsWith("\n\n")) gap += "\n";
    const edits = [{ from: old.length, insert: `${gap}${forms}\n` }];
    for (const [form, insert] of new Map(renewed)) {
      for (let from = old.indexOf(form); from >= 0; from = old.indexOf(form, from + 1)) edits.push({ from, to: from + form.length, insert });
    }
    const changes = this.#view.state.changes(edits);
    this.#change({ changes, selection: { anchor: changes.newLength }, scrollIntoView: true });
    this.#view.focus();
  }

  /** @param {"undo"|"redo"} way */
  step(way) {
    ({ undo, redo })[way](this.#view);
  }

  /** @param {"undo"|"redo"} way */
  canStep(way) {
    return { undo: undoDepth, redo: redoDepth }[way](this.#view.state) > 0;
  }

  /** @param {number|null} line */
  markFault(line) {
    this.#faultyLine = line;
    // The message takes room from the editor, which could hide the line being typed.
    this.#view.dispatch({ scrollIntoView: line !== null && this.#view.hasFocus });
  }

  /** @param {number} line */
  goTo(line) {
    const doc = this.#view.state.doc;
    const { from, to } = doc.line(Math.min(line, doc.lines));
    this.#view.dispatch({ selection: { anchor: from, head: to }, effects: EditorView.scrollIntoView(from, { y: "center" }) });
    this.#view.focus();
  }

  /** As one step to undo. */
  #change(change) {
    this.#view.dispatch({ ...change, annotations: isolateHistory.of("full") });
  }

  #fault(doc) {
    if (!this.#faultyLine || this.#faultyLine > doc.lines) return Decoration.none;
    return Decoration.set(FAULT.range(doc.line(this.#faultyLine).from));
  }
}
