// The page's state, and what each control does.

import { Editor } from "./editor.js";
import { element, passage, selection, table, version } from "./render.js";

const $ = (/** @type {string} */ id) => document.getElementById(id);
const state = { opened: null, saved: "", version: "", at: { document: 0, start: 0 }, focus: null, parts: [], busy: false, stale: false };
const editor = new Editor($("rules"), $("highlight"), edited);

/** Throws the server's `{error, file, line}`. @type {(route: string, more?: object) => Promise<any>} */
async function call(route, more = {}) {
  const body = JSON.stringify({ rules: editor.text, text: $("pasted").value, ...more });
  const response = await fetch(`/api/${route}`, { method: "POST", headers: { "Content-Type": "application/json" }, body })
    .catch(() => Promise.reject({ error: "The workbench has stopped. Your edit is kept in this browser." }));
  const answer = await response.json().catch(() => ({ error: `The request was refused (${response.status} ${response.statusText}).` }));
  if (!response.ok) throw { ...answer, status: response.status };
  return answer;
}

/** @type {(text: string, kind?: string) => void} */
function tell(text, kind = "faint") {
  Object.assign($("status"), { textContent: text, className: kind });
}

const draftKey = () => `phraser:${state.opened.file}`;

// The draft remembers which version it started from, so a file that changed meanwhile is still noticed.
function keepDraft() {
  const draft = { rules: editor.text === state.saved ? null : editor.text, version: state.version, text: $("pasted").value };
  try {
    localStorage.setItem(draftKey(), JSON.stringify(draft));
    onbeforeunload = null;
  } catch {
    onbeforeunload = (event) => event.preventDefault();
  }
}

function edited() {
  keepDraft();
  tell(editor.text === state.saved ? "" : "Not saved");
  refresh();
}

// One request at a time; the keystrokes that come meanwhile are answered by one more.
async function refresh() {
  state.stale = true;
  if (state.busy) return;
  state.busy = true;
  while (state.stale) {
    state.stale = false;
    try {
      show(await call("analyze", state.at));
      editor.markFault(null);
    } catch (failure) {
      $("problems").textContent = failure.error ?? String(failure);
      editor.markFault(failure.file === state.opened.file ? failure.line : null);
    }
  }
  state.busy = false;
}

/** @type {(text: string, onclick: () => void) => HTMLElement} */
const button = (text, onclick) => element("button", { type: "button", onclick }, text);
/** @type {(items: HTMLElement[]) => HTMLElement} */
const list = (items) => element("ul", { className: "cases" }, ...items);

function show({ scores, diff, page, warnings }) {
  $("problems").textContent = warnings.join("\n");
  const percent = (/** @type {number} */ figure) => (100 * figure).toFixed(2);
  $("score").textContent = scores ? `F1 ${percent(scores.f1)}${diff.changed ? ` (was ${percent(diff.f1[0])})` : ""}` : "";
  $("learn").hidden = !scores;
  const doubt = (/** @type {string} */ text) => element("p", { className: "faint" }, text);
  $("scores").replaceChildren(...(scores ? [element("h2", {}, "Score"), table(scores.rows), ...scores.doubts.map(doubt)] : []));

  const change = (each) => element("li", {}, button("Show", () => goTo(each)),
    version("was", each.before, each.context), version(each.effect, each.after, each.context, each.effect));
  const counts = scores ? `fixed ${diff.fixed}, broke ${diff.broke}` : `changed ${diff.changed}`;
  $("changes").replaceChildren(element("h2", {}, `Since the last save: ${counts}`), list(diff.changes.map(change)));

  const open = new Set(Array.from($("errors").querySelectorAll("details[open]"), (group) => group.title));
  const mistake = (each) => element("li", {}, button("Fix", () => { goTo(each); suggest(each); }),
    version("gold", each.gold, each.context), version("found", each.found, each.context));
  const group = ({ title, count, mistakes }) => element("details", { title, open: open.has(title) },
    element("summary", {}, `${count} × `, element("bdi", {}, title)), list(mistakes.map(mistake)));
  $("errors").replaceChildren(...(scores ? [element("h2", {}, "Errors"), ...scores.groups.map(group)] : []));

  state.parts = page.parts;
  const part = (each) => [element("h3", { className: "faint" }, each.id ?? ""), passage(each, state.focus, explain)];
  $("text").replaceChildren(...page.parts.flatMap(part));
  $("text").querySelector(".focus")?.scrollIntoView({ block: "center" });
  $("paging").hidden = !page.next && !page.previous;
  for (const way of ["previous", "next"]) {
    $(way).disabled = !page[way];
    $(way).onclick = () => {
      $("text").scrollTop = 0;
      goTo({ document: page[way][0], start: page[way][1], end: 0 });
    };
  }
}

function goTo({ document, start, end }) {
  Object.assign(state, { at: { document, start }, focus: { document, start, end } });
  refresh();
}

/** Fills the panel with what `work` gives. @type {(title: string, work: () => Promise<Node[]>) => Promise<void>} */
async function panel(title, work) {
  const heading = element("h2", {}, title, button("Close", () => $("panel").replaceChildren()));
  $("panel").replaceChildren(heading, "Working…");
  const content = await work().catch((failure) => [element("pre", { className: "broke" }, failure.error ?? String(failure))]);
  if (heading.isConnected) $("panel").replaceChildren(heading, ...content);
  $("panel").focus();
}

function choose(place) {
  state.chosen = place;
  $("words").value = place.words;
}

function explain(place) {
  choose(place);
  const step = (each) => {
    const what = [`${each.action} `, element("bdi", {}, each.text), ` (${each.label})`];
    if (!each.rule) return element("li", {}, ...what, each.by ? ` by the ${each.by}` : "", each.confidence ? `, confidence ${each.confidence.toFixed(2)}` : "");
    const link = each.file === state.opened.file ? [button(`Go to line ${each.line}`, () => editor.goTo(each.line))] : [];
    return element("li", {}, ...link, ...what, ` by ${each.file}:${each.line}${each.name ? ` (${each.name})` : ""}`, element("pre", {}, each.rule));
  };
  const { document, start, end } = place;
  panel("Why", async () => (await call("explain", { document, start, end })).phrases.map((story) => list(story.steps.map(step))));
}

/** @type {(rules: {rule: string, expect?: string}[], describe: (rule: object) => Node[], added: (item: HTMLElement) => void) => Node[]} */
function offers(rules, describe, added) {
  const offer = (each) => {
    const add = () => {
      editor.append([each.rule, each.expect].filter(Boolean).join("\n"));
      added(item);
    };
    const item = element("li", {}, button("Add rule", add), ...describe(each), element("pre", {}, each.rule));
    return item;
  };
  return [rules.length ? list(rules.map(offer)) : element("p", {}, "No rule was found.")];
}

function suggest({ document, start, end, label }) {
  const effects = ({ changed, fixed, broke, changes }) => [
    element("b", {}, changed ? `Also changes ${changed}: fixes ${fixed}, breaks ${broke}` : "Changes nothing else"),
    ...changes.slice(0, 2).map((each) => version(each.effect, each.after, each.context, each.effect)),
  ];
  const done = () => {
    $("panel").replaceChildren();
    $("rules").focus();
  };
  panel("Suggested rules", async () => offers(await call("suggest", { document, start, end, label }), effects, done));
}

/** The first place on the page that has these words. @type {(words: string) => object|undefined} */
function locate(words) {
  const part = state.parts.find((each) => each.text.includes(words));
  if (!part) return undefined;
  const start = part.start + Array.from(part.text.slice(0, part.text.indexOf(words))).length;
  return { document: part.document, start, end: start + Array.from(words).length };
}

async function save() {
  const rules = editor.text;
  try {
    Object.assign(state, await call("save", { rules, version: state.version }), { saved: rules });
    edited();
    tell("Saved", "fixed");
  } catch (failure) {
    tell(failure.error, "broke");
    $("reload").hidden = failure.status !== 409;
  }
}

async function open(/** @type {boolean} */ keepsDraft) {
  const opened = await call("open");
  Object.assign(state, { opened, saved: opened.rules, version: opened.version });
  const draft = JSON.parse(localStorage.getItem(draftKey()) ?? "{}");
  const rules = keepsDraft && draft.rules !== opened.rules ? draft.rules : null;
  if (typeof rules === "string") state.version = draft.version;
  $("about").textContent = [`model ${opened.model}`, opened.can_save && opened.file, opened.documents && `${opened.documents} documents`].filter(Boolean).join(" · ");
  $("labels").replaceChildren(...[...opened.labels, "NONE"].map((value) => element("option", { value })));
  Object.assign($("pasted"), { hidden: opened.documents > 0, value: opened.documents ? "" : draft.text ?? "" });
  $("save").hidden = !opened.can_save;
  $("reload").hidden = true;
  editor.text = rules ?? opened.rules;
}

$("pasted").oninput = edited;
$("save").onclick = save;
$("reload").onclick = () => void (confirm("Discard your edit, and load the file as it is on disk?") && open(false));
$("download").onclick = () => element("a", { href: URL.createObjectURL(new Blob([editor.text])), download: "workbench.rules" }).click();
$("learn").onclick = () => panel("Learned rules, best taken in order", async () => offers(await call("learn"), () => [], (item) => {
  (item.nextElementSibling?.querySelector("button") ?? $("rules")).focus();
  item.remove();
}));
$("correct").onsubmit = (event) => {
  event.preventDefault();
  const words = $("words").value;
  const place = state.chosen?.words.replace(/[\r\n]/g, "") === words ? state.chosen : locate(words);
  if (place) suggest({ ...place, label: $("label").value });
  else tell("The text on this page does not have those words.", "broke");
};
document.onselectionchange = () => void (selection() && choose(selection()));
document.onkeydown = (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "s" && state.opened.can_save) {
    event.preventDefault();
    save();
  }
};
open(true).catch((failure) => tell(failure.error ?? String(failure), "broke"));
