// The fields of the form that hold lists: of poles, and of points.

import { button, el } from "./dom.js";
import { Mistake, number, row, textInput } from "./fields.js";

const POLE_KEYS = { mass: "mass", weight: "weight: 1", delta: "delta: 0" };
const WORD = /^[\p{L}][\p{L}\d_]*$/u;

/** A value is a number, or a word that becomes a parameter. */
export function polesField(field, description) {
  const entries = el("div.entries");
  const inputs = () => [...entries.querySelectorAll("input")];

  function add(pole = {}) {
    const cells = Object.entries(POLE_KEYS).map(([key, hint]) =>
      Object.assign(textInput(`${field}.${key}`, hint), { value: pole[key] ?? "" }));
    const entry = el("div.controls", {}, cells, button("Remove", () => {
      entry.remove();
      entries.dispatchEvent(new Event("change", { bubbles: true }));
    }, ".small"));
    entries.append(entry);
  }

  function pole(entry) {
    const texts = [...entry.querySelectorAll("input")].map((input) => input.value.trim());
    const given = Object.keys(POLE_KEYS).map((key, i) => [key, texts[i]]).filter(([key, text]) => text || key === "mass");
    return Object.fromEntries(given.map(([key, text]) => [key, WORD.test(text) ? text : number(field, text)]));
  }

  return {
    element: row(field, field, description, el("div.entries", {}, entries, button("Add a pole", () => add(), ".small"))),
    isUsed: () => entries.children.length > 0,
    names: () => inputs().map((input) => input.value.trim()).filter((text) => WORD.test(text)),
    read: () => (entries.children.length ? [...entries.children].map(pole) : undefined),
    write(poles = []) {
      entries.replaceChildren();
      poles.forEach((one) => add(one));
    },
  };
}

/** Rows as a spreadsheet copies them, under a row of names. */
export function pointsField() {
  const area = el("textarea", { name: "points", rows: 2, spellcheck: false, "aria-label": "points", placeholder: "optional, such as:  beta binding ⏎ 0.5 0.1" });
  const lines = () => area.value.split("\n").map((line) => line.trim()).filter(Boolean);
  const separator = () => [/\t/, /;/, /,/].find((mark) => mark.test(lines()[0])) ?? /\s+/;
  const names = () => lines()[0]?.split(separator()).map((name) => name.trim()) ?? [];

  function read() {
    const [header, mark] = [names(), separator()];
    if (!header.length) return undefined;
    if (new Set(header).size < header.length) throw new Mistake("points", "a name is repeated");
    const rows = lines().slice(1).map((line, i) => {
      const cells = line.split(mark);
      if (cells.length !== header.length) throw new Mistake("points", `row ${i + 2} needs ${header.length} numbers`);
      return cells.map((cell) => number("points", cell.replace(",", ".")));
    });
    return Object.fromEntries(header.map((name, k) => [name, rows.map((cells) => cells[k])]));
  }

  function write(points) {
    const header = Object.keys((Array.isArray(points) ? points[0] : points) ?? {});
    const rows = Array.isArray(points)
      ? points.map((point) => header.map((name) => point[name]))
      : (points?.[header[0]] ?? []).map((_, i) => header.map((name) => points[name][i]));
    area.value = [header, ...rows].map((cells) => cells.join("\t")).join("\n");
    area.rows = Math.min(8, rows.length + 2);
  }

  return { element: row("points", "points", "A list of points, pasted from a spreadsheet; crossed with the rest", area), names, read, write };
}
