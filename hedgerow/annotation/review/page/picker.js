// The box in which a concept, a value or some words are typed and then picked from a list.
"use strict";

const picker = { find: null, use: null, found: Promise.resolve([]), shown: [], at: 0, moved: false, held: false };
const findLatest = latestOnly((find, query) => find(query));

async function conceptsFor(query) {
  const found = await ask("concepts", { query }).catch((error) => {
    throw new Error(error.message.replace("Not saved", "Cannot search"));
  });
  return found.map(({ concept, name }) => ({ shown: [`${name} `, element("span", "quiet", concept)], value: concept }));
}

const asTyped = (text) => [{ shown: [text.trim() ? `Set it to “${text.trim()}”` : "Leave it empty"], value: text }];
const among = (values) => (text) =>
  values.map((value) => ({ shown: [value || "none"], value })).filter(({ shown }) => shown[0].startsWith(text.trim().toLowerCase()));

function highlight(at) {
  picker.at = Math.max(0, Math.min(at, picker.shown.length - 1));
  byId("query").setAttribute("aria-activedescendant", `match-${picker.at}`);
  [...byId("matches").children].forEach((option, place) => option.setAttribute("aria-selected", place === picker.at));
}

async function drawMatches() {
  const asked = picker.found;
  const found = await asked.catch((error) => error);
  // The list stays as it is under a pressed button, so that a click takes what it began on.
  if (asked !== picker.found || picker.held || found === picker.shown) return;
  const failed = found instanceof Error;
  Object.assign(byId("trouble"), { hidden: !failed, textContent: failed ? found.message : "" });
  Object.assign(picker, { shown: failed ? [] : found, moved: false });
  byId("matches").replaceChildren(...picker.shown.map((match, at) => {
    const option = element("button", "", ...match.shown);
    return Object.assign(option, { id: `match-${at}`, role: "option", onclick: () => take(match) });
  }));
  highlight(0);
}

// `match` may be a promise, for Enter pressed before the list has caught up with the typing.
function take(match) {
  const { use } = picker;
  byId("search").close();
  byId("query").blur();
  inTurn(async () => {
    const taken = await match;
    await (taken ? use(taken.value) : say("Nothing matches.", true));
  });
}

function searchAgain() {
  Object.assign(picker, { moved: false, found: findLatest(picker.find, byId("query").value) });
  drawMatches();
}

// The box opens at once, without waiting its turn, so that what is typed next is never a command.
function openPicker(prompt, find, use, typed = "") {
  Object.assign(picker, { find, use, shown: [], held: false });
  byId("prompt").textContent = prompt;
  byId("query").value = typed;
  byId("matches").replaceChildren();
  byId("trouble").hidden = true;
  byId("search").showModal();
  byId("query").select();
  searchAgain();
}

function askFor({ field, title, prompt, values }, apply, typed) {
  const use = (value) => apply({ kind: field, value });
  if (field === "concept") return openPicker(prompt, conceptsFor, use);
  openPicker(prompt ?? title, values ? among(values) : asTyped, use, typed);
}

byId("query").addEventListener("input", searchAgain);

byId("query").addEventListener("keydown", (event) => {
  const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (event.isComposing || (!by && event.key !== "Enter")) return;
  event.preventDefault();
  if (!by) return take(picker.moved ? picker.shown[picker.at] : picker.found.then((found) => found?.[0]));
  picker.moved = picker.shown.length > 0;
  highlight(picker.at + by);
});

byId("matches").addEventListener("pointerdown", () => { picker.held = true; });
for (const release of ["pointerup", "pointercancel"]) {
  addEventListener(release, () => setTimeout(() => {
    picker.held = false;
    if (byId("search").open) drawMatches();
  }));
}

for (const dialog of document.querySelectorAll("dialog")) {
  dialog.querySelector(".close").addEventListener("click", () => dialog.close());
  dialog.addEventListener("mousedown", ({ clientX: x, clientY: y }) => {
    const box = dialog.getBoundingClientRect();
    if (x < box.left || x > box.right || y < box.top || y > box.bottom) dialog.close();
  });
}
