// Drawing a letter. Whatever comes from it enters the page as text, never as markup.
"use strict";

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const isCare = (mark) => mark.layer === "medicines" || mark.layer === "plans";
const category = (mark) => (isCare(mark) ? mark.state ?? mark.kind : mark.grade ?? "hypothetical");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

// Redraws only the rows that have changed, since laying out a long list is most of a key's time.
function drawRows(list, items, rowFor) {
  items.forEach((item, at) => {
    const [old, drawnFrom] = [list.children[at], JSON.stringify(item)];
    if (old?.drawnFrom === drawnFrom) return;
    const row = Object.assign(rowFor(item, at), { drawnFrom });
    old ? old.replaceWith(row) : list.append(row);
  });
  while (list.children.length > items.length) list.lastChild.remove();
}

function pressOnly(buttons, isPressed) {
  for (const button of buttons) button.setAttribute("aria-pressed", isPressed(button));
}

function colour(node, mark) {
  Object.assign(node.dataset, isCare(mark) ? { layer: mark.layer } : { grade: category(mark) });
}

function describe(mark) {
  const unusual = [mark.experiencer, mark.temporality].filter((word) =>
    ["other", "historical", "resolved"].includes(word));
  const timing = [mark.days && counted(mark.days, "day"), mark.conditional && "if needed", mark.cancelled && "cancelled"];
  return [category(mark), ...unusual, mark.side, ...timing].filter(Boolean).join(" · ");
}

function tagFor(mark, at) {
  const tag = element("span", mark.open ? "tag open" : "tag");
  const sign = mark.votes || mark.disputed ? "≠ " : !mark.open ? "✓ " : mark.uncertain ? "? " : "";
  tag.dataset.says = sign + describe(mark);
  if (at !== undefined) tag.dataset.of = at;
  colour(tag, mark);
  return tag;
}

// Every second piece of a line's context is a cue.
const withCues = (pieces) => pieces.map((words, at) => (at % 2 ? element("span", "cue", words) : words));

// Findings and cues overlap freely, so the text is cut at every edge. Offsets count code points.
function drawText(letter) {
  const characters = Array.from(letter.text);
  const spans = letter.marks.flatMap((finding, at) => [
    { start: finding.start, end: finding.end, at, finding },
    ...(finding.cues ?? []).map(({ start, end }) => ({ start, end, at })),
  ]).sort((a, b) => a.start - b.start);
  const edges = [...new Set([0, characters.length, ...spans.flatMap((s) => [s.start, s.end])])]
    .sort((a, b) => a - b);
  const drawn = document.createDocumentFragment();
  let covering = [];
  let next = 0;
  for (let edge = 1; edge < edges.length; edge++) {
    const [start, end] = [edges[edge - 1], edges[edge]];
    while (spans[next]?.start === start) covering.push(spans[next++]);
    const piece = element("span", "", characters.slice(start, end).join(""));
    const findings = covering.filter((span) => span.finding);
    if (findings.length) {
      piece.classList.add("finding");
      colour(piece, findings.at(-1).finding);
    }
    if (findings.length < covering.length) piece.classList.add("cue");
    if (covering.length) piece.dataset.of = covering.map((span) => span.at).join(" ");
    drawn.append(piece, ...findings.filter((s) => s.end === end).map((s) => tagFor(s.finding, s.at)));
    covering = covering.filter((span) => span.end > end);
  }
  byId("letter").replaceChildren(drawn);
}

function drawLetter(letter) {
  const { letters, finished, findings, checked, disputed } = letter.progress;
  Object.assign(byId("bar"), { max: findings + letters, value: checked + finished });
  byId("progress").textContent =
    `${count(finished)} of ${count(letters)} letters, ${count(checked)} of ${count(findings)} findings` +
    (disputed ? `, ${count(disputed)} disputed` : "");
  Object.assign(byId("number"), { max: letters, value: letter.number + 1 });
  byId("name").textContent = byId("name").title = letter.id + (letter.reviewedBy ? ` ✓ ${letter.reviewedBy}` : "");
  const files = letter.changedFiles;
  if (files.length) announce(`${files.join(" and ")} ${files[1] ? "have" : "has"} changed since settling began.`, true);
  drawText(letter);
}

function drawChosen(at) {
  for (const old of byId("letter").querySelectorAll(".chosen")) old.classList.remove("chosen");
  for (const piece of document.querySelectorAll(`[data-of~="${at}"]`)) piece.classList.add("chosen");
  const tag = document.querySelector(".tag.chosen");
  const [box, frame] = [tag?.getBoundingClientRect(), byId("letter").getBoundingClientRect()];
  if (tag && (box.top < frame.top + 60 || box.bottom > frame.bottom - 60)) tag.scrollIntoView({ block: "center" });
}

function announce(news, canMerge = false) {
  byId("news").textContent = news;
  byId("notice").hidden = !news;
  byId("merge").hidden = !canMerge;
}

function say(message, problem = false) {
  Object.assign(byId("status"), { textContent: message, className: problem ? "problem" : "" });
}
