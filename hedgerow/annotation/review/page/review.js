// What each action on a letter does. The page shows only what the server has saved.
"use strict";

const NONE = -1;
const state = { view: "letter", letter: null, chosen: NONE, byDoubt: false, undoable: [], waiting: [] };
const chosen = () => state.letter.marks[state.chosen];
const overlap = (one, other) => one.start < other.end && other.start < one.end;

async function ask(path, body) {
  const headers = { "X-Token": document.body.dataset.token, "Content-Type": "application/json" };
  const response = await fetch(path, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) })
    .catch(() => { throw new Error("Not saved: the server has stopped. Run hedgerow review again."); });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { stale: response.status === 409 });
  return answer;
}

// For work that only the latest call needs: it runs one at a time, and skips those overtaken.
function latestOnly(work) {
  let [running, calls] = [Promise.resolve(), 0];
  return (...given) => {
    const call = ++calls;
    return (running = running.catch(() => {}).then(() => (call === calls ? work(...given) : undefined)));
  };
}

function choose(at) {
  state.chosen = at < state.letter.marks.length ? at : NONE;
  if (state.view !== "letter") return;
  drawPanelFor(state.letter, chosen());
  drawChosen(state.chosen);
}

// The marks' indexes in the order in which they are read.
const inReadingOrder = ({ marks }) => [...marks.keys()].sort((a, b) => marks[a].start - marks[b].start);

// What waits: a dispute, else a reading in doubt, else the next from this offset on.
function nextOpen(letter, from = 0) {
  const open = inReadingOrder(letter).filter((at) => letter.marks[at].open);
  const round = [...open.filter((at) => letter.marks[at].start >= from), ...open];
  return round.find((at) => letter.marks[at].votes) ?? round.find((at) => letter.marks[at].uncertain) ?? round[0] ?? NONE;
}

// Finds a mark again by its words, since its index changes as others come and go.
const sameAs = (old) => ({ marks }) => {
  const here = [...marks.keys()].filter((at) => old && marks[at].layer === old.layer && marks[at].start === old.start && marks[at].end === old.end);
  return here.find((at) => marks[at].concept === old.concept) ?? here[0] ?? NONE;
};

function show(letter, pick = nextOpen) {
  letter.marks = Object.keys(LAYERS).flatMap((layer) => letter[layer].map((mark) => ({ ...mark, layer })));
  if (letter.number !== state.letter?.number) byId("letter").scrollTop = 0;
  state.letter = letter;
  drawLetter(letter);
  markInList(letter);
  highlightFound();
  choose(pick(letter));
}

async function visit(number, pick) {
  show(await ask(`letters/${number}`), pick);
  say("");
}

const refresh = () => visit(state.letter.number, sameAs(chosen()));

function workLeft() {
  const left = state.letter.progress.letters - state.letter.progress.finished;
  return left ? `${counted(left, "letter")} still to finish: press g.` : "Every letter is finished, and saved.";
}

function turnPage(by) {
  const number = state.letter.number + by;
  if (number >= 0 && number < state.letter.progress.letters) return visit(number);
  say(`This is the ${by < 0 ? "first" : "last"} letter. ${workLeft()}`);
}

async function goToUnfinished() {
  const { nextUnfinished, number } = state.letter;
  if (nextUnfinished === null) return announce(workLeft()), say(workLeft());
  await visit(nextUnfinished);
  if (nextUnfinished === number) say("This is the only letter left to finish.");
  if (nextUnfinished < number) say("Back to an earlier letter that is not finished.");
}

async function edit(change) {
  const { number, revision } = state.letter;
  const [finding, mark] = [state.chosen, chosen()];
  const letter = await ask(`letters/${number}/edit`, { ...change, revision, finding });
  if (letter.revision !== revision) state.undoable.push({ letters: [{ number, revision: letter.revision }], mark });
  show(letter, () => letter.added ?? finding);
  say(chosen()?.votes && mark?.votes && change.kind !== "delete" ? "Saved. The rest is still disputed." : "Saved.");
}

async function moveOn(from) {
  const [number, at] = (state.byDoubt && state.letter.leastCertain) || [];
  if (number === undefined) return choose(nextOpen(state.letter, from));
  return number === state.letter.number ? choose(at) : visit(number, () => at);
}

// An edit that is the last word on a finding, and may remove it.
async function settle(change) {
  const from = chosen()?.start;
  await edit(change);
  say("Saved.");
  await moveOn(from);
}

async function finish() {
  await edit({ kind: "finish" });
  await (state.byDoubt && state.letter.leastCertain ? moveOn() : goToUnfinished());
}

function accept() {
  const mark = chosen();
  if (mark?.votes) return say("This is disputed. Take a side, or set what differs.", true);
  if (mark) return settle({ kind: "accept" });
  return nextOpen(state.letter) === NONE ? finish() : choose(nextOpen(state.letter));
}

async function undo() {
  const last = state.undoable.at(-1);
  if (!last) return say("There is nothing to undo.");
  await ask("mentions/undo", { letters: last.letters }).catch((error) => {
    if (error.stale) state.undoable.pop();
    throw error;
  });
  state.undoable.pop();
  if (byId("merge").hidden) announce("");
  if (last.ofMany) await refreshView();
  else await openLetter(last.letters[0].number, sameAs(last.mark));
  say(last.ofMany ? `Undone in ${counted(last.letters.length, "letter")}, and saved.` : "Undone, and saved.");
}

function setOrder(byDoubt) {
  state.byDoubt = byDoubt;
  byId("order").setAttribute("aria-pressed", byDoubt);
}

async function mergeAgain() {
  const { notice } = await ask("merge", {});
  await refreshView();
  announce(notice);
  listLetters();
  if (state.letter.progress.disputed && state.view === "letter") await (setOrder(true), moveOn());
}

function step(by) {
  const order = inReadingOrder(state.letter);
  const from = state.chosen === NONE && by < 0 ? 0 : order.indexOf(state.chosen);
  if (order.length) choose(order.at((from + by) % order.length));
}

function stepField(key) {
  const mark = chosen();
  const own = mark && LAYERS[mark.layer].keys[key];
  if (!own?.values) return say(mark ? "That cannot be done to this finding." : "Choose a finding first.", true);
  if (own.field === "temporality" && !mark.grade) {
    byId("grades").classList.add("asked");
    return say("A hypothetical finding has no time. Which grade is it? Press 1 to 5.", true);
  }
  return edit({ kind: own.field, value: own.values[(own.values.indexOf(valueOf(mark, own.field)) + 1) % own.values.length] });
}

function pickChoice(at) {
  const { field, choices } = LAYERS[chosen()?.layer ?? "findings"];
  if (choices[at]) return edit({ kind: field, value: choices[at] });
}

const LETTER_ACTIONS = {
  Enter: accept,
  f: finish,
  d: () => settle({ kind: "delete" }),
  j: () => step(1),
  k: () => step(-1),
  n: () => turnPage(1),
  p: () => turnPage(-1),
  g: goToUnfinished,
  o: () => (setOrder(!state.byDoubt), state.byDoubt && moveOn()),
  "[": () => moveEnd("start", -1),
  "{": () => moveEnd("start", 1),
  "}": () => moveEnd("end", -1),
  "]": () => moveEnd("end", 1),
};
for (const key of Object.keys(LAYERS.findings.keys)) LETTER_ACTIONS[key] = () => stepField(key);
for (let digit = 1; digit <= 9; digit++) {
  LETTER_ACTIONS[digit] = () => pickChoice(digit - 1);
  LETTER_ACTIONS[`Vote${digit}`] = () => settle({ kind: "vote", value: digit - 1 });
}

// Keys can come faster than saves, so they wait their turn. After a failure those that are
// waiting are dropped, since they were meant for a state of affairs that did not come about.
async function inTurn(action) {
  if (state.waiting.push(action) > 1) return;
  document.body.setAttribute("aria-busy", true);
  try {
    for (; state.waiting.length; state.waiting.shift()) await state.waiting[0]();
  } catch (error) {
    if (error.stale) await refreshView().catch(() => {});
    state.waiting = [];
    say(error.message, true);
  }
  if (state.letter) keepPlace();
  document.body.setAttribute("aria-busy", false);
}
