import { ask, cancel, onLogin, routeOf } from "./api.js";
import { element, fill, isolated, note, page, span } from "./elements.js";
import { showPicture, showTrace, watch } from "./project.js";
import { inflectionTable } from "./tables.js";
import { VIEWS, lemmaAndTags } from "./views.js";

const PAUSE_MS = 120;
let models = [];
let mode;
let isWatching = false;
let shownTable;
let timer;

const model = () => models.find(({ name }) => name === page.model.value);
const key = () => (page["key-label"].hidden ? null : page.key.value || null);

function say(message, isError = false) {
  page.status.textContent = message;
  page.status.className = isError ? "error" : "";
}

function modesOf({ operations: [first] }) {
  if (first === "analyze") return ["analyze", "inflect", ...(isWatching ? ["apply", "inverse"] : [])];
  return first === "apply" ? ["apply", "inverse"] : [first];
}

// Whether the mode reads what the model's machine writes.
function isInverse() {
  if (mode !== "analyze" && mode !== "inflect") return mode === "inverse";
  return (mode === "analyze") === (model().reads === "analyses");
}

function examples() {
  const { examples: first, inverse_examples: second } = model().examples_by_key?.[key()] ?? model();
  if (!model().reads || !VIEWS[mode].operation) return mode === "inflect" || mode === "inverse" ? second : first;
  return isInverse() === (model().reads === "analyses") ? first : [];
}

async function showTable(lemma, word, takesFocus = true) {
  const inflect = (body) => ask("table", routeOf(model().name, "inflect"), { lemma, grids: true, ...body });
  let found = {};
  for (const known of [[word], [word.toLowerCase()], []]) {
    found = await inflect({ known });
    if (!found.answer || found.answer.results.length) break;
  }
  if (found.error) say(found.error, true);
  if (!found.answer) return;
  shownTable = [lemma, word];
  const tables = found.answer.results.map((table) => inflectionTable(table, word));
  fill(page.table, tables.length ? tables : note("The model has no table for this lemma."));
  const isBeside = page.table.offsetLeft > page.text.offsetLeft + page.text.offsetWidth;
  if (takesFocus) page.table.focus({ preventScroll: isBeside && page.table.getBoundingClientRect().top >= 0 });
}

function hideTable() {
  cancel("table");
  shownTable = undefined;
  fill(page.table);
}

// One word or line goes through the rules. A lemma does so only with its tags.
function traced(text) {
  const line = text.split("\n").findLast((one) => one.trim()) ?? "";
  if (mode === "analyze") return line.trim().split(/\s+/).at(-1);
  if (mode === "inflect") return line && lemmaAndTags(line)[1] ? line.trim() : "";
  return VIEWS[mode].operation && !key() ? line : "";
}

async function update() {
  clearTimeout(timer);
  if (!model()) return;
  const [view, { name }, text] = [VIEWS[mode], model(), page.text.value];
  const tags = page["tags-label"].hidden ? "" : page.tags.value.trim();
  const link = Object.entries({ model: name, mode, key: key(), text, tags }).filter(([, value]) => value);
  history.replaceState(null, "", `#${new URLSearchParams(link)}`);
  if (isWatching) showTrace(name, traced(text), isInverse(), mode === "analyze");
  if (!text.trim()) {
    cancel("text");
    fill(page.results);
    return say("Results appear as you type.");
  }
  const body = view.body({ text, tags, key: key(), lm: page.lm.value || null, complete: page.complete.checked });
  const { answer, error } = await ask("text", routeOf(name, view.operation ?? mode), body);
  if (!answer && !error) return;
  fill(page.results, answer && view.show(answer, { text, showTable }));
  say(error ?? view.hint, !answer);
}

function tryText(text) {
  page.text.value = text;
  hideTable();
  update();
}

function showMode() {
  const scorers = models.filter(({ kind }) => kind === "ngram").map(({ name }) => name);
  const chosen = page.lm.value;
  fill(page.lm, new Option("no language model", ""), scorers.map((name) => new Option(name, name, false, name === chosen)));
  page["lm-label"].hidden = mode !== "correct" || !scorers.length;
  page["tags-label"].hidden = mode !== "inflect";
  page["complete-label"].hidden = mode !== "inflect" || model().kind !== "morphology";
  page["key-label"].hidden = !model().keys.length || !VIEWS[mode].operation;
  page.prompt.textContent = VIEWS[mode].prompt;
  document.body.dataset.mode = mode;
  const buttons = examples().map((text) => element("button", { onclick: () => tryText(text) }, isolated(text)));
  fill(page.examples, buttons.length > 0 && span("note", "Try"), buttons);
  page.picture.hidden = mode === "inflect";
  if (isWatching) showPicture(model().name, key());
  update();
}

// The best result of one direction is where the other starts.
function turn(next) {
  const first = page.results.querySelector(mode === "analyze" ? ".lemma" : "li .output, td bdi");
  const isOpposite = Boolean(VIEWS[mode].operation) === Boolean(VIEWS[next].operation);
  if (first && isOpposite) page.text.value = first.textContent;
  mode = next;
  hideTable();
  showMode();
}

function showModel(wantedMode, wantedKey) {
  const modes = modesOf(model());
  mode = modes.includes(wantedMode) ? wantedMode : modes[0];
  page.about.textContent = model().description;
  const choice = (value) => element("label", {},
    element("input", { type: "radio", name: "mode", value, checked: value === mode, onchange: () => turn(value) }),
    VIEWS[value].label);
  fill(page.modes, modes.length > 1 && modes.map(choice));
  fill(page.key, new Option("all in turn", ""), model().keys.map((k) => new Option(k, k, false, k === wantedKey)));
  showMode();
}

function tryTest(name, test) {
  page.model.value = name;
  if (!model()) return;
  page.text.value = test.input;
  hideTable();
  showModel(test.inverse ? "inverse" : "apply", test.key);
  page.text.focus();
}

// The address holds the model, the mode and the text, so it can be kept or sent to someone.
async function load() {
  const { answer, error } = await ask("models", "v1/models");
  if (!model()) fill(page.about);
  if (error) say(error, true);
  if (!answer) return page.login.hidden || page.token.focus();
  if (answer.watching && !isWatching) watch(load, tryTest);
  ({ models, watching: isWatching } = answer);
  const linked = new URLSearchParams(location.hash.slice(1));
  // A project's last target is usually what the others are for.
  const wanted = models.find(({ name }) => name === linked.get("model")) ?? models.at(isWatching ? -1 : 0);
  fill(page.model, models.map((one) => new Option(`${one.name} (${one.kind})`, one.name, false, one === wanted)));
  if (!wanted) return say(isWatching ? "Nothing is built yet." : "No model could be loaded.");
  page.text.value ||= linked.get("text") ?? "";
  page.tags.value ||= linked.get("tags") ?? "";
  showModel(linked.get("mode"), linked.get("key"));
  if (shownTable) showTable(...shownTable, false);
}

for (const field of [page.text, page.tags]) {
  field.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(update, PAUSE_MS);
  });
}
page.model.addEventListener("change", () => {
  hideTable();
  fill(page.trace);
  page.tags.value = "";
  // An example of one model means nothing to the next, but the user's own text stays.
  if ([...page.examples.children].some((button) => button.textContent === page.text.value)) page.text.value = "";
  showModel();
});
page.key.addEventListener("change", showMode);
for (const option of [page.lm, page.complete]) option.addEventListener("change", update);
page.table.addEventListener("keydown", (event) => event.key === "Escape" && page.text.focus());
addEventListener("hashchange", () => {
  page.text.value = page.tags.value = "";
  hideTable();
  load();
});
onLogin(() => {
  page.text.focus();
  load();
});
load();
