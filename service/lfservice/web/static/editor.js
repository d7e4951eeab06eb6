// A request as a set of fields, which follow the tables of the chosen model.

import { dropdown, el } from "./dom.js";
import { number, row, textInput, valuesField } from "./fields.js";
import { pointsField, polesField } from "./lists.js";

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

const card = (title, hint, ...rows) =>
  el("section.card", {}, el("h2", {}, title), hint && el("p.muted", {}, hint), rows.flat());

const elements = (fields) => Object.values(fields).map((field) => field.element);

const described = ({ description, unit }) => (unit ? `${description} [${unit}]` : description);

function readShown(fields) {
  const values = mapValues(fields, (field) => (field.element.hidden ? undefined : field.read()));
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return given.length ? Object.fromEntries(given) : undefined;
}

export class Editor {
  constructor(models) {
    this.models = models;
    this.name = textInput("name", "optional");
    this.model = dropdown("model", Object.keys(models), () => this.changeModel());
    this.model.ariaLabel = "model";
    this.tolerance = textInput("tolerance", "1e-6, or more where the manual says so");
    this.verify = el("input", { type: "checkbox", name: "verify" });
    this.points = pointsField();
    this.namedRows = el("div.view");
    this.element = el("div.view", { onchange: () => this.showWhatApplies() });
  }

  get tables() {
    return this.models[this.model.value];
  }

  changeModel() {
    const { kinematics, default_observable: first } = this.tables;
    const given = kinematics.find(([name]) => name !== first);
    this.write({ name: this.name.value, model: this.model.value, parameters: {}, observables: [first] }, given[0]);
  }

  build() {
    const { methods, kinematics, parameters, axes, observables, takes_lists: takesLists } = this.tables;
    this.method = dropdown("method", methods);
    this.kinematics = dropdown("kinematics", kinematics.map((g) => [g[0], g.join(" and ")]), () => this.askForTheUnknown());
    for (const list of [this.method, this.kinematics]) list.ariaLabel = list.name;
    this.lists = !takesLists ? {} : {
      exchanges: polesField("exchanges", "D(ℓ²) = Σ weight/(ℓ² + mass²), in place of one exchange"),
      propagator: polesField("propagator", "Σ weight/(q² + mass² mᵢ²); the lightest mass is 1"),
    };
    this.named = {};
    this.parameters = mapValues(parameters, (entry, name) =>
      valuesField(`parameters.${name}`, described(entry), entry.default ?? (entry.optional ? "optional" : "0.5 or 0.1, 0.5, 1")));
    this.grid = mapValues(axes, (axis, name) => {
      const hint = `${axis.default.length} values from ${axis.default[0]} to ${axis.default.at(-1)}`;
      return valuesField(`grid.${name}`, described(axis), hint);
    });
    this.continuation = {
      mass: valuesField("continuation.mass", "Continue by SPM to these masses", "optional"),
    };
    this.observables = mapValues(observables, (_, value) =>
      el("input", { type: "checkbox", name: "observables", value }));
    this.element.replaceChildren(...this.cards());
  }

  cards() {
    const kinematic = this.tables.kinematics.flat();
    const parameterRows = (wanted) => Object.entries(this.parameters)
      .filter(([name]) => kinematic.includes(name) === wanted)
      .map(([, field]) => field.element);
    const choices = Object.entries(this.observables).map(([name, box]) => el(
      "label.choice", {}, box,
      el("span", {}, el("code", {}, name), el("small", {}, described(this.tables.observables[name]))),
    ));
    return [
      card("Parameters", "The scan covers every combination. Masses without a unit are in units of m.",
        row("name", "name", "Shown in lists and plots", this.name),
        row("model", "model", this.tables.description, this.model),
        elements(this.lists),
        this.namedRows,
        parameterRows(false),
        row("parameters", "given", "What fixes the bound state", this.kinematics),
        parameterRows(true),
        this.points.element,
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

  /** What is given is not worth computing, but what it leaves open is. */
  askForTheUnknown() {
    const { default_observable: usual } = this.tables;
    const given = this.observables[this.kinematics.value];
    const other = this.tables.kinematics.find(([name]) => name !== usual)[0];
    const unknown = this.observables[this.kinematics.value === usual ? other : usual];
    if (given?.checked && unknown) [given.checked, unknown.checked] = [false, true];
  }

  chosenObservables() {
    return Object.values(this.observables).filter((box) => box.checked).map((box) => box.value);
  }

  /** Each word in a list of poles gets a field, unless the model has one of that name. */
  showNames(names) {
    const own = names.filter((name) => !Object.hasOwn(this.parameters, name));
    if (own.join() === Object.keys(this.named).join()) return;
    const field = (name) => valuesField(`parameters.${name}`, "Named in a list of poles", "0.5 or 0.1, 0.5, 1");
    this.named = Object.fromEntries(own.map((name) => [name, Object.hasOwn(this.named, name) ? this.named[name] : field(name)]));
    this.namedRows.replaceChildren(...elements(this.named));
  }

  showWhatApplies() {
    const { kinematics, observables } = this.tables;
    const given = kinematics.find((group) => group[0] === this.kinematics.value);
    const names = [...new Set(Object.values(this.lists).flatMap((list) => list.names()))];
    const replaced = { beta: this.lists.exchanges, delta: this.lists.propagator };
    this.showNames(names);
    mapValues({ ...this.parameters, ...this.named }, (field, name) => {
      const isOther = kinematics.flat().includes(name) && !given.includes(name);
      const isReplaced = replaced[name]?.isUsed?.() && !names.includes(name);
      field.element.hidden = Boolean(isOther || isReplaced || this.points.names().includes(name));
    });
    this.namedRows.hidden = !Object.keys(this.named).length;
    this.continuation.mass.element.hidden = given.length < 2;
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
      ...readShown(this.lists),
      points: this.points.read(),
      parameters: readShown({ ...this.parameters, ...this.named }) ?? {},
      observables: observables.length ? observables : undefined,
      grid: readShown(this.grid),
      continuation: readShown(this.continuation),
      tolerance: tolerance ? number("tolerance", tolerance) : undefined,
      verify: this.verify.checked || undefined,
    };
  }

  write(request, given = null) {
    this.name.value = request.name ?? "";
    this.model.value = request.model ?? "ladder";
    if (!this.tables) throw new Error(`This server has no model ${request.model}.`);
    this.build();
    this.method.value = request.method ?? "auto";
    this.tolerance.value = request.tolerance ?? "";
    this.verify.checked = Boolean(request.verify);
    this.points.write(request.points);
    const names = [...Object.keys(request.parameters ?? {}), ...this.points.names()];
    this.kinematics.value = given ?? this.tables.kinematics.find(([name]) => names.includes(name))[0];
    mapValues(this.lists, (field, kind) => field.write(request[kind]));
    this.namedRows.replaceChildren();
    this.showWhatApplies();
    mapValues({ ...this.parameters, ...this.named }, (field, name) => field.write(request.parameters?.[name]));
    for (const section of ["grid", "continuation"]) {
      mapValues(this[section], (field, name) => field.write(request[section]?.[name]));
    }
    mapValues(this.observables, (box, name) => (box.checked = request.observables.includes(name)));
    this.showWhatApplies();
  }
}
