// Joins the keys, the mouse and the buttons to the sentence and to the server.

import { Draft } from "./draft.js";
import { chosenNodes, labelButtons, sentenceNodes } from "./draw.js";
import { Edits } from "./edits.js";
import { commandOf } from "./keys.js";
import { followMouse } from "./mouse.js";
import { tellOfConflict, tellOfEdits, tellOfFile } from "./notices.js";
import { element } from "./render.js";
import { call, watch } from "./server.js";
import { drawProgress } from "./training.js";

/** A second press within this time was meant for the sentence before. */
const UNSEEN_MILLISECONDS = 300;
const ANSWERS = ["accept", "takeTagger", "skip"];

const byId = (id) => document.getElementById(id);
const button = (command) => document.querySelector(`[data-command=${command}]`);

/** The server's last word on the sentence that is shown. */
let view = null;
/** @type {Draft|null} */
let draft = null;
/** @type {Edits|null} */
let edits = null;
let labels = [];
/** The label that the mouse gives. */
let activeLabel = null;
/** While the server is asked, keys do nothing: they would answer a sentence that nobody has seen. */
let isBusy = false;
/** It counts the requests for a sentence, so that a late reply is known. */
let turns = 0;
/** It runs while the sentence is too new to be answered. */
let unseenTimer = 0;
/** Whether the last command asked to skip a sentence that is accepted. */
let isSkipAsked = false;
/** The answers that have gone from the file. */
let lost = null;
/** What kept the page from the file at the last look. A complaint ends with it. */
let obstacle = null;

function complain(message) {
  byId("problem").textContent = message;
}

/** The teacher's answers have no order until the first training ends. */
const isWaiting = () => !view.sentence && view.unchecked > 0;

const isStale = () => Boolean(draft) && draft.revision.version !== view.sentence.revision.version;

function stateText() {
  if (!draft) return "";
  if (isStale()) return "Your edit; the file has another version";
  if (view.sentence.teacher !== null) return draft.history.length ? "Your correction of the teacher" : "To check: the answer of the teacher";
  if (view.line === null) return "New";
  const state = `Line ${view.line + 1}, ${view.sentence.is_skipped ? "skipped" : "accepted"}`;
  return draft.history.length ? `${state}; changed, and Enter saves it` : state;
}

function countsText() {
  const own = `${view.accepted} accepted, ${view.skipped} skipped`;
  if (!view.unchecked) return own;
  const disputed = view.disputed ? `, ${view.disputed} of them disputed` : "";
  return `Yours: ${own}. The teacher's: ${view.unchecked} unchecked${disputed}.`;
}

function textWithNoSentence() {
  if (isWaiting()) return "The tagger is training, to find the teacher's likeliest mistakes. Press N to start without it.";
  return view.is_sample ? "This sample is finished. Start the workbench again for the next." : "Every sentence has been answered.";
}

function drawOpinion(direction) {
  const spans = view.sentence?.tagger;
  byId("opinion").hidden = !spans;
  byId("tagger").dir = direction;
  byId("tagger").replaceChildren(...(spans ? sentenceNodes(new Draft({ ...view.sentence, spans }), labels, draft.spans) : []));
}

const canPostpone = () => isWaiting() || typeof view.sentence?.teacher === "string";

function drawNotices() {
  tellOfConflict(isStale() && view.sentence, labels, () => run("overwrite"), () => run("dropEdit", draft.text));
  const others = edits.texts.filter((text) => text !== draft?.text);
  tellOfEdits(others, (text) => run("showEdit", text), (text) => run("dropEdit", text));
}

function draw() {
  if (!view) return;
  if (isStale() && !draft.isEdited) draft = new Draft(view.sentence);
  if (draft) edits.keep(draft);
  edits.addLabels(view.labels);
  drawNotices();
  activeLabel ??= labels[0] ?? null;
  byId("counts").textContent = countsText();
  // A button that is drawn again between press and release gets no click.
  const buttons = labelButtons(labels, activeLabel);
  if (buttons.some((made, index) => !made.isEqualNode(byId("labels").children[index]))) byId("labels").replaceChildren(...buttons);
  byId("state").textContent = stateText();
  byId("teacher").textContent = view.sentence?.teacher ?? "";
  byId("source").textContent = view.sentence?.id ?? "";
  const direction = draft?.isRightToLeft ? "rtl" : "ltr";
  byId("sentence").dir = direction;
  byId("sentence").replaceChildren(...(draft ? sentenceNodes(draft, labels, view.sentence.tagger) : [textWithNoSentence()]));
  drawOpinion(direction);
  byId("selected").replaceChildren(...(draft ? chosenNodes(draft) : []));
  const [before, after] = view.sentence?.context ?? [];
  byId("context").dir = direction;
  byId("context").replaceChildren(...(before || after ? [`${before} `, element("strong", {}, draft.text), ` ${after}`] : []));
  for (const command of ["accept", "skip", "remove", "characters"]) button(command).disabled = !draft;
  button("undo").disabled = !edits.receipts.length && !draft?.history.length;
  button("back").disabled = view.previous === null;
  button("forward").disabled = view.line === null && !canPostpone();
  button("characters").setAttribute("aria-pressed", Boolean(draft?.byCharacter));
}

function holdAnswers() {
  const mark = (isHeld) => ANSWERS.forEach((command) => button(command).setAttribute("aria-disabled", isHeld));
  clearTimeout(unseenTimer);
  mark(true);
  unseenTimer = setTimeout(() => {
    unseenTimer = 0;
    mark(false);
  }, UNSEEN_MILLISECONDS);
}

/** Shows the server's `next` view. */
function take(next) {
  if (next.sentence?.text !== draft?.text) byId("sentence").scrollTop = 0;
  view = next;
  draft = view.sentence && edits.open(view.sentence);
  isSkipAsked = false;
}

/** Asks for another sentence, and calls `done` before it is drawn. If that fails, this one stays, with its edits. */
async function turn(route, body, done = take) {
  isBusy = true;
  turns++;
  byId("card").setAttribute("aria-busy", true);
  const failure = await call(route, body).then(done).then(() => null, (error) => error);
  isBusy = false;
  if (failure?.status === 409) await catchUp();
  if (failure) complain(failure.message);
  draw();
  byId("card").setAttribute("aria-busy", false);
  look();
  return failure;
}

/** Asks for the same sentence again, since another tab or program may have answered it. */
async function catchUp() {
  if (isBusy) return;
  const number = ++turns;
  const next = await call("show", { text: draft?.text, line: view?.line }).catch(() => null);
  if (!next || number !== turns) return;
  const old = view?.sentence;
  if (old && old.text === next.sentence?.text && old.revision.version === next.sentence.revision.version) {
    view = { ...next, sentence: old };
  } else {
    take(next);
    if (old) holdAnswers();
    if (old && !isStale()) complain("The sentence was changed on disk, or answered in another tab. The page now shows what the file has.");
  }
  draw();
  byId("card").setAttribute("aria-busy", isBusy);
}

function statusChanged(status) {
  drawProgress(status);
  if (obstacle && status && !status.file.problem) complain("");
  obstacle = status ? status.file.problem : "the server";
  if (!status) return;
  lost = status.file.lost;
  if (!edits) {
    edits = new Edits(status.file.key, () => view && run("reopen"));
    labels = edits.labels;
    edits.drafts.resume();
  }
  tellOfFile(status.file, (putsBack) => run("settle", putsBack));
  catchUp();
}

function answer(skip, spans = draft?.spans) {
  if (!draft) return;
  const { text, revision } = draft;
  turn("answer", { line: view.line, text, spans, skip, revision }, (next) => {
    edits.forget(text);
    edits.setReceipts([...edits.receipts, next.receipt]);
    take(next);
    holdAnswers();
  });
}

function skip(isConfirmed) {
  if (view.line === null || view.sentence.is_skipped || isConfirmed) return answer(true);
  isSkipAsked = true;
  holdAnswers();
  complain("This sentence is accepted. Skip again to take it out of the training, or press N to go on.");
}

/** Only this tab's own answers are taken back. */
async function undoAnswer() {
  if (!edits.receipts.length) return;
  const forget = () => edits.setReceipts(edits.receipts.slice(0, -1));
  const failure = await turn("undo", edits.receipts.at(-1), (next) => {
    forget();
    take(next);
    if (draft && view.line === null && view.sentence.teacher === null) draft.isUndone = draft.spans.length > 0;
  });
  // An answer that has been changed since would stand in the way of the earlier ones.
  if (failure?.status === 409 && !lost.count) forget();
  draw();
}

async function showEdit(text) {
  const failure = await turn("show", { text });
  if (!failure && draft?.text !== text) complain("That sentence is no longer in the text or in the file.");
}

function giveLabel(label, asChild) {
  activeLabel = label;
  draft?.label(label, asChild);
}

function ask(question, choices, use) {
  byId("question").textContent = question;
  byId("known").replaceChildren(...choices.map((value) => element("option", { value })));
  byId("reply").value = "";
  byId("asking").hidden = false;
  byId("reply").focus();
  byId("asking").onsubmit = (event) => {
    event.preventDefault();
    stopAsking();
    const reply = byId("reply").value.trim();
    if (reply) use(reply);
    draw();
  };
}

function stopAsking() {
  byId("asking").hidden = true;
  byId("sentence").focus({ preventScroll: true });
}

function takeLabel(name) {
  if (name === "NONE" || name === "O") return complain(`${name} cannot be a label. X removes a phrase.`);
  // `per` is far more likely a slip for PER than a second label.
  const label = labels.find((known) => known === name) ?? labels.find((known) => known.toLowerCase() === name.toLowerCase()) ?? name;
  edits.addLabels([label]);
  giveLabel(label);
}

const COMMANDS = {
  accept: () => answer(false),
  takeTagger: () => view.sentence?.tagger && answer(false, view.sentence.tagger),
  editTagger: () => view.sentence?.tagger && draft.replaceAll(view.sentence.tagger),
  skip,
  back: () => view.previous !== null && turn("show", { line: view.previous }),
  forward: () => (view.line === null ? canPostpone() && turn("postpone") : turn("show", { line: view.next })),
  oldest: () => turn("show", { line: view.oldest }),
  newest: () => turn("show"),
  undo: () => (draft?.history.length ? draft.undo() : undoAnswer()),
  askLabel: () => ask("Label", labels, takeLabel),
  askWords: () => draft && ask("Words", [], (words) => draft.find(words) || complain("The sentence lacks those words.")),
  labelAt: (index, asChild) => index < labels.length && giveLabel(labels[index], asChild),
  characters: () => draft?.toggleCharacters(),
  move: (step) => draft?.move(step),
  extend: (step) => draft?.extend(step),
  moveToPhrase: (step) => draft?.moveToPhrase(step),
  moveToEdge: (index) => draft?.choose(draft.units.at(index)),
  chooseNothing: () => draft && (draft.chosen = null),
  moveBound: (side, step) => draft?.moveBound(side, step),
  remove: () => draft?.remove(),
  removeAll: () => draft?.removeAll(),
  unlink: () => draft?.unlink(),
  clickLabel: (label, asChild) => {
    // A click on the next label to drag with must not relabel what has just been marked.
    if (draft?.isJustLabelled) draft.chosen = null;
    giveLabel(label, asChild);
  },
  endDrag: (asChild) => activeLabel && giveLabel(activeLabel, asChild),
  showEdit,
  reopen: () => take(view),
  dropEdit: (text) => {
    edits.forget(text);
    if (text === draft?.text) take(view);
  },
  overwrite: () => {
    draft.revision = view.sentence.revision;
    answer(false);
  },
  settle: (putsBack) => turn("settle", { puts_back: putsBack, revision: lost.revision }, () => {}),
};

function run(command, ...details) {
  if (isBusy || !view || (unseenTimer && ANSWERS.includes(command))) return;
  const isConfirmed = isSkipAsked && command === "skip";
  isSkipAsked = false;
  complain("");
  stopAsking();
  COMMANDS[command](...(isConfirmed ? [true] : details));
  draw();
  byId("sentence").querySelector(".chosen")?.scrollIntoView({ block: "nearest" });
}

document.addEventListener("keydown", (event) => {
  if (event.target === byId("reply")) {
    if (event.key === "Escape" && !event.isComposing) stopAsking();
    return;
  }
  const pressesControl = ["Enter", " "].includes(event.key) && event.target.closest("button, summary");
  const command = commandOf(event, Boolean(draft?.isRightToLeft));
  if (!command || pressesControl || event.target === byId("rules")) return;
  event.preventDefault();
  // A key that is held down must not answer or undo one sentence after another.
  if (!event.repeat || ![...ANSWERS, "undo"].includes(command[0])) run(...command);
});

byId("work").addEventListener("click", (event) => {
  const { command, label } = event.target.closest("button")?.dataset ?? {};
  if (event.detail > 1 && ANSWERS.includes(command)) stopAsking();
  else if (command) run(command);
  else if (label) run("clickLabel", label, event.shiftKey);
});

function chosenByMouse() {
  stopAsking();
  draw();
}

followMouse(byId("sentence"), () => (isBusy ? null : draft), chosenByMouse, (asChild) => run("endDrag", asChild));

function download(name, href) {
  element("a", { download: name, href }).click();
}

/** Makes the button `id` do long `work`, while the annotating goes on. */
function offer(id, waiting, work) {
  const control = byId(id);
  const name = control.textContent;
  control.onclick = async () => {
    stopAsking();
    Object.assign(control, { disabled: true, textContent: waiting });
    await work().catch((error) => complain(error.message));
    Object.assign(control, { disabled: false, textContent: name });
  };
}

offer("save", "Training…", async () => {
  await call("train");
  download("annotated.model", "model");
});

offer("learn", "Learning…", async () => {
  const { rules, summary, notes } = await call("learn");
  byId("summary").textContent = summary;
  byId("cautions").textContent = notes.map((note) => `Note: ${note}.`).join("\n");
  byId("rules").textContent = rules;
  byId("learned").hidden = false;
  byId("download").onclick = () => {
    download("learned.rules", URL.createObjectURL(new Blob([rules])));
    stopAsking();
  };
});

byId("sentence").focus();
const look = watch(statusChanged);
