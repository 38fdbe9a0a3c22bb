// The list of letters. It loads beside the keys, so that no key waits for it.
"use strict";

const MOST_HIGHLIGHTS = 200;
const letterList = { show: "all", page: null };

function badgeFor({ finished, disputed, findings, checked }) {
  if (disputed) return element("span", "badge disputed", `≠ ${disputed} disputed`);
  if (finished) return element("span", "badge finished", "✓ finished");
  return element("span", "badge unfinished", findings > checked ? `${findings - checked} to check` : "unfinished");
}

function letterRow({ number, id, tally, found }) {
  const link = element("a", "", element("span", "title", id), badgeFor(tally));
  if (found) link.append(element("span", "excerpt", found.before[0].slice(-14), element("mark", "", found.text), ...found.after));
  link.dataset.number = number;
  return Object.assign(link, { href: `#letter=${number + 1}`, title: id });
}

// The searched words in the open letter. A highlight adds no element, so it moves no offset.
function highlightFound() {
  const walker = document.createTreeWalker(byId("letter"), NodeFilter.SHOW_TEXT);
  let passed = 0;
  walker.nextNode();
  const point = (offset) => {
    while (offset > passed + walker.currentNode.length) passed += walker.currentNode.length, walker.nextNode();
    return [walker.currentNode, offset - passed];
  };
  const ranges = matchesOf(byId("find-letter").value, state.letter.text).slice(0, MOST_HIGHLIGHTS).map(({ 0: match, index }) => {
    const range = new Range();
    range.setStart(...point(index));
    range.setEnd(...point(index + match.length));
    return range;
  });
  CSS.highlights?.set("found", new Highlight(...ranges));
  return ranges;
}

// Opens a letter at the searched words, with their finding chosen, or none if they are not one.
async function visitFound(number) {
  await visit(number);
  const [[place], [range]] = [placesOf(byId("find-letter").value), highlightFound()];
  if (!place) return;
  choose(state.letter.marks.findIndex((mark) => overlap(mark, place.value)));
  const frame = byId("letter").getBoundingClientRect();
  byId("letter").scrollTop += range.getBoundingClientRect().top - frame.top - frame.height / 2;
}

function markCurrent() {
  for (const row of byId("letters").children) {
    const isOpen = Number(row.dataset.number) === state.letter.number;
    if (isOpen && row.ariaCurrent !== "true") row.scrollIntoView({ block: "nearest" });
    row.setAttribute("aria-current", isOpen);
  }
}

const listLetters = latestOnly(async (offset) => {
  const asked = { query: byId("find-letter").value, show: letterList.show, near: state.letter.number, offset };
  const page = await ask("letters", asked).catch((error) => say(error.message, true));
  if (!page) return;
  letterList.page = page;
  const last = page.offset + page.letters.length;
  byId("letters").replaceChildren(...page.letters.map(letterRow));
  byId("letters").scrollTop = 0;
  byId("stretch").textContent = page.total ? `${count(page.offset + 1)}–${count(last)} of ${count(page.total)}` : "No letter matches";
  byId("earlier").disabled = !page.offset;
  byId("later").disabled = last >= page.total;
  markCurrent();
});

function markInList({ number, tally }) {
  const row = byId("letters").querySelector(`[data-number="${number}"]`);
  row?.querySelector(".badge").replaceWith(badgeFor(tally));
  markCurrent();
  if (!row && !byId("find-letter").value && letterList.followed !== number) listLetters();
  letterList.followed = number;
}

byId("earlier").addEventListener("click", () => listLetters(letterList.page.offset - letterList.page.size));
byId("later").addEventListener("click", () => listLetters(letterList.page.offset + letterList.page.size));
byId("find-letter").addEventListener("input", () => (listLetters(), highlightFound()));

byId("find-letter").addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter") return;
  target.blur();
  inTurn(async () => {
    await listLetters();
    const [first] = letterList.page.letters;
    await (first ? visitFound(first.number) : say("No letter matches.", true));
  });
});

byId("shown-letters").addEventListener("click", ({ target }) => {
  if (!target.dataset.show) return;
  letterList.show = target.dataset.show;
  pressOnly(byId("shown-letters").children, (button) => button === target);
  listLetters();
});

byId("letters").addEventListener("click", (event) => {
  const row = event.target.closest("a");
  if (!row || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  row.blur();
  inTurn(() => visitFound(Number(row.dataset.number)));
});

byId("number").addEventListener("change", ({ target }) => {
  const number = Math.trunc(Number(target.value)) - 1;
  target.blur();
  inTurn(() => visit(Math.max(0, Math.min(number, state.letter.progress.letters - 1))));
});
