// The keyboard, the mouse and the search box.
"use strict";

const ALIASES = { Delete: "d", ArrowRight: "j", ArrowLeft: "k" };
const WORD = /[\p{L}\p{N}]/u;
const MOST_PLACES = 12;
const search = { find: null, matches: Promise.resolve([]), at: 0 };
const codePoints = (text) => Array.from(text).length;

// The selection as offsets into the letter, widened to whole words.
function selected() {
  const selection = getSelection();
  if (selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  if (!byId("letter").contains(range.commonAncestorContainer)) return null;
  const before = new Range();
  before.setStart(byId("letter"), 0);
  before.setEnd(range.startContainer, range.startOffset);
  const characters = Array.from(state.letter.text);
  const inWord = (at) => WORD.test(characters[at - 1] ?? "") && WORD.test(characters[at] ?? "");
  let start = codePoints(before.toString());
  let end = start + codePoints(range.toString());
  while (inWord(start)) start--;
  while (inWord(end)) end++;
  return { start, end };
}

function placesOf(words) {
  const { text } = state.letter;
  const pattern = words.trim().replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s+");
  const found = pattern ? [...text.matchAll(new RegExp(pattern, "giu"))] : [];
  return found.slice(0, MOST_PLACES).map(({ 0: match, index }) => {
    const [start, after] = [codePoints(text.slice(0, index)), index + match.length];
    return {
      shown: [text.slice(Math.max(0, index - 30), index), element("mark", "", match), text.slice(after, after + 25)],
      change: { kind: "add", start, end: start + codePoints(match) },
    };
  });
}

async function conceptsFor(query) {
  return (await ask("concepts", { query })).map(({ concept, name }) => ({
    shown: [`${name} `, element("span", "quiet", concept)],
    change: { kind: "concept", value: concept },
  }));
}

async function drawMatches() {
  const asked = search.matches;
  const matches = await asked;
  if (asked !== search.matches) return;
  search.at = Math.max(0, Math.min(search.at, matches.length - 1));
  byId("query").setAttribute("aria-activedescendant", `match-${search.at}`);
  byId("matches").replaceChildren(...matches.map(({ shown }, at) => {
    const option = element("button", "", ...shown);
    Object.assign(option, { id: `match-${at}`, role: "option", ariaSelected: at === search.at, onclick: () => take(at) });
    return option;
  }));
}

function take(at) {
  const asked = search.matches;
  byId("search").close();
  byId("query").blur();
  inTurn(async () => {
    const match = (await asked)[at];
    await (match ? edit(match.change) : say("Nothing matches.", true));
  });
}

// The box opens at once, without waiting its turn, so that what is typed next is never a command.
function openSearch(prompt, find) {
  Object.assign(search, { find, matches: Promise.resolve([]), at: 0 });
  byId("prompt").textContent = prompt;
  byId("query").value = "";
  byId("matches").replaceChildren();
  byId("search").showModal();
}

function press(key) {
  if (key === "c") return openSearch("Find a concept by name or identifier", conceptsFor);
  if (key !== "a") return inTurn(ACTIONS[key]);
  const span = selected();
  if (!span) return openSearch("Type the words to mark as a finding", placesOf);
  const { number } = state.letter;
  inTurn(() => number === state.letter.number && edit({ kind: "add", ...span }));
}

function keyOf(event) {
  if (event.ctrlKey || event.metaKey) return event.key === "z" ? "u" : null;
  if (event.altKey) return null;
  // Some layouts need Shift to type a digit at all, and there the digit is what is meant.
  if (event.shiftKey && /^Digit[1-9]$/.test(event.code) && !/^\d$/.test(event.key)) return `Vote${event.code.at(-1)}`;
  if (event.shiftKey && event.key.startsWith("Arrow")) return null;
  return ALIASES[event.key] ?? (event.key.length === 1 ? event.key.toLowerCase() : event.key);
}

document.addEventListener("keydown", (event) => {
  const key = keyOf(event);
  if (event.target.closest("input, dialog") || (key === "Enter" && event.target.closest("button"))) return;
  if (!Object.hasOwn(ACTIONS, key) && key !== "a" && key !== "c") return;
  event.preventDefault();
  // A key held down moves about, but must not accept or delete what nobody has looked at.
  if (!event.repeat || "jknp".includes(key)) press(key);
});

// A click on a button must not take the selection away, nor leave Enter bound to that button.
document.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-key]");
  if (button) press(button.dataset.key);
  else if (target.dataset.of && !selected()) inTurn(() => choose(Number(target.dataset.of.split(" ").at(-1))));
});

byId("number").addEventListener("change", ({ target }) => {
  const number = Math.trunc(Number(target.value)) - 1;
  target.blur();
  inTurn(() => visit(Math.max(0, Math.min(number, state.letter.progress.letters - 1))));
});

byId("query").addEventListener("input", ({ target }) => {
  search.at = 0;
  search.matches = Promise.resolve(search.find(target.value)).catch(() => []);
  drawMatches();
});

byId("query").addEventListener("keydown", (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!by && event.key !== "Enter") return;
  event.preventDefault();
  if (!by) return take(search.at);
  search.at = Math.max(0, search.at + by);
  drawMatches();
});

addEventListener("beforeunload", (event) => state.waiting.length && event.preventDefault());
