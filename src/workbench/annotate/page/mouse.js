// Tells a click in the sentence from a drag and from a double click.

import { overlap } from "./draft.js";

const DOUBLE_CLICK_MILLISECONDS = 400;
/** A click may slip by so many pixels. */
const SLIP = 12;

/** How far the pointer is from an element. Another line counts as far away. */
function distance(node, { clientX: x, clientY: y }) {
  const from = (box) => Math.max(box.left - x, x - box.right, 0) + 1000 * Math.max(box.top - y, y - box.bottom, 0);
  return Math.min(...Array.from(node.getClientRects(), from));
}

/** The word or the space at the pointer, or else nearest to it. On a phrase's label it is the phrase. */
function pieceAt(sentence, event) {
  const hit = document.elementFromPoint(event.clientX, event.clientY)?.closest("#sentence [data-start]");
  const nearer = (best, node) => (distance(node, event) < distance(best, event) ? node : best);
  const node = hit ?? Array.from(sentence.querySelectorAll("span")).reduce(nearer);
  const width = node.getBoundingClientRect().width;
  return { start: Number(node.dataset.start), end: Number(node.dataset.end), isHit: Boolean(hit), width };
}

/** The whole units from one piece to another, if there are any. */
function unitsBetween(draft, from, to) {
  const stretch = { start: Math.min(from.start, to.start), end: Math.max(from.end, to.end) };
  const units = draft.units.filter((unit) => overlap(unit, stretch));
  return units.length ? { start: units[0].start, end: units.at(-1).end } : null;
}

/**
 * @param {HTMLElement} sentence
 * @param {() => import("./draft.js").Draft|null} openDraft null while the mouse is to do nothing
 * @param {() => void} chosen called when other words are chosen
 * @param {(asChild: boolean) => void} dragged called when the chosen words are to be labelled
 */
export function followMouse(sentence, openDraft, chosen, dragged) {
  /** Where the button went down, and whether its release labels. */
  let press = null;
  /** Firefox stops counting clicks when the word under the pointer is drawn again. */
  let last = null;

  sentence.addEventListener("mousedown", (event) => {
    const draft = openDraft();
    const isOnScrollBar = event.target === sentence && (event.offsetX < 0 || event.offsetX >= sentence.clientWidth);
    if (event.button !== 0 || !draft?.units.length || isOnScrollBar) return;
    event.preventDefault();
    const from = pieceAt(sentence, event);
    const isRepeated = last?.from.start === from.start && event.timeStamp - last.time < DOUBLE_CLICK_MILLISECONDS;
    press = { draft, from, x: event.clientX, y: event.clientY, time: event.timeStamp, labels: event.detail > 1 || isRepeated };
    last = press;
    draft.chosen = null;
    if (from.isHit) draft.choose(unitsBetween(draft, from, from));
    if (!press.labels) draft.choose(draft.phraseAround?.span);
    chosen();
  });

  document.addEventListener("mousemove", (event) => {
    if (!press || press.draft !== openDraft()) return;
    const { draft, from } = press;
    const to = pieceAt(sentence, event);
    const moved = Math.hypot(event.clientX - press.x, event.clientY - press.y);
    const isSlip = moved <= SLIP || (to.start === from.start && moved < from.width / 2);
    if (isSlip && !press.labels) return;
    press.labels = true;
    last = null;
    draft.chosen = null;
    draft.choose(unitsBetween(draft, from, to));
    chosen();
  });

  document.addEventListener("mouseup", (event) => {
    if (press?.labels && press.draft === openDraft()) dragged(event.shiftKey);
    press = null;
  });
}
