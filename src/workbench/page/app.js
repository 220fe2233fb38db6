// The page's state, and what each control does.

import { Editor } from "./editor.js";
import { RuleFile, download } from "./file.js";
import { Panel } from "./panel.js";
import { element, passage, selection } from "./render.js";
import { changeNodes, errorNodes, scoreNodes } from "./results.js";
import * as server from "./server.js";
import { messageNodes } from "./syntax.js";

const $ = (/** @type {string} */ id) => document.getElementById(id);
const state = {
  /** @type {RuleFile|null} */
  file: null,
  /** The part of the text, and of each long list, that is shown. */
  view: { document: 0, start: 0, first_change: 0, first_mistakes: {} },
  /** The places that Next has left, for Previous. */
  trail: [],
  focus: null,
  scrollsToFocus: false,
  chosen: null,
  parts: [],
  /** The last rules that had no mistake. */
  soundRules: "",
  /** The server's stamp of the files that the rules name. */
  included: undefined,
  request: new AbortController(),
};
const editor = new Editor($("editor"), edited);
const panel = new Panel($("asked"), editor, call);
/** Learning takes long, so its cards stay while the user asks other things. */
const learned = new Panel($("learned"), editor, call);

/** @type {(route: string, more?: object, signal?: AbortSignal) => Promise<any>} */
function call(route, more = {}, signal = undefined) {
  return server.call(route, { rules: editor.text, text: $("pasted").value, ...more }, signal);
}

/** @type {(text: string, kind?: string) => void} */
function tell(text, kind = "faint") {
  Object.assign($("status"), { textContent: text, className: kind });
}

function edited(isStep = false) {
  state.file.edited(isStep);
  $("undo").disabled = !editor.canStep("undo");
  $("redo").disabled = !editor.canStep("redo");
  outdate();
}

function outdate() {
  panel.outdate();
  learned.outdate();
  refresh();
}

// The request before is dropped, and the server drops its work.
async function refresh() {
  state.request.abort();
  state.request = new AbortController();
  const signal = state.request.signal;
  const analyze = (/** @type {string} */ rules) => call("analyze", { ...state.view, rules }, signal);
  $("right").ariaBusy = "true";
  try {
    const answer = await analyze(editor.text);
    state.soundRules = editor.text;
    show(answer);
    showProblems(answer.warnings.join("\n"), null, false);
    panel.update();
    learned.update();
    const interval = answer.scores && (await call("interval", {}, signal).catch(() => null));
    if (interval) $("interval").textContent = `95% interval of F1: ${interval[0]} to ${interval[1]}`;
  } catch (failure) {
    if (signal.aborted) return;
    showProblems(failure.isOutOfReach ? "" : failure.message, failure.file === state.file.disk.file ? failure.line : null, true);
    const answer = await analyze(state.soundRules).catch(() => analyze("")).catch(() => null);
    if (answer) show(answer);
  }
  if (!signal.aborted) $("right").ariaBusy = "false";
}

/** @type {(text: string, line: number|null, isOutdated: boolean) => void} */
function showProblems(text, line, isOutdated) {
  $("problems").replaceChildren(...messageNodes(text));
  $("outdated").hidden = !isOutdated;
  editor.markFault(line);
}

function show({ scores, was, diff, page }) {
  const focused = document.activeElement.id;
  $("score").textContent = scores ? `F1 ${scores.percent}${diff.changed ? ` (was ${was})` : ""}` : "";
  $("learn").hidden = !scores;
  $("scores").replaceChildren(...(scores ? scoreNodes(scores) : []));
  // Show draws the list again, and must not lose the user's place in it.
  const scrolled = $("changes").dataset.first === String(diff.part.first) ? $("changes").lastChild.scrollTop : 0;
  $("changes").replaceChildren(...changeNodes(diff, goTo, (first) => turn({ first_change: first })));
  $("changes").dataset.first = diff.part.first;
  $("changes").lastChild.scrollTop = scrolled;

  const open = new Set(Array.from($("errors").querySelectorAll("details[open]"), (group) => group.title));
  const fix = (mistake) => {
    goTo(mistake);
    panel.suggest(mistake);
  };
  const turnGroup = (title, first) => turn({ first_mistakes: { ...state.view.first_mistakes, [title]: first } });
  $("errors").replaceChildren(...(scores ? errorNodes(scores.groups, open, fix, turnGroup) : []));

  // A label that the scores leave out is not wrong.
  const counted = new Set(scores?.rows.map(([label]) => label));
  for (const span of page.parts.flatMap((part) => part.spans)) span.wrong &&= counted.has(span.label);
  showText(page);
  if (focused && document.activeElement === document.body) $(focused)?.focus({ preventScroll: true });
}

function showText(page) {
  state.parts = page.parts;
  const explain = (span) => {
    choose(span);
    panel.explain(span, state.file.disk.file);
  };
  const part = (each) => [element("h3", { className: "faint" }, element("bdi", {}, each.id ?? "")), passage(each, state.focus, explain)];
  $("text").replaceChildren(...page.parts.flatMap(part));
  if (state.scrollsToFocus) $("text").querySelector(".focus")?.scrollIntoView({ block: "center" });
  state.scrollsToFocus = false;
  $("paging").hidden = !page.next && !page.previous;
  $("previous").disabled = !page.previous;
  $("next").disabled = !page.next;
  const here = [state.view.document, state.view.start];
  $("previous").onclick = () => turnPage(state.trail.pop() ?? page.previous);
  $("next").onclick = () => {
    if (String(state.trail.at(-1)) !== String(here)) state.trail.push(here);
    turnPage(page.next);
  };
}

function turnPage([document, start]) {
  state.focus = null;
  $("text").scrollTop = 0;
  turn({ document, start });
}

function turn(view) {
  Object.assign(state.view, view);
  refresh();
}

function goTo({ document, start, end }) {
  Object.assign(state, { focus: { document, start, end }, scrollsToFocus: true, trail: [] });
  $("text").scrollTop = 0;
  turn({ document, start });
}

function choose(place) {
  state.chosen = place;
  $("words").value = place.words;
}

/** Firefox keeps a selection in the tagged text while the pasted text changes under it. */
function hasMoved({ start, end, words }) {
  return !$("pasted").hidden && Array.from($("pasted").value).slice(start, end).join("") !== words;
}

/** The first place on the page that has these words, whole if it can be. @type {(words: string) => object|undefined} */
function locate(words) {
  const literal = words.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const inWord = String.raw`[\p{L}\p{M}\p{N}]`;
  for (const pattern of [`(?<!${inWord})${literal}(?!${inWord})`, literal]) {
    for (const part of state.parts) {
      const index = part.text.search(new RegExp(pattern, "u"));
      if (index < 0) continue;
      const start = part.start + Array.from(part.text.slice(0, index)).length;
      return { document: part.document, start, end: start + Array.from(words).length };
    }
  }
  return undefined;
}

async function open() {
  const opened = await server.call("open");
  const file = opened.can_save ? opened.file : "no file to save to: add --rules FILE, or download the rules";
  const about = [`model ${opened.model}`, file, opened.documents && `${opened.documents} document${opened.documents > 1 ? "s" : ""}`].filter(Boolean);
  $("about").replaceChildren(...about.flatMap((text) => [" · ", element("bdi", { dir: "ltr" }, text)]).slice(1));
  $("labels").replaceChildren(...[...opened.labels, "NONE"].map((value) => element("option", { value })));
  Object.assign($("pasted"), { hidden: opened.documents > 0, value: "" });
  $("save").hidden = !opened.can_save;
  editor.load(opened.rules);
  state.file = new RuleFile(opened, editor, $("pasted"), tell);
  state.file.drafts.resume();
}

/** The page opens at the first word from the server that lets it. */
let opening = null;

async function filesChanged(status) {
  // The page's own save changes the rule file, and outdates nothing.
  const isOnlyRuleFile = status?.included === state.included;
  state.included = status?.included;
  if (!status) return;
  try {
    if (state.file) await state.file.look();
    else await (opening ??= open());
    if (isOnlyRuleFile) refresh();
    else outdate();
  } catch (failure) {
    opening = null;
    tell(failure.message, "broke");
  }
}

const save = () => state.file.save().then(refresh);

// The offsets of a selection, and of what the panel shows, belong to the text as it was.
$("pasted").oninput = () => {
  Object.assign(state, { chosen: null, focus: null });
  panel.close();
  edited();
};
$("save").onclick = save;
$("undo").onclick = () => editor.step("undo");
$("redo").onclick = () => editor.step("redo");
$("download").onclick = () => download(editor.text, "workbench.rules");
$("learn").onclick = () => learned.learn();
$("correct").onsubmit = (event) => {
  event.preventDefault();
  const words = $("words").value;
  const isChosen = state.chosen?.words.replace(/[\r\n]/g, "") === words && !hasMoved(state.chosen);
  const place = isChosen ? state.chosen : locate(words.trim());
  if (place) panel.suggest({ ...place, label: $("label").value });
  else tell("The text on this page does not have those words.", "broke");
};
document.onselectionchange = () => void (selection() && choose(selection()));
document.onkeydown = (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !state.file) return;
  // In a layout with no Latin letters, a key goes by its position.
  const key = /^[ -~]$/.test(event.key) ? event.key.toLowerCase() : event.code.replace("Key", "").toLowerCase();
  if (key === "s" && state.file.disk.can_save) save();
  else if (["z", "y"].includes(key) && !event.target.matches("input, #pasted")) editor.step(key === "y" || event.shiftKey ? "redo" : "undo");
  else return;
  event.preventDefault();
};
server.watch(filesChanged);
