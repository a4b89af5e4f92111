// What the other scripts share. Users' text reaches the page only as text nodes, through make.

const byId = (/** @type {string} */ id) => document.getElementById(id);
/** The data of a saved report, or null on the live page. */
const report = JSON.parse(byId("report").textContent);

/** @param {string} tag @param {object} properties @param {...(Node|string)} children */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {number} value */
function seconds(value) {
  if (value < 0.9995) return `${Number((value * 1000).toPrecision(value < 0.1 ? 2 : 3))} ms`;
  return `${Number(value.toPrecision(3))} s`;
}

const percent = (/** @type {number} */ share) => `${Math.round(100 * share)}%`;
const chance = (/** @type {number} */ share) => (share < 0.01 ? "under 1%" : percent(share));
const count = (/** @type {number} */ number) => number.toLocaleString("en");
const theme = (/** @type {string} */ name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** Escapes what would break a line or turn its text around. @param {string} text */
const printable = (text) => text.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** A name on one line. If it is too long its middle goes, as names differ most at their ends. @param {string} name */
function nameLabel(name) {
  const letters = [...printable(name)], tail = letters.length > 20 ? letters.splice(-10) : [];
  return make("bdi", { className: "name", dir: "ltr", title: name }, make("span", {}, letters.join("")), make("span", {}, tail.join("")));
}

const PALETTE = ["#3f83e8", "#ee9a2b", "#27ae82", "#d6409b", "#8f5fe3", "#3cc8e6", "#9aa522", "#dc4436", "#8795a8", "#96603a", "#f5a3c0", "#2a49a8", "#ecd53a", "#8bdc7c", "#1d6f6f", "#c4b2f5"];
/** @type {Map<string, string>} */
const colours = new Map();

/** Beyond the palette, steps of the golden angle never meet a hue again. @param {string} solver */
function colour(solver) {
  const next = colours.size;
  if (!colours.has(solver)) colours.set(solver, PALETTE[next] ?? `oklch(${0.5 + 0.15 * (next % 3)} 0.13 ${(137.508 * next) % 360})`);
  return colours.get(solver);
}

/** @param {string} name */
const solverLabel = (name) => make("span", { className: "solver" }, make("span", { className: "dot", style: `background:${colour(name)}` }), nameLabel(name));

/** @param {string} id @param {string[]} head @param {(Node|string)[][]} rows */
function fillTable(id, head, rows) {
  const row = (/** @type {string} */ tag, /** @type {(Node|string)[]} */ cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  byId(id).replaceChildren(row("th", head), ...rows.map((cells) => row("td", cells)));
}

/** @param {string} path @param {RequestInit} [options] */
async function request(path, options) {
  const response = await fetch(`api/${path}`, options);
  if (response.ok) return response;
  const text = await response.text(), isJSON = response.headers.get("Content-Type") === "application/json";
  throw Object.assign(new Error(isJSON ? JSON.parse(text).error : text), { status: response.status });
}

const ask = async (/** @type {string} */ path) => (await request(path)).json();
