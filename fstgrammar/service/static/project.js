// What `fstc serve --watch` adds: the build, the tests, the trace and the picture.
import { ask, cancel, routeOf } from "./api.js";
import { badge, card, cost, count, element, fill, isolated, note, page, scroller, span } from "./elements.js";

const POLL_MS = 400;

const place = ({ path, line, column }) =>
  path && element("code", { className: "place" }, [path, line, column].filter(Boolean).join(":"));
const block = (text) => element("pre", { tabIndex: 0 }, text);
const fault = (error, title) =>
  element("div", { className: "fault" }, title && element("strong", {}, title), place(error), block(error.message));

// A group stays open or shut through a rebuild, as its reader left it.
const opened = new Map();
function group(name, title, isOpen, items) {
  const ontoggle = ({ target }) => opened.set(name, target.open);
  return items.length > 0 && element("details", { open: opened.get(name) ?? isOpen, ontoggle },
    element("summary", {}, title), element("div", { className: "items" }, items));
}

function failure(test, models, tryIt) {
  const model = Object.keys(models).find((name) => models[name] === test.target);
  const onclick = () => tryIt(model, test);
  const input = isolated(test.input || '""');
  return element("div", { className: "fault" },
    model ? element("button", { className: "lemma", title: "Try it, with its trace", onclick }, input) : input,
    place(test), block(test.difference.join("\n")));
}

function showStatus({ name, state, targets, errors, tests, models }, tryIt) {
  const failed = targets.filter(({ error }) => error);
  const skipped = targets.filter(({ status }) => status === "skipped");
  // Targets that read one source share its error.
  const distinct = [...new Map(failed.toReversed().map((t) => [JSON.stringify(t.error), t])).values()].reverse();
  const faults = distinct.length + errors.length;
  const busy = targets.filter(({ status }) => status === "started").map((target) => target.name);
  const summary = {
    building: () => `Building ${busy.join(", ")}…`.replace(" …", "…"),
    testing: () => "Testing…",
    ready: () => [
      faults ? count(faults, "error") : "Built",
      tests?.failed && `${count(tests.failed, "test")} failed`,
      tests?.passed && `${count(tests.passed, "test")} passed`,
      tests?.not_run && `${count(tests.not_run, "test")} not run`,
      tests && !(tests.passed || tests.failed || tests.not_run) && "no tests",
    ].filter(Boolean).join(" · "),
  }[state]();
  page.project.className = state !== "ready" ? "busy" : faults || tests?.failed ? "bad" : "good";
  fill(page.verdict, element("strong", {}, name), " ", summary);
  if (state !== "ready" && !faults) return; // What was there stays, so that the page does not jump.
  const stale = [...failed, ...skipped].map((target) => target.name).filter((t) => Object.values(models).includes(t));
  const warnings = targets.flatMap((target) => target.warnings.map((message) => fault({ message }, target.name)));
  const printed = targets.filter((target) => target.printed).map((t) => fault({ message: t.printed }, t.name));
  const failures = (tests?.failures ?? []).map((test) => failure(test, models, tryIt));
  const more = tests?.failed > failures.length ? `, the first ${failures.length}` : "";
  fill(page.faults,
    distinct.map((target) => fault(target.error, target.name)), errors.map((error) => fault(error)),
    stale.length > 0 && note(`Until this is mended, the last good build answers for ${stale.join(", ")}.`),
    group("failures", `Failing tests${more}`, true, failures),
    group("warnings", count(warnings.length, "warning"), false, warnings),
    group("printed", "What the scripts printed", false, printed));
}

// Calls `onBuilt` after each build, and `tryIt` with a failing test that is chosen.
export async function watch(onBuilt, tryIt) {
  page.project.hidden = false;
  for (let last, builds; ; await new Promise((resolve) => setTimeout(resolve, POLL_MS))) {
    const { answer, error } = await ask("project", "v1/project");
    const now = JSON.stringify(answer ?? error);
    if (now === last) continue;
    last = now;
    if (answer) {
      showStatus(answer, tryIt);
      if (builds !== answer.builds) onBuilt();
    } else {
      page.project.className = "bad";
      fill(page.verdict, error);
    }
    builds = answer?.builds;
  }
}

// Marks the stretch in which a string differs from the one before it.
function changed(before, after) {
  const [old, now] = [[...before], [...after]];
  let [start, end] = [0, 0];
  const most = Math.min(old.length, now.length);
  while (start < most && old[start] === now[start]) start += 1;
  while (end < most - start && old.at(-1 - end) === now.at(-1 - end)) end += 1;
  const middle = now.slice(start, now.length - end).join("");
  return [now.slice(0, start).join(""), middle && element("mark", {}, middle), now.slice(now.length - end).join("")];
}

function traceTable(text, steps) {
  const texts = [[text], ...steps.map(({ outputs }) => outputs.map(({ output }) => output))];
  const line = (step, n) => {
    const [before, after] = [texts[n], texts[n + 1]];
    const isSame = JSON.stringify(before) === JSON.stringify(after);
    const string = ({ output, cost: value }) => span("string",
      isolated(before.length === 1 ? changed(before[0], output) : output), value !== 0 && cost(value));
    const strings = isSame && !step.truncated ? span("note", "unchanged") : [step.outputs.map(string), step.truncated && "…"];
    return element("tr", { className: isSame ? "same" : "" },
      element("th", { scope: "row" }, step.name, place(step)),
      element("td", {}, strings,
        !after.length && [badge("rejected"), step.reasons.length > 0 && block(step.reasons.join("\n"))]));
  };
  const first = element("tr", {}, element("th", { scope: "row" }, "input"), element("td", {}, isolated(text)));
  return element("table", {}, element("tbody", {}, first, steps.map(line)));
}

// Undoing rules gives countless strings, so a word that has an analysis is shown from that down.
export async function showTrace(model, text, inverse, isAnalysis = false) {
  const show = (...content) => fill(page.trace, element("h2", {}, "Through the rules"), content);
  if (!text) {
    cancel("trace");
    return fill(page.trace);
  }
  if (!page.trace.firstChild) show(note("Compiling the rules…"));
  page.trace.ariaBusy = "true";
  const { answer, error, status } = await ask("trace", routeOf(model, "trace"), { text, inverse });
  if (status === 503) return showTrace(model, text, inverse, isAnalysis);
  if (!answer && !error) return;
  const best = answer?.steps.at(-1).outputs[0]?.output;
  if (isAnalysis && best && answer.steps.length > 1) return showTrace(model, best, !inverse);
  page.trace.ariaBusy = "false";
  show(answer ? traceTable(text, answer.steps) : note(error));
}

export async function showPicture(model, key) {
  const { answer, error } = await ask("picture", routeOf(model, "picture"), { key });
  if (!answer && !error) return;
  // As an image, a picture can run no script, whatever its labels are.
  const alt = `The states and arcs of ${key ?? model}`;
  const image = answer?.svg && element("img", { alt, src: `data:image/svg+xml,${encodeURIComponent(answer.svg)}` });
  // It may shrink to fit, but only as far as its labels can be read.
  if (image) image.onload = () => (image.style.minWidth = `${0.6 * image.naturalWidth}px`);
  fill(page.picture, element("h2", {}, "The machine"), image ? card(scroller(alt, image)) : note(error ?? answer.note));
}
