// Where you are. It is kept in the address for a reload, and by the server for a restart.
// An address holds numbers alone, since a browser keeps it in its history.
"use strict";

const kept = { address: null, page: null };
const tellServer = latestOnly((number, place) => ask(`letters/${number}/place`, { place }).catch(() => {}));
const pageNow = () => `${state.view} ${state.view === "letter" ? state.letter.number : group.key}`;

function keepPlace() {
  const mark = chosen();
  const place = (mark ? `${mark.layer}=${mark.start}-${mark.end}` : "findings=none") + (state.byDoubt ? "&order=doubt" : "");
  const address = `#letter=${state.letter.number + 1}&${place}`;
  if (address === kept.address && pageNow() === kept.page) return;
  tellServer(state.letter.number, place);
  const entry = { view: state.view, group: { key: group.key, name: group.name } };
  try {
    history[kept.page && kept.page !== pageNow() ? "pushState" : "replaceState"](entry, "", address);
    Object.assign(kept, { address, page: pageNow() });
  } catch {
    // A browser refuses changes that come too fast, as when a key is held. The next move tries again.
  }
}

function pickFrom(place) {
  const layer = Object.keys(LAYERS).find((name) => place.has(name));
  if (!layer) return nextOpen;
  const [start, end] = place.get(layer).split("-").map(Number);
  return sameAs({ layer, start, end });
}

async function goToAddress() {
  const { start, place: saved } = document.body.dataset;
  const [asked, entry] = [new URLSearchParams(location.hash.slice(1)), history.state];
  const place = asked.has("letter") ? asked : new URLSearchParams(saved);
  const isFirst = !state.letter;
  kept.page = null;
  try {
    await openLetter(asked.has("letter") ? asked.get("letter") - 1 : start, pickFrom(place));
  } catch {
    if (isFirst) await openLetter(start);
    return say("There is no such letter.", true);
  }
  if (isFirst) await takeUpOrder(place, asked);
  if (entry && entry.view !== "letter") await openView(entry.view, entry.group);
}

// Disputes come first in a settling that has just begun, or that has new ones.
async function takeUpOrder(place, asked) {
  const { notice } = document.body.dataset;
  const toDisputes = state.letter.progress.disputed > 0 && !asked.has("letter") && (!place.size || notice !== "");
  setOrder(place.has("order") || toDisputes);
  if (toDisputes) await moveOn();
  if (byId("notice").hidden) announce(notice || (state.letter.nextUnfinished === null ? workLeft() : ""));
}

addEventListener("popstate", () => inTurn(goToAddress));
