// The scores, the changes since the last save, and the errors.

import { button, element, list, table, version } from "./render.js";

/** @typedef {{first: number, end: number, size: number, total: number}} Part */

/** The buttons that move through a long list. @type {(id: string, part: Part, turn: (first: number) => void) => Node[]} */
function pager(id, { first, end, size, total }, turn) {
  if (total <= size) return [];
  const earlier = Object.assign(button("Earlier", () => turn(first - size)), { id: `earlier ${id}`, disabled: first === 0 });
  const later = Object.assign(button("Later", () => turn(end)), { id: `later ${id}`, disabled: end === total });
  return [element("p", { className: "pager" }, `${first + 1} to ${end} of ${total} `, earlier, " ", later)];
}

/** @type {(scores: object) => Node[]} */
export function scoreNodes({ rows, doubts }) {
  const notes = doubts.map((text) => element("p", { className: "faint" }, text));
  return [element("h2", {}, "Score"), table(rows), element("p", { id: "interval" }, "\u00a0"), ...notes];
}

/** @type {(diff: object, show: (place: object) => void, turn: (first: number) => void) => Node[]} */
export function changeNodes(diff, show, turn) {
  const change = (each) => element("li", {}, button("Show", () => show(each)),
    version("was", each.before, each.context), version(each.effect, each.after, each.context, each.effect));
  const stillWrong = diff.still_wrong ? `, still wrong ${diff.still_wrong}` : "";
  const counts = `changed ${diff.changed}${diff.f1 ? `, fixed ${diff.fixed}, broke ${diff.broke}${stillWrong}` : ""}`;
  return [element("h2", {}, `Since the last save: ${counts}`), ...pager("changes", diff.part, turn), list(diff.changes.map(change))];
}

/**
 * `open` has the titles of the groups that are open.
 * @type {(groups: object[], open: Set<string>, fix: (mistake: object) => void, turn: (title: string, first: number) => void) => Node[]}
 */
export function errorNodes(groups, open, fix, turn) {
  const mistake = (each) => element("li", {}, button("Fix", () => fix(each)),
    version("gold", each.gold, each.context), version("found", each.found, each.context));
  const group = ({ title, count, mistakes, part }) => {
    const details = element("details", { title, open: open.has(title) },
      element("summary", { id: `group ${title}` }, `${count} × `, ...words(title)),
      ...pager(title, part, (first) => turn(title, first)), list(mistakes.map(mistake)));
    details.ontoggle = () => void (details.open && !mistakes.length && turn(title, 0));
    return details;
  };
  return [element("h2", {}, "Errors"), ...groups.map(group)];
}

/** Each word stays in its place, whichever way it runs. @type {(text: string) => (Node|string)[]} */
function words(text) {
  return text.split(" ").flatMap((word) => [" ", element("bdi", {}, word)]).slice(1);
}
