// Text enters the page only through here, as text nodes, and so is never taken for markup.
export function element(name, properties, ...children) {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children.flat().filter((child) => child !== null && child !== false));
  return node;
}

// Keeps the direction of a user's or a model's words from spreading to what is around them.
export const isolated = (...children) => element("bdi", {}, ...children);

export const cost = (value) =>
  element("span", { className: "cost", title: "Cost: lower is better" }, value?.toFixed(2) ?? "∞");

export const ending = (text) => element("span", { className: "ending" }, text);
