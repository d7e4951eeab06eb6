// The inputs of the form. A field knows its place in the request, such as parameters.beta.

import { dropdown, el } from "./dom.js";

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export class Mistake extends Error {
  constructor(field, message) {
    super(message);
    this.errors = [{ field, message }];
  }
}

export function number(field, text) {
  const plain = text.trim().replaceAll("−", "-");
  if (NUMBER.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  const hint = /\d,\d/.test(plain) ? "; write decimals with a point, and lists as 0, 5" : "";
  throw new Mistake(field, plain ? `“${plain}” is not a number${hint}` : "a number is missing");
}

function numbers(field, text) {
  // Without a space after it, the comma in 0,5 may be a decimal one.
  const isList = /,/.test(text) && text.split(",").every((part) => part.includes("."));
  const parts = text.replace(/^\[|,?\s*\]$|,$/g, "").trim().split(isList ? /[,\s]+/ : /,?\s+/);
  const values = parts.map((part) => number(field, part));
  return values.length === 1 && !/[,\]]$/.test(text) ? values[0] : values;
}

export function row(field, title, description, ...controls) {
  const name = el("div.name", {}, el("code", {}, title), el("small", {}, description));
  const error = el("p.error", { role: "alert" });
  return el("div.field", { "data-field": field }, name, el("div.controls", {}, controls), error);
}

export const textInput = (name, placeholder = "") =>
  el("input", { name, placeholder, autocomplete: "off", spellcheck: false, "aria-label": name });

/** A number, a list or a range. `read` gives undefined if it is left empty. */
export function valuesField(field, description, placeholder) {
  const list = textInput(field, placeholder);
  const ends = Object.fromEntries(
    ["start", "stop", "num", "step"].map((key) => [key, textInput(`${field}.${key}`, key === "step" ? "or step" : key)]),
  );
  const log = el("input", { type: "checkbox", name: `${field}.log` });
  const range = el("span.range", {}, Object.values(ends), el("label", {}, log, "log"));
  const mode = dropdown(`${field}.mode`, ["values", "range"], showMode);
  mode.ariaLabel = `How to give ${field}`;

  function showMode() {
    list.hidden = mode.value === "range";
    range.hidden = !list.hidden;
  }

  function read() {
    const text = list.value.trim();
    if (mode.value === "values") return text ? numbers(field, text) : undefined;
    const typed = Object.entries(ends).filter(([key, input]) => input.value.trim() || ["start", "stop"].includes(key));
    const given = typed.map(([key, input]) => [key, number(field, input.value)]);
    return { ...Object.fromEntries(given), ...(log.checked && { log: true }) };
  }

  function write(value) {
    const isRange = value?.start !== undefined;
    mode.value = isRange ? "range" : "values";
    const text = [value ?? []].flat().join(", ");
    list.value = isRange ? "" : value?.length === 1 ? `[${text}]` : text;
    for (const [key, input] of Object.entries(ends)) input.value = value?.[key] ?? "";
    log.checked = Boolean(value?.log);
    showMode();
  }

  return { element: row(field, field.split(".")[1], description, mode, list, range), read, write };
}

/** Put each message beside its field, and return those that have none. */
export function showErrors(form, errors) {
  const rows = [...form.querySelectorAll("[data-field]")];
  for (const place of rows) {
    place.classList.remove("invalid");
    place.querySelector(".error").textContent = "";
  }
  const homeless = errors.filter(({ field, message }) => {
    const place = rows.find(
      (candidate) => candidate.offsetParent && `${field}.`.startsWith(`${candidate.dataset.field}.`),
    );
    place?.classList.add("invalid");
    place?.querySelector(".error").append(`${message} `);
    return !place;
  });
  form.querySelector(".invalid")?.scrollIntoView({ block: "nearest" });
  return homeless;
}
