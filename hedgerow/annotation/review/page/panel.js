// The panel of buttons. They never move: each kind of mark gives the same ones its own meanings.
"use strict";

const SIDE = { field: "side", title: "Side", values: ["left", "right", "both", ""] };
const SITE = { field: "site", title: "Site", prompt: "Where in the body?" };
// A field with `values` steps through them. One with a `prompt` is typed.
const LAYERS = {
  findings: {
    field: "grade",
    choices: ["confirmed", "likely", "possible", "unlikely", "excluded", "hypothetical"],
    keys: {
      c: { field: "concept", title: "Concept", prompt: "Find a concept by name or identifier" },
      e: { field: "experiencer", title: "Who", values: ["patient", "other"] },
      t: { field: "temporality", title: "When", values: ["recent", "historical", "resolved"] },
      s: SIDE,
      w: SITE,
      z: { field: "size", title: "Size", prompt: "The largest dimension, such as 8 mm or 1.2 cm" },
      b: { field: "onset", title: "Onset", prompt: "When it began: 2020, 2020-01, 2020-01-15 or 3 weeks ago" },
      i: { field: "icd10", title: "ICD-10", prompt: "The ICD-10-CM code, such as K57.30" },
      h: { field: "hpo", title: "HPO", prompt: "The HPO identifier, such as HP:0002090" },
    },
  },
  medicines: {
    field: "state",
    choices: ["taking", "stopped", "given", "allergy", "other"],
    keys: {
      c: { field: "name", title: "Medicine", prompt: "The generic name. Join a combination's with +" },
      e: { field: "dose", title: "Dose", prompt: "The dose, as stated" },
    },
  },
  plans: {
    field: "kind",
    choices: ["test", "procedure", "referral", "visit"],
    keys: {
      c: { field: "what", title: "Plan", prompt: "What is to be done?" },
      e: { field: "conditional", title: "Only if needed", values: ["yes", ""] },
      t: { field: "days", title: "Within", prompt: "The upper end of the interval, such as 90 or 3 months" },
      s: SIDE,
      w: SITE,
      z: { field: "cancelled", title: "Cancelled", values: ["yes", ""] },
      b: { field: "due", title: "Due", prompt: "The date it is due, such as 2025-06 or 2025-06-15" },
    },
  },
};
const ASPECTS = { presence: "whether it is there at all", experiencer: "who has it", temporality: "the time" };

function valueOf(mark, field) {
  const value = mark[field];
  if (value === null || value === undefined) return "";
  if (typeof value === "boolean") return value ? "yes" : "";
  if (field === "concept") return mark.label ? `${mark.label} (${value})` : value;
  if (field === "onset" || field === "due") return value.date ?? ("days_ago" in Object(value) ? `${value.days_ago} days ago` : value.text ?? value);
  return { size: `${value} mm`, days: `${value} days` }[field] ?? String(value);
}

function sourceOf(mark) {
  if (mark.votes) return "Disputed. Take a side below the letter, or set it here.";
  const { rules, transformer } = mark.opinions ?? {};
  const who = mark.by === "model" ? "the model" : mark.by ?? "someone unnamed";
  return `Labelled by ${who}${mark.open && mark.uncertain ? ", which is unsure of it" : ""}.` +
    (rules ? ` Rules: ${rules}. Transformer: ${transformer}.` : "");
}

function voteButton(vote, at, disputed) {
  const side = { ...vote, layer: disputed.layer };
  const fields = new Set([LAYERS[side.layer].keys.c.field, ...disputed.inDispute]);
  const details = Object.values(LAYERS[side.layer].keys).filter(({ field, values }) => fields.has(field) && !values);
  const said = "start" in vote
    ? [describe(side), `“${vote.text}”`, ...details.map(({ field }) => valueOf(side, field) || `no ${field}`)].join(", ")
    : "no finding here";
  const who = vote.left_by ? [element("b", "", "The model"), ` (not reviewed in ${vote.left_by}’s set)`] : [element("b", "", vote.by)];
  const button = element("button", "", element("kbd", "", `⇧${at + 1}`), " ", ...who, `: ${said}`);
  button.dataset.key = `Vote${at + 1}`;
  return button;
}

function drawDispute(mark) {
  byId("dispute").hidden = !mark?.votes;
  const aspects = (mark?.inDispute ?? []).map((name) => ASPECTS[name] ?? `the ${name}`);
  byId("differing").textContent = `The label sets differ on ${aspects.join(", and ")}.`;
  byId("votes").replaceChildren(...(mark?.votes ?? []).map((vote, at) => voteButton(vote, at, mark)));
}

// `mark` has the values to show, and `allows` says which fields can be changed.
function drawPanel({ mark, words, source, accept, allows }) {
  const { field, choices, keys } = LAYERS[mark?.layer ?? "findings"];
  const isDisputed = (name) => Boolean(mark?.inDispute?.includes(name));
  byId("words").textContent = byId("words").title = words;
  byId("source").textContent = byId("source").title = source;
  byId("accept").lastChild.textContent = accept;
  byId("grades").classList.remove("asked");
  [...byId("grades").children].forEach((button, at) => {
    button.classList.toggle("unused", !choices[at]);
    button.disabled = !allows(field);
    button.lastChild.textContent = choices[at] ?? "";
    button.dataset.grade = field === "grade" ? choices[at] : "";
    button.dataset.layer = mark?.layer ?? "";
    button.setAttribute("aria-pressed", Boolean(mark) && choices[at] === category(mark) && !isDisputed(field));
  });
  for (const button of byId("fields").children) {
    const own = keys[button.dataset.key];
    const [, title, value] = button.children;
    button.classList.toggle("unused", !own);
    button.disabled = !own || !allows(own.field);
    title.textContent = own?.title ?? "";
    value.textContent = button.title = own && mark ? (isDisputed(own.field) ? "≠ " : "") + valueOf(mark, own.field) : "";
  }
}

function drawPanelFor(letter, mark) {
  const idle = letter.tally.finished ? "This letter is finished" : letter.marks.length ? "Anything missed?" : "No findings";
  drawDispute(mark);
  drawPanel({
    mark,
    words: mark?.text ?? idle,
    source: mark ? sourceOf(mark) : "Select words and press a to add a finding.",
    accept: mark ? "Accept" : "Finish letter",
    allows: () => Boolean(mark),
  });
}
