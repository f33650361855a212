// The OpenAPI document as a page, on which each request can be tried.
import { ask, hasToken, onLogin, routeOf, send } from "./api.js";
import { element, fill, note, page, scroller, span } from "./elements.js";

const code = (text) => element("code", {}, text);
const prose = (text = "") => text.split("`").map((part, n) => (n % 2 ? code(part) : part));
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
let schemas;

const resolved = (schema) => (schema.$ref ? schemas[schema.$ref.split("/").at(-1)] : schema);
const innermost = (schema) => (schema.items ? innermost(schema.items) : resolved(schema));

function typeOf(schema) {
  if (schema.anyOf) return schema.anyOf.filter(({ type }) => type !== "null").map(typeOf).join(" or ");
  return schema.items ? `list of ${typeOf(schema.items)}` : (resolved(schema).type ?? "any");
}

// The fields of an object, and after each those of the objects in it.
function fieldRows(schema, showsDefaults, prefix = "") {
  return Object.entries(schema.properties ?? {}).map(([name, field]) => {
    const usual = showsDefaults && field.default != null && ["By default ", code(JSON.stringify(field.default)), "."];
    return [
      element("tr", {},
        element("th", { scope: "row" }, element("code", {}, span("note", prefix), element("wbr", {}), name)),
        element("td", {}, span("note", typeOf(field))),
        element("td", {}, prose(field.description ?? field.anyOf?.[0].description), " ", usual)),
      fieldRows(innermost(field), showsDefaults, `${prefix}${name}${field.items ? "[]" : ""}.`),
    ];
  });
}

const table = (label, rows) => scroller(label, element("table", {}, element("tbody", {}, rows)));
const folded = (title, ...content) => element("details", {}, element("summary", {}, title), content);

function firstBody(operation, model, examples) {
  const text = (operation === "inflect" ? model.inverse_examples : model.examples)[0];
  if (text === undefined) return Object.values(examples)[0].value;
  if (operation === "inflect") return { lemma: text };
  return operation === "apply" && model.reads === "analyses" ? { text, inverse: true } : { text };
}

function trial(path, request, models) {
  const operation = path.split("/").at(-1);
  const able = models.filter(({ operations }) => operations.includes(operation));
  if (request && !able.length) return note("None of the models served here can do this.");
  const choice = element("select", {}, able.map(({ name }) => new Option(name, name)));
  const body = element("textarea", { rows: 3, spellcheck: false, autocapitalize: "off" });
  const command = element("pre", { tabIndex: 0, className: "command" });
  const result = element("div", { role: "status", className: "result" });
  const route = () => (request ? routeOf(choice.value, operation) : path.slice(1));
  body.oninput = () => fill(command, [
    `curl ${quoted(new URL(route(), document.baseURI).href)}`,
    hasToken() && '-H "Authorization: Bearer $FSTGRAMMAR_TOKEN"',
    request && `-H 'Content-Type: application/json' -d ${quoted(body.value)}`,
  ].filter(Boolean).join(" \\\n  "));
  choice.onchange = () => {
    if (request) body.value = JSON.stringify(firstBody(operation, able[choice.selectedIndex], request.examples));
    body.oninput();
  };
  choice.onchange();
  async function onsubmit(event) {
    event.preventDefault();
    try {
      const response = await send(route(), request && { method: "POST", body: body.value });
      const text = await response.text();
      const isJson = response.headers.get("Content-Type")?.includes("json");
      fill(result,
        element("p", { className: response.ok ? "note" : "error" }, `Status ${response.status}`),
        element("pre", { tabIndex: 0 }, isJson ? JSON.stringify(JSON.parse(text), null, 2) : text));
    } catch {
      fill(result, element("p", { className: "error" }, "The service does not answer."));
    }
  }
  return element("form", { onsubmit },
    request && [element("label", {}, "Model ", choice), element("label", {}, "Body", body)],
    element("button", {}, "Send"), command, result);
}

function section(path, methods, models) {
  const { summary, description, requestBody, responses } = methods.post ?? methods.get;
  const request = requestBody?.content["application/json"];
  const answer = resolved(responses[200].content?.["application/json"]?.schema ?? {});
  const refusals = Object.entries(responses).filter(([status]) => status !== "200").map(([status, refusal]) =>
    element("tr", {}, element("th", { scope: "row" }, status), element("td", {}, refusal.description)));
  return element("section", { id: `route-${path.split("/").at(-1)}` },
    element("h2", {}, span("part", Object.keys(methods).join(", ").toUpperCase()), " ", code(path)),
    element("div", {},
      element("p", {}, request ? [`${summary}. `, prose(request.schema.description)] : prose(description)),
      request && table("Fields of the request", fieldRows(request.schema, true)),
      answer.properties && folded("The answer", answer.description && note(answer.description),
        table("Fields of the answer", fieldRows(answer, false))),
      refusals.length > 0 && folded("Refusals",
        note("Each is ", code('{"error": {"message": …}}'), "."), table("Refusals", refusals))),
    trial(path, request, models));
}

async function load() {
  const [described, listed] = await Promise.all([ask("openapi", "openapi.json"), ask("models", "v1/models")]);
  page.status.className = "error";
  fill(page.status, described.error ?? listed.error);
  if (!described.answer) return;
  ({ schemas } = described.answer.components);
  const paths = Object.entries(described.answer.paths);
  const sections = paths.map(([path, methods]) => section(path, methods, listed.answer?.models ?? []));
  fill(page.routes, sections);
  fill(page.contents, sections.map(({ id }) =>
    element("a", { href: `${location.pathname}#${id}` }, id.replace("route-", ""))));
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

onLogin(load);
load();
