// Elements are built from nodes and text, never from markup, so users' text stays text.

export function el(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const byId = (id) => document.getElementById(id);

export const button = (text, onclick, style = "") =>
  el(`button${style}`, { type: "button", onclick }, text);

export const labelled = (text, control) => el("label.labelled", {}, el("span", {}, text), control);

/** Each option is a value, or a pair of value and text. */
export function dropdown(name, options, onchange = null) {
  const items = options.map((option) => {
    const [value, text = value] = [option].flat();
    return el("option", { value }, text);
  });
  return el("select", { name, onchange }, items);
}

export function table(titles, rows) {
  const row = (tag, cells) => el("tr", {}, cells.map((cell) => el(tag, {}, cell)));
  const body = el("tbody", {}, rows.map((cells) => row("td", cells)));
  return el("div.scrolling", {}, el("table", {}, el("thead", {}, row("th", titles)), body));
}

export const pill = (status) => el(`span.pill.${status}`, {}, status.replace("_", " "));

export const count = (number) => number.toLocaleString("en-US");

export const short = (number) => String(Number(number.toPrecision(10)));

/** To the digits that the error supports. */
export function withError(value, error, showError = true) {
  if (value === null) return "–";
  const digits = error && value ? Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2 : 13;
  const text = error && value ? value.toPrecision(Math.min(Math.max(digits, 1), 15)) : short(value);
  return showError && error ? `${text} ± ${error.toExponential(1)}` : text;
}

export function duration(seconds) {
  if (seconds >= 7200) return `${count(Math.round(seconds / 3600))} h`;
  if (seconds >= 120) return `${Math.round(seconds / 60)} min`;
  return `${Math.max(1, Math.round(seconds))} s`;
}

/** A bar with one coloured part for each status of the finished points. */
export function pointBar(points) {
  const parts = Object.entries(points).filter(([, number]) => number);
  parts.sort(([a], [b]) => (a === "pending") - (b === "pending"));
  return el("div.bar", {}, parts.map(([status, number]) => {
    const part = el(`span.${status}`);
    part.style.flexGrow = number;
    return part;
  }));
}

export const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
