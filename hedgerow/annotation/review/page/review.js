// What each action does. The page shows only what the server has saved.
"use strict";

const NONE = -1;
const TIMES = ["recent", "historical", "resolved"];
const state = { letter: null, chosen: NONE, byDoubt: false, undoable: [], waiting: [] };
const chosen = () => state.letter.findings[state.chosen];

async function ask(path, body) {
  const headers = { "X-Token": document.body.dataset.token, "Content-Type": "application/json" };
  const response = await fetch(path, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) })
    .catch(() => { throw new Error("Not saved: the server has stopped. Run hedgerow review again."); });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { stale: response.status === 409 });
  return answer;
}

function choose(at) {
  state.chosen = at < state.letter.findings.length ? at : NONE;
  drawChosen(state.letter, state.chosen);
}

function show(letter, at) {
  if (letter.number !== state.letter?.number) byId("letter").scrollTop = 0;
  state.letter = letter;
  drawLetter(letter);
  choose(at);
}

// The next finding that waits: a dispute if there is one, else the next in reading order.
function nextOpen(letter, from) {
  const all = [...letter.findings.keys()];
  const open = [...all.slice(from), ...all.slice(0, from)].filter((at) => letter.findings[at].open);
  return open.find((at) => letter.findings[at].votes) ?? open[0] ?? NONE;
}

async function visit(number, at) {
  if (number < 0) return say("This is the first letter.");
  if (number >= state.letter?.progress.letters) return say("This is the last letter.");
  const letter = await ask(`letters/${number}`);
  show(letter, at ?? nextOpen(letter, 0));
  say("");
}

async function edit(change) {
  const { number, revision } = state.letter;
  const finding = state.chosen;
  const letter = await ask(`letters/${number}/edit`, { ...change, revision, finding });
  if (letter.revision !== revision) state.undoable.push({ number, finding, revision: letter.revision });
  show(letter, letter.added ?? finding);
  say("Saved.");
}

async function moveOn(from) {
  const target = state.byDoubt && state.letter.leastCertain;
  if (!target) return choose(nextOpen(state.letter, from));
  return target[0] === state.letter.number ? choose(target[1]) : visit(...target);
}

// An edit that is the last word on a finding, and may remove it.
async function settle(change) {
  const [at, before] = [state.chosen, state.letter.findings.length];
  await edit(change);
  await moveOn(at + (state.letter.findings.length === before));
}

async function finish() {
  await edit({ kind: "finish" });
  const { leastCertain, number, progress } = state.letter;
  if (progress.finished === progress.letters) return say("Every letter is finished, and saved.");
  await (state.byDoubt && leastCertain ? visit(...leastCertain) : visit(number + 1));
}

async function undo() {
  const last = state.undoable.pop();
  if (!last) return say("There is nothing to undo.");
  show(await ask(`letters/${last.number}/undo`, { revision: last.revision }), last.finding);
  say("Undone, and saved.");
}

async function toggleOrder() {
  state.byDoubt = !state.byDoubt;
  byId("order").setAttribute("aria-pressed", state.byDoubt);
  if (state.byDoubt) await moveOn(0);
}

function step(by) {
  const total = state.letter.findings.length;
  const from = state.chosen === NONE && by < 0 ? 0 : state.chosen;
  if (total) choose((from + by + total) % total);
}

const ACTIONS = {
  Enter: () => (chosen() ? settle({ kind: "accept" }) : finish()),
  f: finish,
  d: () => settle({ kind: "delete" }),
  e: () => edit({ kind: "experiencer", value: chosen()?.experiencer === "other" ? "patient" : "other" }),
  t: () => edit({ kind: "temporality", value: TIMES[(TIMES.indexOf(chosen()?.temporality) + 1) % 3] }),
  j: () => step(1),
  k: () => step(-1),
  n: () => visit(state.letter.number + 1),
  p: () => visit(state.letter.number - 1),
  o: toggleOrder,
  u: undo,
};
for (const { dataset } of byId("grades").children) {
  ACTIONS[dataset.key] = () => edit({ kind: "grade", value: dataset.grade });
}
for (let side = 1; side <= 9; side++) {
  ACTIONS[`Vote${side}`] = () => settle({ kind: "vote", value: side - 1 });
}

// Keys can come faster than saves, so they wait their turn. After a failure those that are
// waiting are dropped, since they were meant for a state of affairs that did not come about.
async function inTurn(action) {
  if (state.waiting.push(action) > 1) return;
  document.body.setAttribute("aria-busy", true);
  try {
    for (; state.waiting.length; state.waiting.shift()) await state.waiting[0]();
  } catch (error) {
    if (error.stale) await visit(state.letter.number).catch(() => {});
    state.waiting = [];
    say(error.message, true);
  }
  document.body.setAttribute("aria-busy", false);
}

inTurn(async () => {
  await visit(Number(document.body.dataset.start));
  if (state.letter.progress.disputed) await toggleOrder();
});
