// A request as a set of fields, which follow the engine's tables.

import { dropdown, el } from "./dom.js";
import { number, row, textInput, valuesField } from "./fields.js";

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

const card = (title, hint, ...rows) =>
  el("section.card", {}, el("h2", {}, title), hint && el("p.muted", {}, hint), rows.flat());

const elements = (fields) => Object.values(fields).map((field) => field.element);

function readShown(fields) {
  const values = mapValues(fields, (field) => (field.element.hidden ? undefined : field.read()));
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return given.length ? Object.fromEntries(given) : undefined;
}

export class Editor {
  constructor(tables) {
    this.tables = tables;
    this.name = textInput("name", "optional");
    this.model = dropdown("model", Object.keys(tables.models));
    this.method = dropdown("method", tables.methods);
    this.kinematics = dropdown("kinematics", tables.kinematics.map((g) => [g[0], g.join(" and ")]));
    this.tolerance = textInput("tolerance", "1e-6, or 2e-2 through the SPM");
    this.verify = el("input", { type: "checkbox", name: "verify" });
    for (const list of [this.model, this.method, this.kinematics]) list.ariaLabel = list.name;
    this.parameters = mapValues(tables.parameters, (entry, name) =>
      valuesField(`parameters.${name}`, entry.description, entry.default ?? "0.5 or 0.1, 0.5, 1"));
    this.grid = mapValues(tables.axes, ({ description, default: values }, name) => {
      const hint = `${values.length} values from ${values[0]} to ${values.at(-1)}`;
      return valuesField(`grid.${name}`, description, hint);
    });
    this.continuation = {
      mass: valuesField("continuation.mass", "Continue by SPM to these masses", "optional"),
    };
    this.observables = mapValues(tables.observables, (_, value) =>
      el("input", { type: "checkbox", name: "observables", value }));
    this.kinematics.onchange = () => this.askForTheUnknown();
    this.element = el("div.view", { onchange: () => this.showWhatApplies() }, this.cards());
  }

  cards() {
    const kinematic = this.tables.kinematics.flat();
    const parameterRows = (wanted) => Object.entries(this.parameters)
      .filter(([name]) => kinematic.includes(name) === wanted)
      .map(([, field]) => field.element);
    const choices = Object.entries(this.observables).map(([name, box]) => el(
      "label.choice", {}, box,
      el("span", {}, el("code", {}, name), el("small", {}, this.tables.observables[name].description)),
    ));
    return [
      card("Parameters", "The scan covers every combination. Masses are in units of m.",
        row("name", "name", "Shown in lists and plots", this.name),
        row("model", "model", "The interaction", this.model),
        parameterRows(false),
        row("parameters", "given", "What fixes the bound state", this.kinematics),
        parameterRows(true),
        elements(this.continuation)),
      card("Observables", "",
        el("div", { "data-field": "observables" },
          el("div.choices", {}, choices), el("p.error", { role: "alert" })),
        elements(this.grid)),
      card("Numerics", "",
        row("method", "method", "auto takes the most accurate route", this.method),
        row("tolerance", "tolerance", "Relative error to reach", this.tolerance),
        row("verify", "verify", "A check by the other method",
          el("label", {}, this.verify, "Compute by both methods and compare"))),
    ];
  }

  /** Of mass and coupling, the one that is not given is the one worth computing. */
  askForTheUnknown() {
    const { mass, coupling } = this.observables;
    const [given, unknown] = this.kinematics.value === "coupling" ? [coupling, mass] : [mass, coupling];
    if (given.checked) [given.checked, unknown.checked] = [false, true];
  }

  chosenObservables() {
    const boxes = Object.values(this.observables);
    return boxes.filter((box) => box.checked && !box.parentNode.hidden).map((box) => box.value);
  }

  showWhatApplies() {
    const { models, kinematics, observables } = this.tables;
    const given = kinematics.find((group) => group[0] === this.kinematics.value);
    const names = [...models[this.model.value].parameters, ...given];
    mapValues(this.parameters, (field, name) => (field.element.hidden = !names.includes(name)));
    this.continuation.mass.element.hidden = given.length < 2;
    mapValues(this.observables, (box, name) => {
      box.parentNode.hidden = !observables[name].models.includes(this.model.value);
    });
    const dims = this.chosenObservables().flatMap((name) => observables[name].dims);
    mapValues(this.grid, (field, name) => (field.element.hidden = !dims.includes(name)));
  }

  /** Throws a Mistake for text that is not a number; all else is for the server to judge. */
  read() {
    const observables = this.chosenObservables();
    const tolerance = this.tolerance.value.trim();
    return {
      name: this.name.value || undefined,
      model: this.model.value,
      method: this.method.value,
      parameters: readShown(this.parameters) ?? {},
      observables: observables.length ? observables : undefined,
      grid: readShown(this.grid),
      continuation: readShown(this.continuation),
      tolerance: tolerance ? number("tolerance", tolerance) : undefined,
      verify: this.verify.checked || undefined,
    };
  }

  write(request) {
    this.name.value = request.name ?? "";
    this.model.value = request.model ?? "ladder";
    this.method.value = request.method ?? "auto";
    this.tolerance.value = request.tolerance ?? "";
    this.verify.checked = Boolean(request.verify);
    this.kinematics.value = this.tables.kinematics.find(([name]) => name in request.parameters)[0];
    for (const section of ["parameters", "grid", "continuation"]) {
      mapValues(this[section], (field, name) => field.write(request[section]?.[name]));
    }
    mapValues(this.observables, (box, name) => (box.checked = request.observables.includes(name)));
    this.showWhatApplies();
  }
}
