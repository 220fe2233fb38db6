// The rule editor: a text area over a highlighted copy of the lines in view.
//
// A text area cannot isolate a right-to-left string, so two in a row swap places and take the quotes
// and parentheses between them along. The area therefore has a left-to-right mark after each. These
// marks are only for show: they are not in `text`, and the caret and the clipboard pass them by.

import { History, splice } from "./history.js";
import { element } from "./render.js";
import { rightToLeftTokens, tokens } from "./syntax.js";

const LINE_HEIGHT = 20;
/** The lines that are painted on either side of those in view. */
const SPARE_LINES = 50;
const MARK = "\u200e";
const TYPING = ["insertText", "insertCompositionText", "deleteContentBackward", "deleteContentForward"];

export class Editor {
  text = "";
  history = new History();
  /** The area's text, where its marks are, its tokens, and where its lines start. */
  #shown = { text: "", marks: [], tokens: [], lines: [0] };
  #faultyLine = null;

  /** @param {HTMLTextAreaElement} area @param {HTMLElement} copy @param {() => void} changed */
  constructor(area, copy, changed) {
    Object.assign(this, { area, copy, changed });
    area.oninput = (event) => this.#read(event.inputType, event.isComposing);
    area.addEventListener("compositionend", () => this.#read("insertCompositionText", false));
    area.onkeydown = (event) => this.#passMark(event);
    area.onbeforeinput = (event) => {
      const way = { historyUndo: "undo", historyRedo: "redo" }[event.inputType];
      if (!way) return;
      event.preventDefault();
      this.step(way);
    };
    area.oncopy = area.oncut = (event) => this.#toClipboard(event);
    area.ondragstart = (event) => event.dataTransfer.setData("text/plain", this.text.slice(...this.#selection()));
    area.onscroll = area.onfocus = area.onblur = () => this.#paint();
    document.addEventListener("selectionchange", () => void (document.activeElement === area && this.#paint()));
    new ResizeObserver(() => this.#paint()).observe(area);
  }

  /** Starts from `text`, which cannot be undone. @param {string} text */
  load(text) {
    this.text = text;
    this.#show(0, 0);
  }

  /** @param {string} text @param {number} caret */
  replace(text, caret = 0) {
    if (text === this.text) return;
    this.history.record(this.text, text, null);
    this.#change(text, caret);
  }

  /** @param {string} forms */
  append(forms) {
    let text = this.text;
    while (text && !text.endsWith("\n\n")) text += "\n";
    text += `${forms}\n`;
    this.replace(text, text.length);
    this.area.focus();
  }

  /** @param {"undo"|"redo"} way */
  step(way) {
    const state = this.history.step(way, this.text);
    if (state) this.#change(state.text, state.caret);
  }

  /** @param {number|null} line */
  markFault(line) {
    this.#faultyLine = line;
    this.#paint();
  }

  /** @param {number} line */
  goTo(line) {
    const { lines, text } = this.#shown;
    this.area.focus();
    this.area.setSelectionRange(lines[line - 1] ?? text.length, (lines[line] ?? text.length + 1) - 1);
    this.area.scrollTop = (line - 3) * LINE_HEIGHT;
  }

  #change(text, caret) {
    this.text = text;
    this.#show(caret, caret);
    const top = this.#shown.lines.findLastIndex((start) => start <= this.area.selectionStart) * LINE_HEIGHT;
    const { scrollTop, clientHeight } = this.area;
    if (top < scrollTop || top > scrollTop + clientHeight - 2 * LINE_HEIGHT) this.area.scrollTop = top - clientHeight / 2;
    this.changed();
  }

  /** Takes in what the user did to the area. An input method's unfinished text must be left in place. */
  #read(kind, isComposing) {
    const value = this.area.value;
    const { at, removed, inserted } = splice(this.#shown.text, value);
    const kept = this.#shown.marks.filter((mark) => mark < at || mark >= at + removed.length);
    const marks = kept.map((mark) => (mark < at ? mark : mark + inserted.length - removed.length));
    const before = this.text;
    this.text = [-1, ...marks].map((mark, index) => value.slice(mark + 1, marks[index])).join("");
    this.#shown.marks = marks;
    if (isComposing) this.#index(marks);
    else this.#show(...this.#selection());
    if (this.text === before) return;
    this.history.record(before, this.text, TYPING.includes(kind) ? kind : null);
    this.changed();
  }

  /** The ends of the selection, as offsets in `text`. */
  #selection() {
    const ends = [this.area.selectionStart, this.area.selectionEnd];
    return ends.map((end) => end - this.#shown.marks.filter((mark) => mark < end).length);
  }

  /** Puts `text` in the area, with its marks. `start` and `end` are the selection in `text`. */
  #show(start, end) {
    const places = rightToLeftTokens(this.text).map((token) => token.end);
    const value = [0, ...places].map((place, index) => this.text.slice(place, places[index])).join(MARK);
    const marked = (offset) => offset + places.filter((place) => place < offset).length;
    if (value !== this.area.value) {
      const { scrollLeft, scrollTop } = this.area;
      this.area.value = value;
      this.area.setSelectionRange(marked(start), marked(end));
      this.area.scrollTo(scrollLeft, scrollTop);
    }
    this.#index(places.map((place, index) => place + index));
  }

  #index(marks) {
    const text = this.area.value;
    const lines = [0, ...Array.from(text.matchAll(/\n/g), (end) => end.index + 1)];
    this.#shown = { text, marks, tokens: tokens(text), lines };
    this.#paint();
  }

  #passMark({ key, isComposing }) {
    const caret = this.area.selectionStart;
    if (isComposing || caret !== this.area.selectionEnd) return;
    const marks = this.#shown.marks;
    if (["Backspace", "ArrowLeft"].includes(key) && marks.includes(caret - 1)) this.area.setSelectionRange(caret - 1, caret - 1);
    if (["Delete", "ArrowRight"].includes(key) && marks.includes(caret)) this.area.setSelectionRange(caret + 1, caret + 1);
  }

  #toClipboard(event) {
    const [start, end] = this.#selection();
    if (start === end || !this.#shown.marks.length) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", this.text.slice(start, end));
    if (event.type === "cut") this.replace(this.text.slice(0, start) + this.text.slice(end), start);
  }

  /** The parenthesis before the caret or else after it, and its partner. */
  #pair() {
    if (document.activeElement !== this.area) return [];
    const caret = this.area.selectionStart;
    const paren = this.#shown.tokens.find(({ kind, start, end }) => kind === "paren" && start <= caret && caret <= end);
    return paren ? [paren, paren.partner] : [];
  }

  #paint() {
    const { text, tokens, lines } = this.#shown;
    const { scrollLeft, scrollTop, clientHeight } = this.area;
    const first = Math.max(0, Math.floor(scrollTop / LINE_HEIGHT) - SPARE_LINES);
    const last = Math.min(lines.length, Math.ceil((scrollTop + clientHeight) / LINE_HEIGHT) + SPARE_LINES);
    const pair = this.#pair();
    const classOf = (token) => {
      if (token.kind === "paren" && !token.partner) return "unmatched";
      return pair.includes(token) ? "matched" : token.kind;
    };
    const sheet = element("div");
    let next = tokens.findIndex((token) => token.end > lines[first]);
    for (let index = first; index < last; index++) {
      const line = element("div", { className: index + 1 === this.#faultyLine ? "faulty" : "" });
      const end = (lines[index + 1] ?? text.length + 1) - 1;
      let from = lines[index];
      for (; tokens[next]?.start < end; next++) {
        const token = tokens[next];
        const start = Math.max(from, token.start);
        line.append(text.slice(from, start));
        from = Math.min(end, token.end);
        line.append(element("span", { className: classOf(token) }, text.slice(start, from)));
        // A string may go on in the next line.
        if (token.end > end) break;
      }
      line.append(text.slice(from, end));
      sheet.append(line);
    }
    sheet.style.transform = `translate(${-scrollLeft}px, ${first * LINE_HEIGHT - scrollTop}px)`;
    this.copy.replaceChildren(sheet);
  }
}
