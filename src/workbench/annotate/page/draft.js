// One sentence as it is being mended: its phrases, the chosen words, and the steps to undo.
// Offsets count code points, as the server's do.

import { filled } from "./render.js";

/**
 * @typedef {{start: number, end: number}} Stretch
 * @typedef {Stretch & {label: string, children: Span[], links: {id: string, name: string}[]}} Span
 */

const RIGHT_TO_LEFT = /[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}\p{sc=Adlam}]/u;

export const overlap = (a, b) => a.start < b.end && b.start < a.end;
const holds = (outer, inner) => outer.start <= inner.start && inner.end <= outer.end;
export const same = (a, b) => a.start === b.start && a.end === b.end;

/** Each span before its children, with the list that it is in. */
function* walk(siblings, parent = null) {
  for (const span of siblings) {
    yield { span, siblings, parent };
    yield* walk(span.children, span);
  }
}

function keep(spans, test) {
  spans.splice(0, spans.length, ...spans.filter(test));
}

/** Puts `span` among `siblings`, in place of those that it overlaps. */
function insert(siblings, span) {
  keep(siblings, (other) => !overlap(other, span));
  siblings.push(span);
  siblings.sort((a, b) => a.start - b.start);
}

/** What a reader takes for one character, such as a letter with its vowel signs. Spaces are left out. */
function graphemes(text) {
  const found = [];
  let start = 0;
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    const end = start + Array.from(segment).length;
    if (segment.trim()) found.push({ start, end });
    start = end;
  }
  return found;
}

export class Draft {
  constructor({ text, tokens, spans, revision }) {
    this.text = text;
    this.characters = Array.from(text);
    this.tokens = tokens.map(([start, end]) => ({ start, end }));
    this.graphemes = graphemes(text);
    this.spans = filled(spans);
    this.byCharacter = false;
    /** @type {Stretch|null} */
    this.chosen = null;
    /** What was chosen when the last label was given. Each new choice is another object. */
    this.labelled = null;
    /** Whether Shift with an arrow moves the start of the chosen words, and not their end. */
    this.growsBackward = false;
    this.history = [];
    /** What the file had for this sentence when the edit began. */
    this.revision = revision;
    /** Whether the phrases are those of an answer that was taken back, and so are nowhere else. */
    this.isUndone = false;
    // By most of its words, since a sentence may open with a name in another script.
    const words = this.tokens.map((token) => this.slice(token)).filter((word) => /\p{L}/u.test(word));
    this.isRightToLeft = 2 * words.filter((word) => RIGHT_TO_LEFT.test(word)).length >= Math.max(words.length, 1);
  }

  get isEdited() {
    return this.history.length > 0 || this.isUndone;
  }

  get isJustLabelled() {
    return this.chosen === this.labelled;
  }

  /** Whether `spans` have the bounds, labels and links of its own. */
  has(spans) {
    const essence = (all) => JSON.stringify(all, ["start", "end", "label", "children", "links", "id"]);
    return essence(spans) === essence(this.spans);
  }

  get units() {
    return this.byCharacter ? this.graphemes : this.tokens;
  }

  /** The phrase that is exactly the chosen words. Of a parent and a child alike, the parent. */
  get phrase() {
    return this.chosen && [...walk(this.spans)].find(({ span }) => same(span, this.chosen));
  }

  /** That phrase, or else the innermost one around the chosen words. */
  get phraseAround() {
    return this.phrase ?? (this.chosen && [...walk(this.spans)].findLast(({ span }) => holds(span, this.chosen)));
  }

  slice({ start, end }) {
    return this.characters.slice(start, end).join("");
  }

  choose(stretch) {
    if (stretch) this.chosen = { start: stretch.start, end: stretch.end };
    this.growsBackward = false;
  }

  toggleCharacters() {
    this.byCharacter = !this.byCharacter;
  }

  /** `step` is 1 for onward in the text, and -1 for backward. */
  move(step) {
    const { start, end } = this.chosen ?? { start: Infinity, end: 0 };
    if (step > 0) this.choose(this.units.find((unit) => unit.end > end) ?? this.units.at(-1));
    else this.choose(this.units.findLast((unit) => unit.start < start) ?? this.units[0]);
  }

  moveToPhrase(step) {
    const spans = [...walk(this.spans)].map(({ span }) => span);
    const { start, end } = this.chosen ?? (step > 0 ? { start: -1, end: -1 } : { start: Infinity, end: 0 });
    if (step > 0) {
      this.choose(spans.find((span) => span.start > start || (span.start === start && span.end < end)) ?? spans[0]);
    } else {
      this.choose(spans.findLast((span) => span.start < start || (span.start === start && span.end > end)) ?? spans.at(-1));
    }
  }

  /** `stretch` with its "start" or "end" moved by one unit, if something is left of it. */
  shifted(stretch, side, step) {
    const bounds = this.units.map((unit) => unit[side]);
    const to = step > 0 ? bounds.find((at) => at > stretch[side]) : bounds.findLast((at) => at < stretch[side]);
    const moved = { start: stretch.start, end: stretch.end, [side]: to };
    return moved.start < moved.end ? moved : null;
  }

  extend(step) {
    if (!this.chosen) return this.move(step);
    let moved = this.shifted(this.chosen, this.growsBackward ? "start" : "end", step);
    const isShrinking = this.growsBackward === step > 0;
    if (!moved && isShrinking) {
      this.growsBackward = !this.growsBackward;
      moved = this.shifted(this.chosen, this.growsBackward ? "start" : "end", step);
    }
    this.chosen = moved ?? this.chosen;
  }

  /** Chooses the next place that has `words`, widened to whole units. Returns whether there is one. */
  find(words) {
    const wanted = words.trim().replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s+");
    const places = [];
    for (const match of this.text.matchAll(new RegExp(wanted, "giu"))) {
      const start = Array.from(this.text.slice(0, match.index)).length;
      const exact = { start, end: start + Array.from(match[0]).length };
      const units = this.units.filter((unit) => overlap(unit, exact));
      if (units.length) places.push({ start: units[0].start, end: units.at(-1).end, opensUnit: units[0].start === start });
    }
    const best = places.some((place) => place.opensUnit) ? places.filter((place) => place.opensUnit) : places;
    this.choose(best.find((place) => place.start > (this.chosen?.start ?? -1)) ?? best[0]);
    return best.length > 0;
  }

  /** Runs `edit`, and makes it a step to undo if it changed a phrase. */
  change(edit) {
    const before = { spans: structuredClone(this.spans), chosen: this.chosen };
    edit();
    if (JSON.stringify(before.spans) !== JSON.stringify(this.spans)) this.history.push(before);
  }

  undo() {
    Object.assign(this, this.history.pop());
  }

  label(label, asChild = false) {
    if (!this.chosen) return;
    this.labelled = this.chosen;
    this.change(() => {
      const span = { ...this.chosen, label, children: [], links: [] };
      const parent = asChild && this.phraseAround;
      if (parent) insert(parent.span.children, span);
      else if (this.phrase) this.phrase.span.label = label;
      else insert(this.spans, span);
    });
  }

  /** Moves one bound of the phrase at the chosen words or, with no phrase there, of those words. */
  moveBound(side, step) {
    if (!this.chosen) return;
    const found = this.phraseAround;
    const moved = this.shifted(found?.span ?? this.chosen, side, step);
    if (!moved || (found?.parent && !holds(found.parent, moved))) return;
    if (found) {
      const children = found.span.children.filter((child) => holds(moved, child));
      this.change(() => insert(found.siblings, { ...found.span, ...moved, children }));
    }
    this.choose(moved);
  }

  remove() {
    if (!this.chosen) return;
    const found = this.phraseAround;
    this.change(() => {
      if (found) keep(found.siblings, (span) => span !== found.span);
      else keep(this.spans, (span) => !overlap(span, this.chosen));
    });
  }

  replaceAll(spans) {
    this.change(() => (this.spans = filled(structuredClone(spans))));
  }

  removeAll() {
    this.change(() => this.spans.splice(0));
  }

  unlink() {
    this.change(() => this.phraseAround?.span.links.splice(0));
  }
}
