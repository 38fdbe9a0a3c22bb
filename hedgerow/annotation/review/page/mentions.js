// The view by concept or cue: each mention on a line, and one correction for all that are ticked.
"use strict";

const FIRST_SHOWN = 100;
const ON_A_LINE = 70;
const FOR_MANY = ["grade", "concept", "experiencer", "temporality", "side", "site"];
const group = { key: null, name: "", most: FIRST_SHOWN, total: 0, mentions: [], ticked: new Set(), at: 0 };
const identity = ({ number, start, end }) => `${number} ${start} ${end}`;
const tickedMentions = () => group.mentions.filter((mention) => group.ticked.has(identity(mention)));

function wordsOf(mention) {
  const words = element("span", "finding", mention.line.text);
  colour(words, mention);
  return words;
}

// A line has room for few words, so the mention under the pointer or cursor is given at length.
function drawPassage(mention) {
  if (!mention) return byId("passage").replaceChildren();
  const { before, after } = mention.line;
  byId("passage").replaceChildren(
    element("p", "quiet title", [mention.id, mention.label].filter(Boolean).join(": ")),
    element("p", "", ...withCues(before), wordsOf(mention), tagFor(mention), ...withCues(after)));
}

// As much of the context as a line could show. Emptied pieces stay, since every second is a cue.
function nearest(pieces, isBefore) {
  let room = ON_A_LINE;
  const cut = (piece) => {
    const kept = isBefore ? piece.slice(Math.max(0, piece.length - room)) : piece.slice(0, room);
    room -= kept.length;
    return kept;
  };
  return isBefore ? pieces.toReversed().map(cut).reverse() : pieces.map(cut);
}

function mentionRow(mention, at) {
  const [before, after] = [nearest(mention.line.before, true), nearest(mention.line.after, false)];
  const box = Object.assign(element("input", ""), { type: "checkbox", ariaLabel: `${mention.line.text}, in ${mention.id}` });
  box.onchange = () => (box.blur(), tick(at, box.checked));
  const link = Object.assign(element("a", "quiet", "open"), { title: `Open ${mention.id}` });
  link.href = `#letter=${mention.number + 1}&findings=${mention.start}-${mention.end}`;
  const left = element("span", "before", element("span", "", ...withCues(before)));
  const right = element("span", "after", wordsOf(mention), ...withCues(after));
  return Object.assign(element("label", "mention", box, left, right, tagFor(mention), link), { onmousemove: () => drawPassage(mention) });
}

function drawTicks() {
  [...byId("mentions").children].forEach((row, at) => {
    row.firstChild.checked = group.ticked.has(identity(group.mentions[at]));
    row.classList.toggle("current", at === group.at);
  });
  drawPassage(group.mentions[group.at]);
  const ticked = tickedMentions().length;
  drawPanel({
    words: `${count(ticked)} of ${counted(group.total, "mention")} ticked`,
    source: "A correction here applies to all that are ticked.",
    accept: "Accept",
    allows: (field) => ticked > 0 && FOR_MANY.includes(field),
  });
}

function tick(at, isTicked) {
  if (!group.mentions[at]) return;
  group.ticked[isTicked ? "add" : "delete"](identity(group.mentions[at]));
  group.at = at;
  drawTicks();
}

function tickAll() {
  const isAll = tickedMentions().length === group.mentions.length;
  group.ticked = new Set(isAll ? [] : group.mentions.map(identity));
  drawTicks();
  say(!isAll && group.total > group.mentions.length ? "Only those shown are ticked. The rest are at the foot of the list." : "");
}

function moveCursor(by) {
  group.at = Math.max(0, Math.min(group.at + by, group.mentions.length - 1));
  drawTicks();
  byId("mentions").children[group.at]?.scrollIntoView({ block: "nearest" });
}

async function listMentions() {
  const asked = { by: state.view, key: group.key ?? "", show: byId("shown-mentions").value, most: group.most };
  Object.assign(group, await ask("mentions", asked));
  group.ticked = new Set(tickedMentions().map(identity));
  const left = group.total - group.mentions.length;
  byId("group").textContent = group.key === null ? "Nothing to show" : `${group.name}: ${counted(group.total, "mention")}`;
  drawRows(byId("mentions"), group.mentions, mentionRow);
  Object.assign(byId("more"), { hidden: !left, textContent: `Show more (${count(left)} left)` });
  pressOnly(byId("groups").children, (button) => button.value === group.key);
  drawTicks();
}

function openGroup({ key = null, name = "" } = {}) {
  Object.assign(group, { key, name, most: FIRST_SHOWN, ticked: new Set(), at: 0 });
  byId("mentions").parentElement.scrollTop = 0;
  return listMentions();
}

const listGroups = latestOnly(async () => {
  const groups = await ask("groups", { by: state.view, query: byId("find-group").value });
  drawRows(byId("groups"), groups, (one) => {
    const button = element("button", "", element("span", "title", one.name), element("span", "quiet", count(one.count)));
    return Object.assign(button, { value: one.key, title: `${one.name} (${one.key})`, onclick: () => inTurn(() => openGroup(one)) });
  });
  pressOnly(byId("groups").children, (button) => button.value === group.key);
  return groups;
});

// The chosen finding's own concept, or its first cue.
function groupOfChosen(view) {
  const mark = chosen();
  if (view === "concept") return mark?.concept && { key: mark.concept, name: mark.label ?? mark.concept };
  const key = mark?.cues?.[0]?.text.toLowerCase().trim().replace(/\s+/g, " ");
  return key && { key, name: key };
}

function setView(view) {
  document.body.dataset.view = state.view = view;
  pressOnly(byId("views").children, (button) => button.dataset.key === `view ${view}`);
}

async function openView(view, wanted = groupOfChosen(view)) {
  if (view === "letter") return openLetter(state.letter.number, sameAs(chosen()));
  for (const list of ["groups", "mentions"]) byId(list).replaceChildren();
  setView(view);
  say("");
  byId("find-group").value = "";
  const groups = listGroups();
  await Promise.all([groups, openGroup(wanted || (await groups)?.[0])]);
}

async function openLetter(number, pick) {
  if (state.view !== "letter") listLetters();
  setView("letter");
  await visit(number, pick);
}

async function refreshView() {
  if (state.view === "letter") return refresh().then(() => listLetters());
  await Promise.all([refresh(), listMentions(), listGroups()]);
}

async function editTicked(change) {
  const targets = tickedMentions().map(({ number, revision, finding }) => ({ number, revision, finding }));
  if (!targets.length) return say("Tick some mentions first.", true);
  if (change.kind === "accept" && tickedMentions().some(({ disputed }) => disputed)) {
    return say("Some of these are disputed. Set what differs, or settle them in their letters.", true);
  }
  const letters = await ask("mentions/edit", { ...change, targets });
  if (letters.length) state.undoable.push({ letters, ofMany: true });
  if (change.kind === "accept") group.ticked.clear();
  await refreshView();
  say(`Saved for ${counted(targets.length, "mention")}. One undo takes it all back.` +
    (group.ticked.size ? " They stay ticked until you accept them." : ""));
}

const MENTION_ACTIONS = {
  Enter: () => editTicked({ kind: "accept" }),
  d: () => editTicked({ kind: "delete" }),
  a: tickAll,
  x: () => group.mentions[group.at] && tick(group.at, !group.ticked.has(identity(group.mentions[group.at]))),
  j: () => moveCursor(1),
  k: () => moveCursor(-1),
};
LAYERS.findings.choices.forEach((value, at) => { MENTION_ACTIONS[at + 1] = () => editTicked({ kind: "grade", value }); });

byId("find-group").addEventListener("input", () => listGroups().catch((error) => say(error.message, true)));
byId("find-group").addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter") return;
  target.blur();
  inTurn(async () => openGroup((await listGroups())?.[0]));
});
byId("shown-mentions").addEventListener("change", ({ target }) => (target.blur(), inTurn(listMentions)));
byId("more").addEventListener("click", () => inTurn(() => ((group.most *= 4), listMentions())));
