// Corrections that recur, offered as files for --lexicon and --terminology.
"use strict";

const FILES = { lexicon: "lexicon.toml", terminology: "terminology.csv" };

function correctionRow({ words, aspect, name, times, against, file }) {
  const box = Object.assign(element("input", ""), { type: "checkbox", checked: true, onchange: drawSaveButtons });
  Object.assign(box.dataset, { words, aspect, file });
  const evidence = `${times} times` + (against ? `, but not in ${counted(against, "other place")}` : "");
  return element("label", "", box, ` ${file === "lexicon" ? "The cue " : ""}“${words}” means `, element("b", "", name), " ",
    element("span", "quiet", evidence));
}

function drawSaveButtons() {
  for (const file of Object.keys(FILES)) {
    byId(`save-${file}`).disabled = !byId("corrections").querySelector(`[data-file=${file}]:checked`);
  }
}

async function openRecurring() {
  const { corrections } = await ask("corrections", {});
  byId("corrections").replaceChildren(...(corrections.length ? corrections.map(correctionRow) : ["None has recurred yet."]));
  drawSaveButtons();
  byId("recurring").showModal();
}

async function saveCorrections(file) {
  const unticked = [...byId("corrections").querySelectorAll("input:not(:checked)")];
  const made = await ask("corrections", { without: unticked.map(({ dataset }) => [dataset.words, dataset.aspect]) })
    .catch((error) => { byId("recurring").close(); throw error; });
  const href = URL.createObjectURL(new Blob([made[file] ?? ""], { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: FILES[file] }).click();
}

for (const file of Object.keys(FILES)) {
  byId(`save-${file}`).addEventListener("click", () => inTurn(() => saveCorrections(file)));
}
