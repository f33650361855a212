import { cost, element, ending, isolated } from "./elements.js";
import { describe, inflectionTable } from "./tables.js";

const page = Object.fromEntries([...document.querySelectorAll("[id]")].map((node) => [node.id, node]));
const PAUSE_MS = 120;
let models = [];
let token = "";
let timer;
const requests = {};

const model = () => models.find(({ name }) => name === page.model.value);

function say(message, isError = false) {
  page.status.textContent = message;
  page.status.className = isError ? "error" : "";
}

// A request takes the place of the last one of its kind, so that no late answer is shown.
async function ask(kind, path, body) {
  requests[kind]?.abort();
  const { signal } = (requests[kind] = new AbortController());
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  try {
    const options = body && { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(`v1/models${path}`, { headers, signal, ...options });
    const answer = await response.json();
    page.login.hidden = response.status !== 401;
    if (response.ok) return answer;
    say(response.status === 401 ? "Enter the service’s token above." : answer.error.message, true);
  } catch {
    if (!signal.aborted) say("The service does not answer.", true);
  }
  return signal.aborted ? undefined : null;
}

const askModel = (kind, operation, body) =>
  ask(kind, `/${encodeURIComponent(page.model.value)}/${operation}`, body);

const card = (...children) => element("article", { className: "card" }, ...children);
const titled = (word, rows, none) =>
  card(element("h2", {}, isolated(word)), rows.length ? element("ol", {}, rows) : note(none));
const note = (text) => element("p", { className: "note" }, text);
const row = (value, ...parts) => element("li", {}, element("div", {}, ...parts), cost(value));
const outputRow = (found) => row(found.cost, element("bdi", { className: "output" }, found.output));

async function showTable(lemma, word) {
  const known = await askModel("table", "inflect", { lemma, known: [word.toLowerCase()] });
  const answer = known && !known.results.length ? await askModel("table", "inflect", { lemma }) : known;
  if (!answer) return;
  const tables = answer.results.flatMap((table) => inflectionTable(table, word));
  page.table.replaceChildren(...(tables.length ? tables : [note("The model has no table for this lemma.")]));
  const isBeside = page.table.offsetLeft > page.text.offsetLeft + page.text.offsetWidth;
  page.table.focus({ preventScroll: isBeside && page.table.getBoundingClientRect().top >= 0 });
}

function analysisRow(word, { lemma, tags, cost: value, pieces }) {
  const onclick = () => showTable(lemma, word);
  return row(value,
    isolated(pieces.map(({ text, stem }) => (stem ? text : ending(text)))),
    element("button", { className: "lemma", title: "Show its table", onclick }, isolated(lemma)),
    element("span", { className: "tags", title: tags }, describe(tags)));
}

const taggedRow = ({ lemma, upos, features, known }) => element("li", {}, element("div", {},
  isolated(lemma),
  element("span", { className: "tags" }, [upos, ...features.split("|").filter((f) => f !== "_")].join(" ")),
  known === false ? element("span", { className: "note" }, "guessed") : ""));

function difference(text, corrections) {
  const letters = [...text]; // Offsets count code points, and JavaScript's strings do not.
  const parts = [];
  let last = 0;
  for (const { word, start, end, suggestions: [{ output }] } of corrections) {
    if (output === word) continue;
    parts.push(letters.slice(last, start).join(""), element("del", {}, word), element("ins", {}, output));
    last = end;
  }
  return element("div", { className: "prose", dir: "auto" }, parts, letters.slice(last).join(""));
}

const isWord = ({ analyses }) => !["PUNCT", "SYM", "NUM"].includes(analyses[0]?.tags);

const VIEWS = {
  analyze: {
    prompt: "A word or a sentence to analyze",
    hint: "Best first, with endings marked. Choose a lemma for its table.",
    body: { nbest: 4, explain: true },
    show: ({ results }) => results.filter(isWord).map(({ word, analyses }) =>
      titled(word, analyses.map((analysis) => analysisRow(word, analysis)), "No analysis.")),
  },
  tag: {
    prompt: "Text to tag",
    hint: "Each word’s analysis in this sentence, and then its rivals.",
    body: { rivals: 2 },
    show: ({ results }) => results.flatMap(({ words }) => words).filter(({ upos }) => upos !== "PUNCT")
      .map((word) => titled(word.word, [word, ...word.rivals].map(taggedRow))),
  },
  correct: {
    prompt: "Text to correct",
    hint: "Changes are marked, with the suggestions for each below.",
    body: { nbest: 3 },
    show: ({ results }, text) => [
      card(difference(text, results)),
      ...results.filter(({ word, suggestions }) => suggestions[0].output !== word)
        .map(({ word, suggestions }) => titled(word, suggestions.map(outputRow))),
    ],
  },
  pronounce: {
    prompt: "Words to pronounce",
    hint: "What the lexicon lists comes first, and then guesses.",
    body: { nbest: 3 },
    show: ({ results }) => results.map(({ word, pronunciations }) =>
      titled(word, pronunciations.map(({ phones, cost: value, listed }) =>
        row(value, isolated(phones), listed ? "" : element("span", { className: "note" }, "guessed"))),
      "The model knows none of these letters.")),
  },
  score: {
    prompt: "A sentence to score",
    hint: "The cost of each token; lower is likelier.",
    body: { tokens: true },
    show: ({ results: [found] }) => [titled(`Cost ${found.cost?.toFixed(2)}`, found.tokens.map((t) =>
      row(t.cost, isolated(t.token), element("span", { className: "note" }, `${t.order}-gram`))))],
  },
  normalize: {
    prompt: "Text to normalize",
    hint: "The text as it is said, and its alternatives.",
    body: { nbest: 5 },
    show: ({ results: [{ input, outputs }] }) =>
      [titled(input, outputs.map(outputRow), "The grammar rejects this text.")],
  },
  apply: {
    prompt: "Input",
    hint: "The best outputs, with their costs.",
    body: { nbest: 10 },
    show: ({ results: [{ input, outputs }] }) =>
      [titled(input, outputs.map(outputRow), "The machine rejects this input.")],
  },
};

async function update() {
  if (!model()) return;
  const [operation] = model().operations;
  const view = VIEWS[operation];
  const text = page.text.value;
  page.prompt.textContent = view.prompt;
  history.replaceState(null, "", `#${new URLSearchParams({ model: page.model.value, text })}`);
  if (!text.trim()) {
    requests.text?.abort();
    page.results.replaceChildren();
    return say("Results appear as you type.");
  }
  const key = operation === "apply" && page.key.value ? { key: page.key.value } : {};
  const answer = await askModel("text", operation, { text, ...view.body, ...key });
  if (answer === undefined) return;
  page.results.replaceChildren(...(answer ? view.show(answer, text) : []));
  if (answer) say(view.hint);
}

function chooseModel() {
  const { keys, operations } = model();
  page["key-label"].hidden = !keys.length || operations[0] !== "apply";
  page.key.replaceChildren(new Option("all in turn", ""), ...keys.map((key) => new Option(key)));
  requests.table?.abort();
  page.table.replaceChildren();
  update();
}

async function start() {
  const answer = await ask("models", "");
  if (!answer) return page.login.hidden || page.token.focus();
  ({ models } = answer);
  const linked = new URLSearchParams(location.hash.slice(1));
  page.model.replaceChildren(...models.map(({ name, kind }) =>
    new Option(`${name} (${kind})`, name, false, name === linked.get("model"))));
  page.text.value ||= linked.get("text") ?? "";
  page.text.focus();
  chooseModel();
}

page.text.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(update, PAUSE_MS);
});
page.model.addEventListener("change", chooseModel);
page.key.addEventListener("change", update);
page.table.addEventListener("keydown", ({ key }) => key === "Escape" && page.text.focus());
page.login.addEventListener("submit", (event) => {
  event.preventDefault();
  token = page.token.value.trim();
  start();
});
start();
