// How each mode asks the service about a text, and shows the answer.
import { badge, card, cost, element, ending, isolated, marked, note, scroller, span } from "./elements.js";
import { inflectionTable } from "./tables.js";

const titled = (word, rows, none, mark) =>
  card(element("h2", {}, isolated(word), mark && badge(mark)), rows.length ? element("ol", {}, rows) : note(none));
const row = (value, ...parts) => element("li", {}, element("div", {}, ...parts), cost(value));
const output = (text) => (text === "" ? span("note", "the empty text") : element("bdi", { className: "output" }, text));
const outputRow = (found) => row(found.cost, output(found.output));
const doubted = (kind, text) => (kind ? element("span", { className: `doubt ${kind}`, title: kind }, text) : text);

function analysisRow(word, { lemma, tags, cost: value, pieces, gloss, guessed }, showTable) {
  const onclick = () => showTable(lemma, word);
  return row(value,
    isolated(pieces.map(({ text, stem }) => (stem ? text : ending(text)))),
    element("button", { className: "lemma", title: "Show its table", onclick }, isolated(lemma)),
    guessed && badge("guessed"),
    span("tags", !tags.includes("=") && tags !== gloss && element("code", {}, tags), gloss));
}

function analyzed({ results }, { text, showTable }) {
  const words = results.filter(({ analyses }) => analyses[0]?.tier !== "shape");
  const doubt = ({ analyses: [best] }) => (best ? best.guessed && "guessed" : "unknown");
  // Where the model knows a word, its guesses would only be noise.
  const kept = (analyses) => (analyses[0]?.guessed ? analyses.slice(0, 4) : analyses.filter((a) => !a.guessed));
  const distinct = [...new Map(words.map((one) => [one.word, one])).values()];
  return [
    words.length > 1 && card(marked(text, words, (word, own) => doubted(doubt(word), own))),
    distinct.map(({ word, analyses }) => titled(word,
      kept(analyses).map((analysis) => analysisRow(word, analysis, showTable)),
      "No analysis.", !analyses.length && "unknown")),
    !words.length && note("There is no word here, only numbers or signs."),
  ];
}

function reading({ lemma, upos, features }) {
  const all = features.split("|").filter((feature) => feature !== "_");
  return [isolated(lemma), " ", span("part", upos), span("tags", all.join(" "))];
}

const taggedWord = (word) => element("li", { className: "tagged" },
  element("h2", {}, isolated(word.word), !word.known && badge("guessed")),
  element("div", { className: "choice" }, reading(word)),
  word.upos !== "PUNCT" && word.rivals.map((rival) => element("div", { className: "rival" }, "or ", reading(rival))));

function corrected({ results, unknown }, { text }) {
  const changes = results.filter(({ word, suggestions }) => suggestions[0].output !== word);
  const left = unknown.filter(({ start, end }) => !changes.some((c) => c.start < end && start < c.end));
  const mark = ({ suggestions }, own) =>
    suggestions ? [element("del", {}, own), element("ins", {}, suggestions[0].output)] : doubted("unknown", own);
  const doubts = left.map((word) => ({ suggestions: [], ...results.find((r) => r.start === word.start), ...word }));
  return [
    card(marked(text, [...changes, ...left], mark)),
    !changes.length && !left.length && note("There is nothing to correct."),
    [...changes, ...doubts].sort((a, b) => a.start - b.start).map((one) => titled(one.word,
      one.suggestions.map(outputRow), "It is left as it is.", doubts.includes(one) && "unknown")),
  ];
}

const fieldsText = (fields) => Object.entries(fields)
  .map(([key, value]) => (typeof value === "object" ? `${key} { ${fieldsText(value)} }` : `${key}: ${value}`))
  .join(", ");

function normalized({ results: [{ input, output: said, rejected, tokens, outputs }] }) {
  if (rejected) return titled(input, [], "The grammar rejects this text, so it stays as it is.", "rejected");
  const letters = [...input];
  const written = ({ start, end }) => letters.slice(start, end).join("").trim();
  const changed = tokens.filter((token) => token.output !== written(token));
  const pair = (token, own) => span("pair", element("mark", {}, own), span("said", token.output ?? "?"));
  const line = (token) => element("tr", {},
    element("td", {}, isolated(written(token))),
    element("td", {}, span("part", token.class), span("tags", fieldsText(token.fields))),
    element("td", {}, isolated(token.output ?? "?")));
  const heads = ["Written", "Token", "Output"].map((name) => element("th", { scope: "col" }, name));
  return [
    card(element("div", { className: "prose output", dir: "auto" }, said)),
    changed.length > 0 && [
      card(marked(input, changed, pair)),
      scroller("Tokens", element("table", { className: "tokens" },
        element("thead", {}, element("tr", {}, heads)), element("tbody", {}, changed.map(line)))),
    ],
    outputs.length > 1 && titled("Alternatives", outputs.slice(1).map(outputRow)),
  ];
}

function scored({ results }) {
  return results.map(({ input, cost: total, tokens }) => {
    const words = input.trim().split(/\s+/);
    const line = ({ token, cost: value, order, unknown }, n) => row(value,
      unknown && words.length + 1 === tokens.length && isolated(words[n]),
      isolated(token), unknown ? badge("unknown") : span("note", `${order}-gram`),
      element("meter", { max: 15, value: value ?? 15, ariaHidden: "true" }));
    const perplexity = total === null ? "" : `, perplexity ${Math.exp(total / tokens.length).toFixed(1)}`;
    return titled(`Cost ${total?.toFixed(2) ?? "∞"}${perplexity}`, tokens.map(line));
  });
}

const lines = (text) => text.split("\n").filter((line) => line.trim());

const applying = (inverse) => ({
  label: inverse ? "Inverse" : "Forward",
  operation: "apply",
  prompt: inverse ? "An output, to find its inputs" : "Input",
  hint: `The best ${inverse ? "inputs" : "outputs"} of each line, with their costs.`,
  body: ({ text, key }) => ({ texts: lines(text), nbest: 10, inverse, key }),
  show: ({ results }) => results.map(({ input, outputs }) =>
    titled(input, outputs.map(outputRow), "The machine rejects this input.", !outputs.length && "rejected")),
});

// As in `walk+V+Past`, `walk<v><past>`, or with a tab before the tags.
export const lemmaAndTags = (text) => text.trim().match(/^(.[^+<[\t]*)(.*)$/s).slice(1).map((part) => part.trim());

export const VIEWS = {
  analyze: {
    label: "Analyze",
    prompt: "A word or a sentence to analyze",
    hint: "Best first, with endings marked. Choose a lemma for its table.",
    body: ({ text }) => ({ text, nbest: 12, explain: true }),
    show: analyzed,
  },
  inflect: {
    label: "Generate",
    prompt: "A lemma to inflect",
    hint: "Its forms, with endings marked.",
    body: ({ text, tags, complete }) => {
      const [lemma, own] = lemmaAndTags(text);
      return { lemma, tags: own || tags || null, complete, grids: true };
    },
    show: ({ results }, { text }) => results.length
      ? results.map((table) => inflectionTable(table))
      : titled(text, [], "The model has no such lemma, or it has no form with these tags.", "unknown"),
  },
  tag: {
    prompt: "Text to tag",
    hint: "Each word’s analysis in its sentence, and below it the rivals.",
    body: ({ text }) => ({ text, rivals: 2 }),
    show: ({ results }) => results.map(({ words }) =>
      card(element("ol", { className: "sentence", dir: "auto" }, words.map(taggedWord)))),
  },
  correct: {
    prompt: "Text to correct",
    hint: "Changes and unknown words are marked, with the suggestions for each below.",
    body: ({ text, lm }) => ({ text, nbest: 3, lm }),
    show: corrected,
  },
  pronounce: {
    prompt: "Words to pronounce",
    hint: "What the lexicon lists comes first, and then guesses.",
    body: ({ text }) => ({ text, nbest: 3 }),
    show: ({ results }) => results.map(({ word, pronunciations }) => titled(word,
      pronunciations.map(({ phones, cost: value, listed }) => row(value, isolated(phones), !listed && badge("guessed"))),
      "The model knows none of these letters.", !pronunciations.length && "unknown")),
  },
  score: {
    prompt: "Sentences to score, one on each line",
    hint: "The cost of each token; lower is likelier.",
    body: ({ text }) => ({ texts: lines(text), tokens: true }),
    show: scored,
  },
  normalize: {
    prompt: "Text to normalize",
    hint: "The output, and then each token that changes with what it becomes.",
    body: ({ text }) => ({ text, nbest: 4, explain: true }),
    show: normalized,
  },
  apply: applying(false),
  inverse: applying(true),
};
