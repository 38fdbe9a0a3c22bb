// Drawing. Whatever comes from a letter enters the page as text, never as markup.
"use strict";

const byId = (id) => document.getElementById(id);
const category = (finding) => finding.grade ?? "hypothetical";
const count = (number) => number.toLocaleString("en");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function describe(finding) {
  const unusual = [finding.experiencer, finding.temporality].filter((word) =>
    ["other", "historical", "resolved"].includes(word));
  return [category(finding), ...unusual].join(" · ");
}

function tagFor(finding, at) {
  const tag = element("span", finding.open ? "tag open" : "tag");
  const sign = finding.votes ? "≠ " : finding.open ? "" : "✓ ";
  Object.assign(tag.dataset, { says: sign + describe(finding), grade: category(finding), of: at });
  return tag;
}

// Findings and cues overlap freely, so the text is cut at every edge. Offsets count code points.
function drawText(letter) {
  const characters = Array.from(letter.text);
  const spans = letter.findings.flatMap((finding, at) => [
    { start: finding.start, end: finding.end, at, finding },
    ...finding.cues.map(({ start, end }) => ({ start, end, at })),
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
      piece.dataset.grade = category(findings.at(-1).finding);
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
  byId("name").textContent = letter.id + (letter.reviewedBy ? ` ✓ ${letter.reviewedBy}` : "");
  drawText(letter);
}

function sourceOf(finding) {
  if (finding.votes) return "The label sets disagree. Take a side, or set it yourself.";
  const { rules, transformer } = finding.opinions ?? {};
  const who = finding.by === "model" ? "the model" : finding.by ?? "someone unnamed";
  return `Labelled by ${who}.` + (rules ? ` Rules: ${rules}. Transformer: ${transformer}.` : "");
}

function voteButton(vote, at) {
  const said = "start" in vote ? `${describe(vote)}, “${vote.text}”, ${vote.concept}` : "no finding here";
  const button = element("button", "", element("kbd", "", `⇧${at + 1}`), " ", element("b", "", vote.by), `: ${said}`);
  button.dataset.key = `Vote${at + 1}`;
  return button;
}

function drawChosen(letter, at) {
  const finding = letter.findings[at];
  for (const old of document.querySelectorAll(".chosen")) old.classList.remove("chosen");
  for (const piece of document.querySelectorAll(`[data-of~="${at}"]`)) piece.classList.add("chosen");
  const tag = document.querySelector(".tag.chosen");
  const [box, frame] = [tag?.getBoundingClientRect(), byId("letter").getBoundingClientRect()];
  if (tag && (box.top < frame.top + 60 || box.bottom > frame.bottom - 60)) tag.scrollIntoView({ block: "center" });
  byId("words").textContent = finding?.text ?? (letter.findings.length ? "Anything missed?" : "No findings");
  byId("concept").textContent = finding ? `${finding.label ?? ""} (${finding.concept})` : "";
  byId("source").textContent = finding ? sourceOf(finding)
    : "Select words and press a to add a finding. Enter finishes this letter.";
  byId("votes").replaceChildren(...(finding?.votes ?? []).map(voteButton));
  byId("experiencer").textContent = finding?.experiencer ?? "";
  byId("temporality").textContent = finding?.temporality ?? "";
  for (const button of byId("grades").children) {
    button.setAttribute("aria-pressed", Boolean(finding) && button.dataset.grade === category(finding));
  }
}

function say(message, problem = false) {
  Object.assign(byId("status"), { textContent: message, className: problem ? "problem" : "" });
}
