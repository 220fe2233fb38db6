// A panel under the editor: why a phrase was tagged, suggested rules, and learned rules.

import { button, element, list, version } from "./render.js";
import { ruleBlock } from "./syntax.js";

/** @typedef {(route: string, query: object, signal: AbortSignal) => Promise<any>} Call */

/** As `phraser explain` words them. */
const ACTIONS = {
  proposed: "proposed as",
  changed: "changed to",
  nested: "nested in",
  named: "made a part of",
  replaced: "replaced with",
  dropped: "dropped",
  cleared: "cleared, with no label:",
};

export class Panel {
  #request = new AbortController();
  #body = element("fieldset");
  /** What fills the panel, if that depends on the rules. */
  #offer = null;
  #isOutdated = false;

  /** @param {HTMLElement} place @param {import("./editor.js").Editor} editor @param {Call} call */
  constructor(place, editor, call) {
    Object.assign(this, { place, editor, call });
  }

  close() {
    this.#request.abort();
    this.#offer = null;
    this.place.replaceChildren();
  }

  /** The rules have changed, so nothing on offer can be taken until it is measured again. */
  outdate() {
    if (!this.#offer) return;
    this.#request.abort();
    this.#isOutdated = true;
    this.#body.disabled = true;
  }

  update() {
    if (this.#offer && this.#isOutdated) this.#fill(this.#offer);
  }

  /** The focus moves now, at the user's bidding, and not when the work ends. */
  #open(title, work) {
    this.close();
    this.#body = element("fieldset", {}, "Working…");
    this.place.append(element("h2", {}, title, button("Close", () => this.close())), this.#body);
    this.place.focus({ preventScroll: true });
    this.place.parentElement.scrollTop = this.place.offsetTop - this.place.parentElement.offsetTop;
    this.#fill(work);
  }

  /** @param {(signal: AbortSignal) => Promise<Node[]>} work */
  async #fill(work) {
    this.#isOutdated = false;
    this.#request = new AbortController();
    const signal = this.#request.signal;
    const content = await work(signal).catch((failure) => [ruleBlock(failure.message, "broke")]);
    if (signal.aborted) return;
    this.#body.replaceChildren(...content);
    this.#body.disabled = false;
  }

  /** @param {import("./render.js").Span & {document: number}} span @param {string} file */
  explain({ document, start, end, ...span }, file) {
    const step = (each) => {
      const what = [`${ACTIONS[each.action]} `, element("bdi", {}, each.text), " (", element("bdi", {}, each.label), ")"];
      if (!each.rule) return element("li", {}, ...what, each.by ? ` by the ${each.by}` : "", each.confidence ? `, confidence ${each.confidence.toFixed(2)}` : "");
      const link = each.file === file ? [button(`Go to line ${each.line}`, () => this.editor.goTo(each.line))] : [];
      const source = element("bdi", { dir: "ltr" }, `${each.file}:${each.line}${each.name ? ` (${each.name})` : ""}`);
      return element("li", {}, ...link, ...what, " by ", source, ruleBlock(each.rule));
    };
    const links = span.links.map(({ id, name }) => element("li", {}, "links to ", element("bdi", {}, id), ": ", element("bdi", {}, name)));
    const parts = span.parts.map(({ words, label }) => element("li", {}, "has the part ", element("bdi", {}, words), " (", element("bdi", {}, label), ")"));
    // It follows the edits, which move the rules' lines.
    const offer = async (signal) => {
      const { phrases } = await this.call("explain", { document, start, end }, signal);
      if (!phrases.length) return [element("p", {}, "Nothing proposes these words now.")];
      return [list([...links, ...parts]), ...phrases.map((story) => list(story.steps.map(step)))];
    };
    this.#open("Why", offer);
    this.#offer = offer;
  }

  /** @param {import("./render.js").Place} place */
  suggest({ document, start, end, label }) {
    const card = ([suggestion, { renewed, broken }]) => {
      const { rule, expect, changed, changes } = suggestion;
      const forms = expect ? `${rule}\n${expect}` : rule;
      const add = () => {
        this.close();
        this.editor.append(forms, renewed);
      };
      const notes = renewed.map(([, form]) => element("div", { className: "faint" }, "An expect form becomes:", ruleBlock(form)));
      if (broken.length) notes.push(element("p", { className: "broke" }, `It makes an expect form fail: ${broken.join(", ")}`));
      return element("li", {}, addButton("Add rule", add),
        element("b", {}, changed ? `Also changes ${changed}: ${verdicts(suggestion)}` : "Changes nothing else"),
        ...changes.slice(0, 2).map((each) => version(each.effect, each.after, each.context, each.effect)), ruleBlock(forms), ...notes);
    };
    const offer = async (signal) => {
      const suggestions = await this.call("suggest", { document, start, end, label }, signal);
      return [suggestions.length ? list(suggestions.map(card)) : element("p", {}, "No rule was found.")];
    };
    this.#open("Suggested rules", offer);
    this.#offer = offer;
  }

  /** The learning goes on through edits. What it finds is then measured against the text as it is. */
  learn() {
    this.#open("Learned rules", async (signal) => {
      const rules = this.editor.text;
      const learned = await this.call("sequence", {}, signal);
      if (!learned.steps.length) return [element("p", {}, "No rule was found.")];
      // An undo brings back the cards that were left at that text.
      const leftAt = new Map();
      let left = learned.steps;
      const take = (taken, forms) => {
        leftAt.set(this.editor.text, left);
        left = left.filter((step) => !taken.includes(step));
        this.editor.append(forms);
        leftAt.set(this.editor.text, left);
      };
      this.#offer = async (signal) => {
        left = leftAt.get(this.editor.text) ?? left;
        if (!left.length) return [element("p", {}, "All of them are added.")];
        const cards = await this.call("measure", { steps: left.map((step) => step.rule) }, signal);
        if (!cards.some(({ alone, in_order }) => alone.changed || in_order.changed)) return [element("p", {}, "No rule is left that changes anything.")];
        const heldOut = this.editor.text === rules && learned.held_out;
        return learnedNodes(left, cards, heldOut, take);
      };
      return this.#offer(signal);
    });
  }
}

/** The second click of a double click would land on whatever took this button's place. */
function addButton(text, add) {
  return button(text, (event) => void (event.detail < 2 && add()));
}

/** @type {(tally: {fixed: number, broke: number, still_wrong: number}) => string} */
const verdicts = ({ fixed, broke, still_wrong }) => `fixes ${fixed}, breaks ${broke}${still_wrong ? `, leaves ${still_wrong} wrong` : ""}`;

/** @type {(outcome: {changed: number, f1: string}) => string} */
const effect = (outcome) => `changes ${outcome.changed}, ${verdicts(outcome)}; F1 ${outcome.f1}`;

function learnedNodes(steps, cards, heldOut, take) {
  const inOrder = (count, title, name) => {
    const outcome = cards[count - 1].in_order;
    const add = addButton(name, () => take(steps.slice(0, count), outcome.forms));
    return element("div", { className: "offer in-order" }, add, `${title}: ${effect(outcome)}`);
  };
  const card = ({ alone, in_order }, index) => {
    const step = steps[index];
    const add = addButton("Add rule", () => take([step], alone.forms));
    const countsInOrder = index > 0 && effect(in_order) !== effect(cards[index - 1].in_order);
    const worksOnPhrases = /^\(def-(phraser|examples)/.test(step.rule);
    let line = [add, element("b", {}, `Alone: ${effect(alone)}`)];
    if (!alone.changed && index > 0 && (countsInOrder || worksOnPhrases)) {
      line = ["Alone it changes nothing: it needs rules above it."];
    } else if (!alone.changed && index + 1 < steps.length && !step.rule.startsWith("(def-name")) {
      line = [add, "It changes no label itself, but rules below it build on it."];
    }
    return element("li", {}, ...(step.heading ? [element("h3", {}, step.heading)] : []),
      element("div", { className: "offer alone" }, ...line),
      ...(index ? [inOrder(index + 1, `With the ${index} above`, `Add these ${index + 1}`)] : []), ruleBlock(alone.forms));
  };
  const estimate = heldOut ? ` On held-out text, rules learned in this way take F1 from ${heldOut[0]} to ${heldOut[1]}.` : "";
  const note = element("p", { className: "faint" }, `These figures are for the text that the rules were learned from.${estimate}`);
  return [element("div", { id: "all", className: "cases" }, inOrder(steps.length, "All of them", "Add all"), note), list(cards.map(card))];
}
