// The rule editor: a text area over a highlighted copy of its text.

import { element } from "./render.js";

const TOKEN = /(;.*)|("(?:\\.|[^"\\])*"?)|(?<=\()(def-[a-z-]+|expect|include|learned-on)|[^;"(]+|./g;
const LINE_HEIGHT = 20;
// Long word lists are left plain, which keeps typing quick.
const HIGHLIGHTED_LINES = 2000;

export class Editor {
  /** @param {HTMLTextAreaElement} area @param {HTMLElement} copy @param {() => void} changed */
  constructor(area, copy, changed) {
    Object.assign(this, { area, copy, changed, faultyLine: null });
    area.oninput = () => {
      this.paint();
      changed();
    };
    area.onscroll = () => copy.scrollTo(area.scrollLeft, area.scrollTop);
  }

  /** @returns {string} */
  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.area.oninput();
  }

  paint() {
    const token = ([text, comment, string, keyword]) => {
      const className = (comment && "comment") || (string && "string") || (keyword && "keyword");
      return className ? element("span", { className }, text) : text;
    };
    const lines = this.text.split("\n");
    const painted = lines.slice(0, HIGHLIGHTED_LINES).map((line, index) => {
      const className = index + 1 === this.faultyLine ? "faulty" : "";
      return element("div", { className }, ...Array.from(line.matchAll(TOKEN), token));
    });
    this.copy.replaceChildren(...painted, lines.slice(HIGHLIGHTED_LINES).join("\n"));
    this.area.onscroll();
  }

  /** @param {number|null} line */
  markFault(line) {
    if (line === this.faultyLine) return;
    this.faultyLine = line;
    this.paint();
  }

  /** @param {number} line */
  goTo(line) {
    const lines = this.text.split("\n");
    const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
    this.area.focus();
    this.area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    this.area.scrollTop = (line - 3) * LINE_HEIGHT;
  }

  /** @param {string} forms */
  append(forms) {
    const before = this.text.trimEnd();
    this.text = `${before}${before && "\n\n"}${forms}\n`;
    this.area.scrollTop = this.area.scrollHeight;
  }
}
