// The keyboard and the mouse.
"use strict";

const ALIASES = { Delete: "d", ArrowRight: "j", ArrowLeft: "k" };
const VIEWS = ["letter", "concept", "cue"];
const MOVES = ["j", "k", "n", "p"];
const ANYWHERE = {
  u: undo,
  v: () => openView(VIEWS[(VIEWS.indexOf(state.view) + 1) % VIEWS.length]),
  merge: mergeAgain,
  recurring: openRecurring,
  ...Object.fromEntries(VIEWS.map((view) => [`view ${view}`, () => openView(view)])),
};
let lastClicked = null;

// What a key does at once, since it takes the keys that follow it or reads the selection.
function atOnce(key) {
  const inLetter = state.view === "letter";
  if (key === "/") return () => byId(inLetter ? "find-letter" : "find-group").select();
  if (inLetter && Object.hasOwn(MARKINGS, key)) return () => markSelection(key);
  const mark = inLetter && chosen();
  const own = LAYERS[mark?.layer ?? "findings"].keys[key];
  if (!inLetter) return FOR_MANY.includes(own?.field) && (() => askFor(own, editTicked));
  if (!own?.prompt) return null;
  if (!mark || state.waiting.length) return () => askFor(own, edit);
  return () => askFor({ ...own, prompt: `“${mark.text}”: ${own.prompt}` }, edit, valueOf(mark, own.field));
}

// The view may change before a key's turn comes, and with it what the key means.
const actionFor = (key) => ANYWHERE[key] ?? (state.view === "letter" ? LETTER_ACTIONS : MENTION_ACTIONS)[key];
const isKnown = (key) => key === "/" || [ANYWHERE, LETTER_ACTIONS, MENTION_ACTIONS, MARKINGS].some((keys) => Object.hasOwn(keys, key));

function press(key) {
  const now = state.letter && atOnce(key);
  return now ? now() : inTurn(() => actionFor(key)?.());
}

function keyOf(event) {
  // Many layouts type brackets with AltGr or Option.
  if ("[]{}".includes(event.key) && !event.metaKey && (event.altKey || !event.ctrlKey)) return event.key;
  if (event.ctrlKey || event.metaKey) return event.key === "z" ? "u" : null;
  if (event.altKey) return null;
  // Some layouts need Shift to type a digit at all, and there the digit is what is meant.
  if (event.shiftKey && /^Digit[1-9]$/.test(event.code) && !/^[\d/]$/.test(event.key)) return `Vote${event.code.at(-1)}`;
  if (event.shiftKey && event.key.startsWith("Arrow")) return null;
  if (event.shiftKey && event.key.toLowerCase() === "a") return "A";
  return ALIASES[event.key] ?? (event.key.length === 1 ? event.key.toLowerCase() : event.key);
}

document.addEventListener("keydown", (event) => {
  const [key, { target }] = [keyOf(event), event];
  if (event.key === "Escape" && target.closest("nav")) return target.blur();
  if (document.querySelector("dialog[open]") || event.defaultPrevented) return;
  if (target.closest("input:not([type=checkbox]), select") || (key === "Enter" && target.closest("button, a"))) return;
  if (!isKnown(key)) return;
  event.preventDefault();
  // A key held down moves about, but must not accept or delete what nobody has looked at.
  if (!event.repeat || MOVES.includes(key)) press(key);
});

// A click on a button must not take the selection away, nor leave Enter bound to that button.
document.addEventListener("mousedown", (event) => {
  if (!event.target.closest("button")) return;
  event.preventDefault();
  if (!event.target.closest("dialog")) document.activeElement.closest("input, select")?.blur();
});

// The second click of a double would fall on the next finding, or on what a closed box uncovered.
function isStray(button, clicks) {
  return clicks > 1 && (button !== lastClicked || /^(d|f|Enter|Vote\d)$/.test(button.dataset.key));
}

document.addEventListener("click", ({ target, detail }) => {
  const button = target.closest("[data-key]");
  if (button && !isStray(button, detail)) press(button.dataset.key);
  else if (target.dataset.of && !selected()) inTurn(() => choose(Number(target.dataset.of.split(" ").at(-1))));
  lastClicked = button;
});

byId("dismiss").addEventListener("click", () => announce(""));
addEventListener("beforeunload", (event) => state.waiting.length && event.preventDefault());
inTurn(goToAddress);
