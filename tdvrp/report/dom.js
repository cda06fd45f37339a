// @ts-check
// Building a page. Text reaches it as text nodes only, never as markup.

const [INK, FAINT, GRID, ACCENT] = ["ink", "faint", "grid", "accent"].map((name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim(),
);
const IS_TOUCHED = matchMedia("(pointer: coarse)").matches;
const IS_NARROW = matchMedia("(max-width: 600px)").matches;

/** @returns {any} */
function byId(id) {
  return document.getElementById(id);
}

/** A child that is false, null or empty is left out. */
function element(tag, children = [], properties = {}) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

function row(tag, cells, className = "") {
  return element("tr", cells.map((cell) => element(tag, [cell])), { className });
}

/** A vehicle's number in its colour, as on the map. */
function badgeOf({ number, colour }) {
  const badge = element("span", [], { className: "badge" });
  badge.dataset.number = number;
  badge.style.borderColor = colour;
  return badge;
}

/** Replace what an element holds. The focus goes to the new element with the same `data-key`. */
function refill(container, children) {
  const focused = /** @type {HTMLElement} */ (document.activeElement);
  const key = container.contains(focused) ? focused.dataset.key : undefined;
  container.replaceChildren(...children.filter(Boolean));
  if (key) container.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

function keyed(key, node) {
  node.dataset.key = key;
  return node;
}
