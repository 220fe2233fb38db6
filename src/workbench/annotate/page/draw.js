// Draws the sentence and the labels. Text only ever goes in as text nodes, never as markup.

import { COLOUR_LABELS } from "./colours.js";
import { element } from "./render.js";
import { overlap, same } from "./draft.js";

/** A label with no colour of its own takes the next one in turn, the unused first, so that few share one. */
function colour(label, labels) {
  const turns = [...COLOUR_LABELS.filter((usual) => !labels.includes(usual)), ...COLOUR_LABELS];
  const turn = Math.max(labels.filter((other) => !COLOUR_LABELS.includes(other)).indexOf(label), 0);
  return `c${COLOUR_LABELS.indexOf(COLOUR_LABELS.includes(label) ? label : turns[turn % turns.length])}`;
}

/** The sentence, cut wherever a unit, a phrase or the chosen words start or end. A phrase that `rivals` lack stands out. */
export function sentenceNodes(draft, labels, rivals) {
  const stretches = draft.chosen ? [...draft.units, draft.chosen] : draft.units;
  const cuts = new Set(stretches.flatMap(({ start, end }) => [start, end]));
  const pieces = (start, last) => {
    const made = [];
    for (let end = start + 1; end <= last; end++) {
      if (!cuts.has(end) && end < last) continue;
      const piece = element("span", {}, draft.slice({ start, end }));
      piece.classList.toggle("chosen", Boolean(draft.chosen) && overlap(draft.chosen, { start, end }));
      Object.assign(piece.dataset, { start, end });
      made.push(piece);
      start = end;
    }
    return made;
  };
  const nodes = (from, to, spans) => {
    const made = [];
    for (const span of spans) {
      // Another tool's file may have spans that overlap. Each character is still shown once.
      const start = Math.max(from, span.start);
      const mark = element("mark", { className: colour(span.label, labels) }, ...nodes(start, span.end, span.children));
      if (rivals && spans === draft.spans) mark.classList.toggle("disputed", !rivals.some((rival) => same(rival, span) && rival.label === span.label));
      mark.title = span.links.map((link) => `${link.id}: ${link.name}`).join("\n");
      const ids = span.links.map((link) => ` #${link.id}`).join("");
      Object.assign(mark.dataset, { label: span.label, ids, start: span.start, end: span.end });
      made.push(...pieces(from, start), mark);
      from = Math.max(from, span.end);
    }
    return [...made, ...pieces(from, to)];
  };
  return nodes(0, draft.characters.length, draft.spans);
}

/** What is chosen, in words, for a screen reader too. */
export function chosenNodes(draft) {
  if (!draft.chosen) return [];
  const span = draft.phrase?.span;
  const links = span?.links.map((link) => `, linked to ${link.id} (${link.name})`).join("") ?? "";
  const isCut = (token) => [span.start, span.end].some((at) => token.start < at && at < token.end);
  const caution = span && draft.tokens.some(isCut) ? ". It cuts a word, and a tagger finds only whole ones." : "";
  return ["Chosen: ", element("bdi", {}, draft.slice(draft.chosen)), span ? `, ${span.label}${links}${caution}` : "", " · Escape clears the choice"];
}

/** A button for each label. The first ten have the digits as their keys. */
export function labelButtons(labels, active) {
  const buttons = labels.map((label, index) => {
    const key = index < 10 ? [element("kbd", {}, String((index + 1) % 10)), " "] : [];
    const button = element("button", { className: colour(label, labels) }, ...key, element("bdi", {}, label));
    button.setAttribute("aria-pressed", label === active);
    button.dataset.label = label;
    return button;
  });
  const other = element("button", {}, element("kbd", {}, "L"), " New label");
  other.dataset.command = "askLabel";
  return [...buttons, other];
}
