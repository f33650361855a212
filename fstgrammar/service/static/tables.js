// Lays out forms as a grammar does: a section for each mood, a table for each tense, persons or
// cases down the side, and numbers across. Tags that it does not know name tables of their own.
import { element, ending, isolated } from "./elements.js";

const FEATURES = {
  row: {
    1: "1st", 2: "2nd", 3: "3rd", nom: "nominative", acc: "accusative", gen: "genitive",
    dat: "dative", abl: "ablative", loc: "locative", ins: "instrumental", voc: "vocative",
    ess: "essive", prt: "partitive",
  },
  column: { sg: "singular", du: "dual", pl: "plural" },
  section: { ind: "indicative", sbjv: "subjunctive", imp: "imperative", cond: "conditional" },
  other: {
    prs: "present", pst: "past", fut: "future", ipfv: "imperfective", pfv: "perfective",
    prf: "perfect", nfin: "infinitive", "v.ptcp": "participle", "v.cvb": "converb", v: "verb",
    n: "noun", adj: "adjective", masc: "masculine", fem: "feminine", neut: "neuter",
    neg: "negative", act: "active", pass: "passive", def: "definite", indf: "indefinite",
  },
};
const KEYS = { person: "row", case: "row", number: "column", mood: "section" };

function feature(tag) {
  const [key, value] = tag.includes("=") ? tag.split("=") : ["", tag];
  for (const [place, names] of Object.entries(FEATURES)) {
    const short = value.toLowerCase();
    if (Object.hasOwn(names, short)) return { place, name: names[short] };
    if (Object.values(names).includes(short)) return { place, name: short };
  }
  return { place: Object.hasOwn(KEYS, key) ? KEYS[key] : "other", name: value };
}

const split = (tags) => tags.split(/[;|]/).filter(Boolean);

export const describe = (tags) => split(tags).map((tag) => feature(tag).name).join(" · ");

function groups(items, key) {
  const found = new Map();
  for (const item of items) found.set(item[key], [...(found.get(item[key]) ?? []), item]);
  return found;
}

function placed(forms) {
  const shared = split(forms[0].tags).filter((tag) => forms.every((f) => split(f.tags).includes(tag)));
  return forms.map(({ form, tags }) => {
    const features = split(tags).filter((tag) => !shared.includes(tag)).map(feature);
    const at = (place) =>
      features.filter((f) => f.place === place && f.name !== "verb").map((f) => f.name).join(" ");
    const cell = { form, section: at("section"), table: at("other"), row: at("row"), column: at("column") };
    // A form without a person or a case, such as an infinitive, is a row of one list.
    const name = [cell.table, cell.column].filter(Boolean).join(" ");
    return cell.row ? cell : { ...cell, table: "", row: name, column: "" };
  });
}

function sharedStart(words) {
  const [first, ...rest] = words.map((word) => [...word]);
  const size = first.findIndex((letter, i) => rest.some((word) => word[i] !== letter));
  return first.slice(0, size < 0 ? undefined : size).join("");
}

function grid(title, cells, show) {
  const numbers = Object.values(FEATURES.column);
  const columns = [...groups(cells, "column").keys()].sort((a, b) => numbers.indexOf(a) - numbers.indexOf(b));
  const rows = [...groups(cells, "row")];
  if (rows.every(([name]) => /^\d/.test(name))) rows.sort(([a], [b]) => a.localeCompare(b));
  const heads = columns.map((name) => element("th", { scope: "col" }, name));
  const line = ([name, some]) =>
    element("tr", {}, element("th", { scope: "row" }, name), columns.map((column) =>
      element("td", {}, some.filter((cell) => cell.column === column).map((cell) => show(cell.form)))));
  return element("table", {},
    title !== "" && element("caption", {}, title),
    columns.some(Boolean) && element("thead", {}, element("tr", {}, element("td", {}), heads)),
    element("tbody", {}, rows.map(line)));
}

export function inflectionTable({ lemma, forms, tier }, word) {
  const stem = sharedStart([lemma, ...forms.map(({ form }) => form)]);
  const show = (form) => {
    const parts = stem ? [stem, ending(form.slice(stem.length))] : [form];
    return isolated(form.toLowerCase() === word.toLowerCase() ? element("mark", {}, parts) : parts);
  };
  const isGuess = ["guessed", "constrained", "unconstrained"].includes(tier);
  return [
    element("h2", {}, isolated(lemma)),
    isGuess && element("p", { className: "note" }, "The model has not seen this lemma; the table is its guess."),
    ...[...groups(placed(forms), "section")].flatMap(([section, cells]) => [
      element("h3", {}, section || "forms"),
      element("div", { className: "forms" },
        [...groups(cells, "table")].map(([title, some]) => grid(title, some, show))),
    ]),
  ].filter(Boolean);
}
