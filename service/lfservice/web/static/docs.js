// The API reference, drawn from the server's own OpenAPI document.

import { json } from "./api.js";
import { byId, el, table } from "./dom.js";

const prose = (text = "") =>
  text.split("`").map((part, i) => (i % 2 ? el("code", {}, part) : part));

const joined = (parts, separator) => parts.flatMap((part, i) => (i ? [separator, part] : [part]));

function type(schema = {}) {
  const options = schema.anyOf ?? schema.oneOf;
  const values = schema.enum ?? ("const" in schema && [schema.const]);
  if (schema.$ref) {
    const name = schema.$ref.split("/").at(-1);
    return el("a", { href: `#${name}` }, name);
  }
  if (options) return el("span", {}, joined(options.map(type), " or "));
  if (values) return el("span", {}, joined(values.map((value) => el("code", {}, value)), ", "));
  if (schema.type === "array") return el("span", {}, "list of ", type(schema.items));
  return el("span", {}, schema.type ?? "");
}

function entry(name, schema, description, required) {
  const preset = ![undefined, null, ""].includes(schema.default) && ` Default: ${schema.default}`;
  return [
    el("span", {}, el("code", {}, name), required && el("small", {}, "required")),
    type(schema),
    el("span", {}, prose(description && preset ? `${description}.` : description), preset),
  ];
}

function content(media = {}) {
  const forms = Object.entries(media).map(([name, { schema }]) =>
    el("div", {}, el("code", {}, name), " ", type(schema)));
  return el("div", {}, forms);
}

function operation({ path, method, operationId, description, parameters = [], ...route }) {
  const inputs = parameters.map((p) => entry(p.name, p.schema, p.description, p.required));
  const answers = Object.entries(route.responses)
    .map(([status, answer]) => [status, answer.description, content(answer.content)]);
  const example = route.requestBody?.content["application/json"]?.example;
  return el(
    "section.card.route", { id: operationId },
    el("h2", {}, el(`span.method.${method}`, {}, method), el("code", {}, path)),
    (description ?? route.summary).split("\n\n").map((text) => el("p", {}, prose(text))),
    route.requestBody && content(route.requestBody.content),
    example && el("pre", {}, JSON.stringify(example)),
    inputs.length > 0 && table(["Parameter", "Type", "Meaning"], inputs),
    table(["Answer", "Meaning", "Content"], answers),
  );
}

function model([name, { description, properties = {}, required = [] }]) {
  const rows = Object.entries(properties)
    .map(([key, schema]) => entry(key, schema, schema.description, required.includes(key)));
  return el(
    "section.card.route", { id: name },
    el("h2", {}, name),
    description && el("p", {}, prose(description)),
    table(["Key", "Type", "Meaning"], rows),
  );
}

const { paths, components } = await json("openapi.json");
const routes = Object.entries(paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, route]) => ({ path, method, ...route })));
const models = Object.entries(components.schemas);

byId("reference").append(...routes.map(operation), el("h1", {}, "Models"), ...models.map(model));
byId("contents").append(
  el("h2", {}, "Routes"),
  ...routes.map((route) => el("a", { href: `#${route.operationId}` },
    el(`span.method.${route.method}`, {}, route.method), route.summary)),
  el("h2", {}, "Models"),
  ...models.map(([name]) => el("a", { href: `#${name}` }, name)),
);
byId(location.hash.slice(1))?.scrollIntoView();
