// What the page knows of the rule language: its tokens, and which parentheses belong together.

import { element } from "./render.js";

const TOKEN = /(?<comment>;[^\n]*)|(?<string>"(?:\\[^]|[^"\\])*"?)|(?<paren>[()])|[^\s()";]+/g;
const RIGHT_TO_LEFT = /[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;

/** @typedef {{start: number, end: number, kind: string, partner?: Token}} Token */

/** @type {(text: string) => Token[]} */
export function tokens(text) {
  const found = [];
  const open = [];
  for (const { 0: spelling, index: start, groups } of text.matchAll(TOKEN)) {
    const token = { start, end: start + spelling.length, kind: "symbol" };
    if (groups.comment) token.kind = "comment";
    else if (groups.string) token.kind = "string";
    else if (groups.paren) token.kind = "paren";
    else if (open.length === 1 && found.at(-1) === open[0]) token.kind = "keyword";
    if (spelling === "(") open.push(token);
    if (spelling === ")" && open.length) {
      token.partner = open.pop();
      token.partner.partner = token;
    }
    found.push(token);
  }
  return found;
}

/** Whether most letters of `marked` text run from right to left. Its labels do not count. @type {(marked: string) => boolean} */
function runsRightToLeft(marked) {
  const letters = marked.replace(/\]\([^)]*\)/g, "").match(/\p{L}/gu) ?? [];
  return 2 * letters.filter((letter) => RIGHT_TO_LEFT.test(letter)).length > letters.length;
}

/**
 * The direction of a token that must be set apart, or it would swap places with its neighbours on screen.
 * A sentence with marks keeps its own direction, or else its labels would come between the wrong words.
 * @type {(token: Token, spelling: string) => "ltr"|"rtl"|null}
 */
export function directionOf({ kind }, spelling) {
  if (kind === "comment" || !RIGHT_TO_LEFT.test(spelling)) return null;
  const isSentence = kind === "string" && spelling.includes("](") && runsRightToLeft(spelling);
  return isSentence ? "rtl" : "ltr";
}

/** Rule text to read, in the order in which it is written. @type {(text: string, className?: string) => HTMLElement} */
export function ruleBlock(text, className = "") {
  const block = element("pre", { className });
  let from = 0;
  for (const token of tokens(text)) {
    const dir = directionOf(token, text.slice(token.start, token.end));
    if (!dir) continue;
    block.append(text.slice(from, token.start), element("bdi", { dir }, text.slice(token.start, token.end)));
    from = token.end;
  }
  block.append(text.slice(from));
  return block;
}

/** A message, which may quote rules, or the sentence of an `expect` that fails. @type {(text: string) => Node[]} */
export function messageNodes(text) {
  const pieces = text.split(/(?<=^  (?:expected: |found:    ))(.*)/m);
  const sentence = (marked) => element("bdi", { dir: runsRightToLeft(marked) ? "rtl" : "ltr" }, marked);
  return pieces.flatMap((piece, index) => (index % 2 ? [sentence(piece)] : [...ruleBlock(piece).childNodes]));
}
