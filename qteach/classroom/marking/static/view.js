// Draws the page. The only HTML that is taken in is what the server's Markdown renderer made.

export const COMMENT_KEYS = [..."qwertyuiop"];
export const $ = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function block({ html, code, printed, picture }) {
  if (html !== undefined) return element("div", { innerHTML: html });
  if (picture) return element("img", { src: `data:image/png;base64,${picture}`, alt: "A figure" });
  return element("pre", { className: printed ? "printed" : "" }, code ?? printed);
}

function fill(id, children) {
  $(id).replaceChildren(...children);
  $(id).hidden = !children.length;
}

export function say(id, text) {
  $(id).textContent = text;
  $(id).hidden = !text;
}

function choice(key, onclick, ...content) {
  const hint = key ? [element("kbd", {}, key.toUpperCase())] : [];
  return element("button", { className: "choice", role: "checkbox", onclick }, ...hint, ...content);
}

export function drawQuestion(question, tick) {
  say("title", question.title);
  say("problem", question.problem && `${question.problem} Type each mark yourself, after M.`);
  for (const part of ["wording", "model", "preamble"]) fill(part, question[part].map(block));
  const line = (each, index) =>
    choice(
      index < 9 && `${index + 1}`,
      (event) => tick(index, event.shiftKey ? 0.5 : 1),
      block(each),
      element("b"),
    );
  fill("lines", question.lines.map(line));
  $("halves").hidden = !question.lines.length;
}

export function drawComments(comments, use, forget) {
  const row = (text, index) =>
    element(
      "div",
      {},
      choice(COMMENT_KEYS[index], () => use(text), element("div", {}, text)),
      element("button", { ariaLabel: `Stop offering: ${text}`, onclick: () => forget(text) }, "×"),
    );
  fill("comments", comments.map(row));
}

export function drawAnswer(answer, place) {
  say("place", place);
  say("student", answer.student);
  fill("answer", answer.answer.map(block));
  fill("added", answer.added.map(block));
  $("elsewhere").hidden = !answer.added.length;
  const part = ({ title, blocks }) => [element("h3", {}, title), ...blocks.map(block)];
  fill("working", answer.working.flatMap(part));
  $("other").hidden = !answer.working.length;
  $("other").open ||= answer.task;
  const blank = answer.automatic === null ? "Left blank." : "Left blank: 0 unless you give a mark.";
  say("blank", answer.task || answer.answer.length ? "" : blank);
}

/** `present` is the gradebook's mark, if that is in conflict with this one. */
export function drawMark(question, answer, mark, present) {
  if (document.activeElement !== $("score")) $("score").value = mark.score ?? "";
  if ($("comment").value !== mark.comment) $("comment").value = mark.comment;
  say("most", `of ${question.points}${answer.extra ? `, and ${answer.extra} extra` : ""}`);
  question.lines.forEach(({ points }, index) => {
    const share = mark.ticks[index] ?? 0;
    const line = $("lines").children[index];
    line.ariaChecked = { 0: "false", 0.5: "mixed", 1: "true" }[share];
    line.lastChild.textContent = `${share ? `✓ ${share * points}` : "–"} / ${points}`;
  });
  $("comments").querySelectorAll(".choice").forEach((button, index) => {
    button.ariaChecked = includes(mark.comment, question.comments[index]);
  });
  $("outdated").hidden = !mark.outdated;
  $("conflict").hidden = !present;
  if (present) say("theirs", conflict(mark, present));
}

/** Whether `comment` has `text` on lines of its own. */
export function includes(comment, text) {
  return `\n${comment}\n`.includes(`\n${text}\n`);
}

function conflict(mark, present) {
  const what = mark.version === present.version ? "This was changed elsewhere" : "A new answer came in";
  const score = present.score === null ? "no mark" : `the mark ${present.score}`;
  const comment = present.comment ? `the comment “${present.comment}”` : "no comment";
  return `Not saved. ${what}. The gradebook has ${score} and ${comment}.`;
}

export function drawProgress(done, total, saving) {
  Object.assign($("bar"), { value: done, max: total });
  say("progress", `${done} of ${total} marked`);
  say("saving", saving);
}
