// Draws how the training goes: the held-out score, its curve, and whether more sentences still help.

import { element, table } from "./render.js";

const WIDTH = 360;
const HEIGHT = 190;
const LEFT = 30;
const BOTTOM = 36;
/** On fewer phrases than this, the curve is too rough to tell anything by. */
const ENOUGH_PHRASES = 100;

const byId = (id) => document.getElementById(id);

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function curve(points) {
  const most = Math.ceil(points.at(-1).sentences / 10) * 10;
  const x = (sentences) => LEFT + ((WIDTH - LEFT - 16) * sentences) / most;
  const y = (f1) => 8 + (HEIGHT - BOTTOM - 8) * (1 - f1);
  const line = (figure) => points.map((point) => `${x(point.sentences)},${y(figure(point))}`);
  const low = line((point) => point.interval?.[0] ?? point.f1);
  const high = line((point) => point.interval?.[1] ?? point.f1);
  const made = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${byId("figure").textContent} against the number of sentences` });
  for (const f1 of [0, 0.25, 0.5, 0.75, 1]) {
    made.append(shape("path", { d: `M${LEFT},${y(f1)}H${x(most)}` }));
    made.append(shape("text", { x: LEFT - 5, y: y(f1) + 4, "text-anchor": "end" }, String(100 * f1)));
  }
  for (const sentences of [0, most / 2, most]) {
    made.append(shape("text", { x: x(sentences), y: y(0) + 16, "text-anchor": "middle" }, String(sentences)));
  }
  made.append(shape("text", { x: x(most / 2), y: HEIGHT - 4, "text-anchor": "middle" }, "sentences"));
  made.append(shape("polygon", { points: [...low, ...high.reverse()].join(" ") }));
  made.append(shape("polyline", { points: line((point) => point.f1).join(" ") }));
  for (const point of points) {
    const title = shape("title", {}, `${point.sentences} sentences: ${point.text}`);
    made.append(shape("circle", { cx: x(point.sentences), cy: y(point.f1), r: 2 }, title));
  }
  return made;
}

/** Single points jump about, so this fits a line to those of the later half. */
function trend(points) {
  const last = points.at(-1);
  const late = points.filter((point) => 2 * point.sentences >= last.sentences);
  if (last.phrases < ENOUGH_PHRASES || late.length < 3) return "It is too early to tell when to stop.";
  const mean = (figure) => late.reduce((sum, point) => sum + figure(point), 0) / late.length;
  const middle = mean((point) => point.sentences);
  const slope = mean((point) => (point.sentences - middle) * point.f1) / mean((point) => (point.sentences - middle) ** 2);
  const gain = 100 * slope * (last.sentences - late[0].sentences);
  const since = `since sentence ${late[0].sentences}`;
  if (gain >= 1) return `The curve has risen by about ${Math.round(gain)} ${since}, so more are likely to help.`;
  if (gain > -1) return `The curve is flat ${since}. More sentences may add little.`;
  return `The curve has fallen ${since}. The sentences have become harder, or are labelled in differing ways.`;
}

const quoted = (word) => (/^[\p{L}\p{N}_./,=:-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

/** With null, the server is out of reach. */
export function drawProgress(progress) {
  if (!progress) {
    byId("training").textContent = "not connected";
    return;
  }
  const last = progress.curve.at(-1);
  byId("file").textContent = progress.file.name;
  byId("figure").textContent = progress.is_agreement ? "Held-out agreement" : "Held-out F1";
  byId("agreement").hidden = !progress.is_agreement;
  byId("training").textContent = progress.is_training ? "training…" : "up to date";
  if (progress.file.problem) byId("training").textContent = "waiting for the file";
  byId("command").textContent = [...progress.command, "-o", "annotated.model"].map(quoted).join(" ");
  byId("scarce").textContent = progress.file.scarce;
  byId("notes").textContent = [...progress.file.warnings, progress.fault ?? ""].join("\n").trim();
  if (last) {
    const basis = `on ${last.phrases} phrases of ${last.sentences} sentences`;
    byId("score").replaceChildren(element("strong", {}, last.text), element("br"), basis);
  } else if (progress.is_training && progress.has_phrases) {
    byId("score").textContent = "There is a score when the training ends.";
  } else if (progress.why_no_estimate) {
    byId("score").textContent = `There is no score, since ${progress.why_no_estimate}.`;
  } else {
    byId("score").textContent = "There is a score once a few accepted sentences have phrases.";
  }
  byId("curve").replaceChildren(last ? curve(progress.curve) : "");
  if (!last) byId("trend").textContent = "";
  else byId("trend").textContent = progress.is_drawing ? "The earlier points are being worked out." : trend(progress.curve);
  byId("scores").replaceChildren(last ? table(progress.rows) : "");
  if (last && progress.is_agreement) byId("scores").querySelector("th:last-child").textContent = "marked";
}
