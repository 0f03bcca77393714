// Which answer is shown, and what each key does to it.

import { request } from "./api.js";
import { Outbox } from "./outbox.js";
import * as view from "./view.js";

const { $, say } = view;
const main = document.querySelector("main");
const outbox = new Outbox(onSaving);

let questions = {};
let answers = [];
let position = 0;
/** The answer at `position`, or null if it could not be had. */
let shown = null;
let named = false;
/** Counts saves and moves, so that a reply which one of them has overtaken is not drawn. */
let clock = 0;
/** By answer, the clock at its latest save. */
const savedAt = new Map();

const key = () => answers[position].key;
const question = () => questions[answers[position].question];
const mark = () => outbox.changes.get(key())?.wanted ?? shown.mark;
const isDone = ({ marked, outdated, settled }) => (marked ? !outdated : settled);
const complain = (error) => say("notice", error.message);

function place(index) {
  const alike = answers.filter((each) => each.question === answers[index].question);
  const names = Object.keys(questions);
  const number = names.indexOf(answers[index].question) + 1;
  const prefix = names.length > 1 ? `Question ${number} of ${names.length} · ` : "";
  return `${prefix}Answer ${alike.indexOf(answers[index]) + 1} of ${alike.length}`;
}

function note(key, { score, outdated }) {
  Object.assign(answers.find((each) => each.key === key), { marked: score !== null, outdated });
}

function draw() {
  const { changes, stuck } = outbox;
  changes.forEach(({ wanted }, key) => note(key, wanted));
  const trouble = changes.get(stuck);
  const where = stuck && place(answers.findIndex((each) => each.key === stuck));
  if (trouble?.failure) {
    say("failure", `Not saved: ${where}. ${trouble.failure} This browser keeps it, and tries again.`);
  } else {
    const elsewhere = stuck && stuck !== key();
    say("failure", elsewhere ? `Not saved: ${where} was changed elsewhere. Enter goes to it.` : "");
  }
  const saving = stuck ? "Not saved" : changes.size ? "Saving…" : "All saved";
  view.drawProgress(answers.filter(isDone).length, answers.length, saving);
  if (shown) view.drawMark(question(), shown, mark(), outbox.changes.get(key())?.present);
}

function onSaving(savedKey, saved) {
  if (saved) {
    savedAt.set(savedKey, ++clock);
    note(savedKey, saved);
    if (shown && savedKey === key()) shown.mark = saved;
  }
  draw();
  if (shown && savedKey === key() && outbox.changes.get(savedKey)?.present) refresh();
}

async function fetchAnswer(key) {
  const before = clock;
  const answer = await request(`answers/${key}${named ? "?named" : ""}`);
  return savedAt.get(key) > before ? fetchAnswer(key) : answer;
}

function drawAll(answer) {
  shown = answer;
  note(key(), answer.mark);
  view.drawQuestion(question(), tick);
  view.drawComments(question().comments, useComment, (text) => keepComment(text, false));
  view.drawAnswer(answer, place(position));
  draw();
}

/** No key counts until the answer is on the screen, so none can mark the wrong one. */
async function show(index, notice = "") {
  document.activeElement.blur();
  main.inert = true;
  clock += 1;
  [position, shown] = [index, null];
  history.replaceState(null, "", `${location.pathname}#${key()}`);
  try {
    drawAll(await fetchAnswer(key()));
    say("notice", notice);
  } catch (error) {
    say("notice", `${place(index)} cannot be shown. ${error.message}`);
  }
  main.hidden = !shown;
  main.inert = false;
  $("work").scrollTop = 0;
}

/** Take in what was done in formgrader or in another tab. */
async function refresh() {
  if (!shown) return;
  const [before, current] = [clock, key()];
  try {
    const [overview, answer] = await Promise.all([request("answers"), fetchAnswer(current)]);
    const index = overview.answers.findIndex((each) => each.key === current);
    if (clock !== before || index < 0) return;
    const changed = JSON.stringify(answer.mark) !== JSON.stringify(shown.mark);
    if (changed && !outbox.changes.has(current)) say("notice", "This was changed elsewhere.");
    const same = !changed && JSON.stringify(overview.questions) === JSON.stringify(questions);
    ({ questions, answers } = overview);
    position = index;
    // Replacing the buttons would swallow the click that gave this tab the focus.
    if (same) draw();
    else drawAll(answer);
  } catch (error) {
    complain(error);
  }
}

/** The first answer from `start` on, and round, that wants attention. */
function nextToDo(start) {
  const order = answers.map((_, step) => (start + step) % answers.length);
  const inConflict = (index) => outbox.changes.get(answers[index].key)?.present;
  return order.find(inConflict) ?? order.find((index) => !isDone(answers[index]));
}

const FINISHED = "Every answer is marked. qteach feedback puts the marks on the students' pages.";

function goOn() {
  const next = nextToDo(position + 1);
  if (next === undefined) say("notice", FINISHED);
  else if (isDone(answers[position])) show(next);
  else show(next, next === position ? "Only this one is left." : `${place(position)} is left for later.`);
}

function change(fields) {
  say("notice", "");
  outbox.put(key(), shown.mark, { ...mark(), ...fields, version: shown.mark.version });
  draw();
}

function give(score, ticks = []) {
  change({ score, ticks, outdated: false });
}

/** Taking the last tick away leaves the answer unmarked: a 0 is always given on purpose. */
function giveTicks(ticks) {
  const sum = question().lines.reduce((sum, line, index) => sum + line.points * ticks[index], 0);
  if (sum) give(Number(sum.toFixed(6)), ticks);
  else give(null);
}

function tick(line, share) {
  const ticks = question().lines.map((_, index) => mark().ticks[index] ?? 0);
  if (line < ticks.length) giveTicks(ticks.with(line, ticks[line] === share ? 0 : share));
}

function giveAll() {
  if (question().lines.length) giveTicks(question().lines.map(() => 1));
  else give(question().points);
}

/** The mark from before the typing began, which stands if what is typed is no mark. */
let beforeTyping;

function typeScore() {
  const text = $("score").value.trim().replace(",", ".");
  const valid = /^\d*\.?\d*$/.test(text) && Number(text) <= question().points;
  if (valid) return give(text ? Number(text) : null);
  change(beforeTyping);
  if (text !== ".") say("notice", `“${text}” is no mark from 0 to ${question().points}.`);
}

function useComment(text) {
  const { comment } = mark();
  const changed = view.includes(comment, text)
    ? `\n${comment}\n`.replace(`\n${text}\n`, "\n")
    : `${comment.trimEnd()}\n${text}`;
  change({ comment: changed.trim() });
}

async function keepComment(text, keep) {
  const name = answers[position].question;
  try {
    questions[name].comments = (await request("comments", { question: name, text, keep })).comments;
    if (shown) drawAll(shown);
  } catch (error) {
    complain(error);
  }
}

/** Keeps the part of the comment that is not on offer yet. */
function keepNewComment() {
  const without = (rest, text) => rest.replace(`\n${text}\n`, "\n");
  const text = question().comments.reduce(without, `\n${mark().comment}\n`).trim();
  if (text) keepComment(text, true);
  else say("notice", "Write a new comment first, after C.");
}

function settle(overwrite) {
  if (!outbox.changes.get(key())?.present) return;
  outbox.settle(key(), overwrite);
  show(position);
}

const MOVES = {
  Enter: goOn,
  ArrowLeft: () => show((position || answers.length) - 1),
  ArrowRight: () => show((position + 1) % answers.length),
};
const ACTIONS = {
  0: () => give(0),
  a: giveAll,
  x: () => give(null),
  k: () => change({ outdated: false }),
  m: () => $("score").focus(),
  c: () => $("comment").focus(),
  s: keepNewComment,
  g: () => settle(false),
  h: () => settle(true),
  v: () => $("question").toggleAttribute("open"),
  d: () => $("other").toggleAttribute("open"),
  n: () => {
    $("names").ariaPressed = named = !named;
    show(position);
  },
  ArrowDown: () => $("work").scrollBy(0, 120),
  ArrowUp: () => $("work").scrollBy(0, -120),
};

function actionFor(name, half) {
  if (main.inert || !answers.length) return undefined;
  if (name in MOVES || !shown) return MOVES[name];
  if (/^[1-9]$/.test(name)) return () => tick(name - 1, half ? 0.5 : 1);
  const comment = question().comments[view.COMMENT_KEYS.indexOf(name)];
  return comment ? () => useComment(comment) : ACTIONS[name];
}

function onKeyInField(event) {
  const isRefused = !$("notice").hidden;
  const submits = event.target === $("score") ? !isRefused : event.ctrlKey || event.metaKey;
  if (event.key === "Escape") event.target.blur();
  if (event.key === "Enter" && submits) {
    event.target.blur();
    goOn();
  }
}

addEventListener("keydown", (event) => {
  if (event.target.matches("input, textarea")) return onKeyInField(event);
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Enter" && event.target.matches("button, summary, a")) return;
  // Digits go by their place on the keyboard, because Shift turns them into other signs.
  const letter = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const action = actionFor(event.code.match(/^Digit(\d)$/)?.[1] ?? letter, event.shiftKey);
  if (!action) return;
  event.preventDefault();
  if (!event.repeat || letter.startsWith("Arrow")) action();
});

addEventListener("click", (event) => {
  const control = event.target.closest("button, summary");
  // After a click of the mouse, Enter should go on, and not press that button again.
  if (event.detail) control?.blur();
  if (control?.dataset.key) actionFor(control.dataset.key)?.();
});

addEventListener("focus", refresh);
$("comment").addEventListener("input", () => change({ comment: $("comment").value }));
$("score").addEventListener("input", typeScore);
$("score").addEventListener("blur", draw);
$("score").addEventListener("focus", () => {
  const { score, ticks, outdated } = mark();
  beforeTyping = { score, ticks, outdated };
  say("notice", "");
  $("score").select();
});

async function start() {
  const student = new URLSearchParams(location.search).get("student");
  history.replaceState(null, "", location.pathname + location.hash); // Drops the token and the name.
  const overview = await request(`answers?${new URLSearchParams(student ? { student } : {})}`);
  ({ questions, answers } = overview);
  document.title = `Marking ${overview.assignment}`;
  say("assignment", overview.assignment);
  await outbox.resume(answers.map((each) => each.key));
  const asked = answers.findIndex((each) => each.key === (overview.start ?? location.hash.slice(1)));
  const next = nextToDo(0);
  if (asked >= 0) await show(asked);
  else if (student) await show(next ?? 0, `${student} has no graded answer. This is someone else's.`);
  else await show(next ?? 0, next === undefined ? FINISHED : "");
}

start().catch((error) => say("failure", error.message));
