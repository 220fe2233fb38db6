// Tells of what stands between the user's work and the file, and offers the ways out.

import { Draft } from "./draft.js";
import { sentenceNodes } from "./draw.js";
import { button, element, notice } from "./render.js";

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {object} file the server's word on it @param {(putsBack: boolean) => void} settle */
export function tellOfFile({ name, problem, exists, lost }, settle) {
  const file = element("bdi", {}, name);
  if (problem) {
    notice("file", "broke", `${problem}\nThe page goes on when the file is mended.`);
  } else if (lost.count) {
    const quoted = lost.texts.map((text) => element("div", { className: "faint", dir: "auto" }, text));
    notice("file", "broke", "A change on disk took ", counted(lost.count, "answer"), " out of ", file, ".",
      button("Put back", () => settle(true)), button("Leave out", () => settle(false)), ...quoted);
  } else if (!exists) {
    notice("file", "broke", file, " is gone from the disk.", button("Write it again", () => settle(true)));
  } else {
    notice("file");
  }
}

/** `sentence` is what the file has, if that has changed since the edit began. */
export function tellOfConflict(sentence, labels, keepMine, takeFiles) {
  if (!sentence) return notice("conflict");
  const theirs = new Draft(sentence);
  const marked = element("p", { className: "text", dir: theirs.isRightToLeft ? "rtl" : "ltr" }, ...sentenceNodes(theirs, labels));
  notice("conflict", "broke", `While you edited this sentence, it was ${sentence.is_skipped ? "skipped" : "changed to this"}, on disk or in another tab.`,
    button("Save mine over it", keepMine), button("Drop my edit", takeFiles), marked);
}

/** `texts` are the other sentences that have an edit. */
export function tellOfEdits(texts, show, discard) {
  if (!texts.length) return notice("edits");
  const more = texts.length > 1 ? ` So are those of ${counted(texts.length - 1, "more sentence")}.` : "";
  notice("edits", "", `Your edit of this other sentence is not saved.${more}`,
    button("Show it", () => show(texts[0])), button("Drop it", (event) => void (event.detail < 2 && discard(texts[0]))),
    element("div", { className: "faint", dir: "auto" }, texts[0]));
}
