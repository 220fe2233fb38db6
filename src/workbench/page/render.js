// Builds the page's elements. Text only ever goes in as text nodes, never as markup.

import { COLOUR_LABELS } from "./colours.js";

/**
 * @typedef {{start: number, end: number, label: string, wrong: boolean, worth?: string, children: Span[],
 *   links: {id: string, name: string}[]}} Span
 * @typedef {{document: number, start: number, end: number, label?: string}} Place
 */

/** @type {(tag: string, properties?: object, ...children: (Node|string)[]) => HTMLElement} */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @type {(text: string, onclick: (event: MouseEvent) => void) => HTMLElement} */
export const button = (text, onclick) => element("button", { type: "button", onclick }, text);

/** @type {(items: HTMLElement[]) => HTMLElement} */
export const list = (items) => element("ul", { className: "cases" }, ...items);

/**
 * Shows a message until another of the same `name` comes. With no `content` it is taken away.
 * @type {(name: string, kind?: string, ...content: (Node|string)[]) => void}
 */
export function notice(name, kind, ...content) {
  const old = document.getElementById(`notice-${name}`);
  const made = element("div", { id: `notice-${name}`, className: `notice ${kind}` }, ...content);
  if (!content.length) old?.remove();
  else if (!old) document.getElementById("notices").append(made);
  // A screen reader would read it out again, and a button would lose the focus.
  else if (!old.isEqualNode(made)) old.replaceWith(made);
}

/** @type {(label: string, ...children: (Node|string)[]) => HTMLElement} */
function mark(label, ...children) {
  const usual = COLOUR_LABELS.indexOf(label);
  const colour = usual >= 0 ? usual : new TextEncoder().encode(label).reduce((a, b) => a + b, 0) % COLOUR_LABELS.length;
  const made = element("mark", { className: `c${colour}` }, ...children);
  made.dataset.label = label;
  return made;
}

/** Text with `[marks](LABEL)`, as nodes. @type {(marked: string) => (Node|string)[]} */
function unmark(marked) {
  const open = [[]];
  for (const [piece, escaped, label] of marked.matchAll(/\\([[\]\\])|\]\(((?:\\.|[^)])*)\)|[^]/gu)) {
    if (piece === "[") open.push([]);
    else if (label !== undefined && open.length > 1) {
      const inner = open.pop();
      open.at(-1).push(mark(label.replace(/\\([[\]()\\])/g, "$1"), ...inner));
    } else open.at(-1).push(escaped ?? piece);
  }
  return open.flat();
}

/** @type {(name: string, marked: string, context: string[], kind?: string) => HTMLElement} */
export function version(name, marked, [left, right], kind = "faint") {
  const words = element("bdi", {}, left, ...unmark(marked), right);
  words.normalize();
  return element("div", { className: "version" }, element("span", { className: kind }, `${name} `), words);
}

/** @type {(rows: string[][]) => HTMLElement} */
export function table(rows) {
  const row = (cells, index) => element("tr", {}, ...cells.map((cell) => element(index ? "td" : "th", {}, cell)));
  return element("table", {}, ...rows.map(row));
}

/** Records leave their empty lists out. @type {(spans?: object[]) => Span[]} */
export function filled(spans = []) {
  return spans.map((span) => ({ links: [], ...span, children: filled(span.children) }));
}

/**
 * One document's text, with each entity a button.
 * @type {(part: {document: number, start: number, text: string, spans: Span[]}, focus: Place|null,
 *   choose: (place: Place) => void) => HTMLElement}
 */
export function passage(part, focus, choose) {
  const characters = Array.from(part.text);
  const slice = (from, to) => characters.slice(from - part.start, to - part.start).join("");
  const isInFocus = (start, end) => focus?.document === part.document && start < focus.end && focus.start < end;
  // The words in focus may be in no phrase, as when one was missed.
  const words = (from, to) => {
    if (from === to || !isInFocus(from, to)) return [slice(from, to)];
    const start = Math.max(from, focus.start);
    const end = Math.min(to, focus.end);
    return [slice(from, start), element("span", { className: "focus" }, slice(start, end)), slice(end, to)];
  };
  const nodes = (from, to, spans) => {
    const made = [];
    for (const span of spans) {
      const entity = mark(span.label, ...nodes(span.start, span.end, span.children));
      const activate = (event) => {
        event.preventDefault();
        event.stopPropagation();
        const parts = span.children.map(({ start, end, label }) => ({ label, words: slice(start, end) }));
        choose({ ...span, document: part.document, parts, words: slice(span.start, span.end) });
      };
      Object.assign(entity, { id: `phrase ${part.document} ${span.start} ${span.end} ${span.label}`, tabIndex: 0, role: "button", onclick: activate });
      entity.onkeydown = (event) => void (["Enter", " "].includes(event.key) && activate(event));
      entity.classList.toggle("wrong", span.wrong);
      entity.title = [span.wrong ? `${span.label}, not in the gold` : span.label, ...span.links.map((link) => link.name)].join("; ");
      entity.dataset.ids = span.links.map((link) => ` #${link.id}`).join("") + (span.worth ? ` = ${span.worth}` : "");
      made.push(...words(from, span.start), entity);
      from = span.end;
    }
    return [...made, ...words(from, to)];
  };
  const made = element("p", { className: "text", dir: "auto" }, ...nodes(part.start, part.start + characters.length, filled(part.spans)));
  Object.assign(made.dataset, { document: part.document, start: part.start });
  return made;
}

/** The words selected in a passage, if any are. @type {() => (Place & {words: string})|null} */
export function selection() {
  const selected = getSelection();
  const range = selected.rangeCount && !selected.isCollapsed ? selected.getRangeAt(0) : null;
  const common = range?.commonAncestorContainer;
  const around = (common instanceof Element ? common : common?.parentElement)?.closest("p.text");
  if (!around) return null;
  const before = new Range();
  before.setStart(around, 0);
  before.setEnd(range.startContainer, range.startOffset);
  const start = Number(around.dataset.start) + Array.from(before.toString()).length;
  const words = range.toString();
  return { document: Number(around.dataset.document), start, end: start + Array.from(words).length, words };
}
