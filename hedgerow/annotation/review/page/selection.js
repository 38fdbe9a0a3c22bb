// Words in the letter: those selected, those typed, and the ends of a span.
"use strict";

const WORD = /[\p{L}\p{N}\p{M}]/u;
const MOST_PLACES = 12;
const codePoints = (text) => Array.from(text).length;

function offsetOf(node, offset) {
  const before = new Range();
  before.setStart(byId("letter"), 0);
  before.setEnd(node, offset);
  return codePoints(before.toString());
}

// The selection as offsets into the letter. Firefox may give it as several ranges.
function selected() {
  const selection = getSelection();
  if (selection.isCollapsed) return null;
  const [first, last] = [selection.getRangeAt(0), selection.getRangeAt(selection.rangeCount - 1)];
  if (![first.startContainer, last.endContainer].every((node) => byId("letter").contains(node))) return null;
  return { start: offsetOf(first.startContainer, first.startOffset), end: offsetOf(last.endContainer, last.endOffset) };
}

function matchesOf(words, text) {
  const pattern = words.trim().replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/\s+/g, "\\s+");
  return pattern ? [...text.matchAll(new RegExp(pattern, "giu"))] : [];
}

function placesOf(words) {
  const { text } = state.letter;
  return matchesOf(words, text).slice(0, MOST_PLACES).map(({ 0: match, index }) => {
    const [start, after] = [codePoints(text.slice(0, index)), index + match.length];
    return {
      shown: [text.slice(Math.max(0, index - 30), index), element("mark", "", match), text.slice(after, after + 25)],
      value: { start, end: start + codePoints(match) },
    };
  });
}

// Words that overlap one mark are that mark with other ends, unless a second one is asked for.
async function markWords(span, layer, asSecond) {
  const { marks } = state.letter;
  const met = [...marks.keys()].filter((at) => marks[at].layer === layer && overlap(marks[at], span));
  if (met.length !== 1 || asSecond) return edit({ kind: "add", layer, ...span });
  choose(met[0]);
  await edit({ kind: "span", ...span });
  say("Moved its ends, and saved." + (layer === "findings" ? " Shift-A would add a second finding." : ""));
}

const MARKINGS = {
  a: ["a finding", (span) => markWords(span, "findings")],
  A: ["a finding", (span) => markWords(span, "findings", true)],
  m: ["a medicine", (span) => markWords(span, "medicines")],
  r: ["a plan", (span) => markWords(span, "plans")],
  q: ["this finding's cue", (span) => edit({ kind: "cue", ...span })],
};

function markSelection(key) {
  const [[what, mark], span, { number }] = [MARKINGS[key], selected(), state.letter];
  if (!span) return openPicker(`Type the words to mark as ${what}`, placesOf, mark);
  inTurn(() => number === state.letter.number && mark(span));
}

// Moves one end of the chosen span by a word: -1 to the left, 1 to the right.
function moveEnd(edge, by) {
  const mark = chosen();
  if (!mark) return say("Choose a finding first.", true);
  const characters = Array.from(state.letter.text);
  const isWord = (at) => WORD.test(characters[at] ?? "");
  const isEdge = (at) => (edge === "start" ? isWord(at) && !isWord(at - 1) : isWord(at - 1) && !isWord(at));
  let at = mark[edge] + by;
  while (at >= 0 && at <= characters.length && !isEdge(at)) at += by;
  const { start, end } = { ...mark, [edge]: at };
  if (start < 0 || start >= end || end > characters.length) return say("It can go no further.");
  return edit({ kind: "span", start, end });
}
