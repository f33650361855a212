// Text enters the page only through here, as text nodes, and so is never taken for markup.
export function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  fill(node, children);
  return node;
}

// Replaces a node's children. What is null, undefined or false is left out.
export const fill = (node, ...children) =>
  node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));

export const page = Object.fromEntries([...document.querySelectorAll("[id]")].map((node) => [node.id, node]));

// Keeps the direction of a user's or a model's words from spreading to what is around them.
export const isolated = (...children) => element("bdi", {}, ...children);

export const span = (className, ...children) => element("span", { className }, ...children);
export const note = (...children) => element("p", { className: "note" }, ...children);
export const card = (...children) => element("article", { className: "card" }, ...children);
export const badge = (kind) => span(`badge ${kind}`, kind);
export const ending = (text) => span("ending", text);
export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const cost = (value) =>
  element("span", { className: "cost", title: "Cost: lower is better" }, value?.toFixed(2) ?? "∞");

// A wide table or picture scrolls by itself, by keyboard too, and leaves the page as wide as it was.
export function scroller(label, ...children) {
  const node = element("div", { className: "scroller", role: "group", ariaLabel: label }, ...children);
  new ResizeObserver(() => {
    if (node.scrollWidth > node.clientWidth) node.tabIndex = 0;
    else node.removeAttribute("tabindex");
  }).observe(node);
  return node;
}

// Returns a text with each of some stretches replaced. Offsets count code points.
export function marked(text, stretches, mark) {
  const letters = [...text];
  const parts = [];
  let last = 0;
  for (const stretch of [...stretches].sort((a, b) => a.start - b.start)) {
    if (stretch.start < last) continue;
    const own = letters.slice(stretch.start, stretch.end).join("");
    parts.push(letters.slice(last, stretch.start).join(""), mark(stretch, own));
    last = stretch.end;
  }
  return element("div", { className: "prose", dir: "auto" }, parts, letters.slice(last).join(""));
}
