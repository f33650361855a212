// Shows the grids in which the service has laid out a lemma's forms.
import { badge, count, element, ending, isolated, note, scroller } from "./elements.js";

const MOST_GRIDS = 60;
const MOST_ROWS = 300;

// The longest start of the lemma that most forms have. One letter is no stem.
function stemOf(lemma, forms) {
  const letters = [...lemma];
  for (let size = letters.length; size > 1; size -= 1) {
    const stem = letters.slice(0, size).join("");
    if (forms.filter((form) => hasStem(form, stem)).length >= 0.8 * forms.length) return stem;
  }
  return "";
}

// An accent stays with its letter.
const hasStem = (form, stem) => form.startsWith(stem) && !/^\p{M}/u.test(form.slice(stem.length));

function grid({ title, rows, columns, cells }, show) {
  const heads = columns.map((name) => element("th", { scope: "col" }, name));
  const isNamed = rows.some(Boolean);
  const line = (name, n) => element("tr", {},
    isNamed && element("th", { scope: "row" }, name),
    cells[n].map((forms) => element("td", {}, forms.length ? forms.map(show) : "–")));
  return scroller(title || "Forms", element("table", {},
    title !== "" && element("caption", {}, title),
    columns.some(Boolean) && element("thead", {}, element("tr", {}, isNamed && element("td", {}), heads)),
    element("tbody", {}, rows.slice(0, MOST_ROWS).map(line))));
}

// `word` is the form that was analyzed, which is highlighted.
export function inflectionTable({ lemma, forms, grids, guesses }, word = "") {
  const all = forms.map(({ form }) => form);
  const [stem, guessed] = [stemOf(lemma, all), new Set(guesses)];
  const isAllGuessed = all.every((form) => guessed.has(form));
  const isWord = (form) => form.toLowerCase() === word.toLowerCase();
  const show = (form) => {
    const parts = stem && hasStem(form, stem) ? [stem, ending(form.slice(stem.length))] : [form];
    const shown = isWord(form) ? element("mark", {}, parts) : parts;
    return isolated(shown, !isAllGuessed && guessed.has(form) && element("sup", { title: "guessed" }, "?"));
  };
  // Of a word with thousands of forms, the grids with the fewest tags are shown.
  const size = ({ title, rows }) => Math.max(...rows.slice(0, MOST_ROWS).map((row) => `${title} ${row}`.split(" ").length));
  const simplest = [...grids].sort((a, b) => size(a) - size(b)).slice(0, MOST_GRIDS);
  const shown = grids.length > MOST_GRIDS ? simplest : grids;
  const isCut = shown.length < grids.length || grids.some(({ rows }) => rows.length > MOST_ROWS);
  const sections = [...new Set(shown.map(({ section }) => section))];
  return [
    element("h2", {}, isolated(lemma), isAllGuessed && badge("guessed")),
    guessed.size > 0 && note(isAllGuessed
      ? "The model has not seen these forms, so the table is its guess." : "A form with ? is a guess."),
    isCut && note(`Only some of ${count(forms.length, "form")} are shown. Give tags under Generate to see others.`),
    sections.map((name) => [
      name !== "" && element("h3", {}, name),
      element("div", { className: "forms" },
        shown.filter(({ section }) => section === name).map((one) => grid(one, show))),
    ]),
  ];
}
