// Choose a variable and a slice, see its plot, and save either.

import { blobUrl, save, scanPath } from "./api.js";
import { button, dropdown, el, labelled, short } from "./dom.js";

const TABLES = { csv: "csv", dat: "dat", json: "json", npy: "npy", netcdf: "nc" };
const IMAGES = ["png", "svg", "pdf"];

function views(groups, dims) {
  const stored = groups.flatMap(({ group, variables, coordinates }) =>
    variables.map((variable) => ({ ...variable, group, coordinates })));
  const description = "Branch cuts, the region R_ε and the contour in the complex √x plane";
  return [...stored, { ...stored[0], name: "cuts", dims, description, isCuts: true }];
}

function chooser({ name, values, min, max }, anyText, onchange) {
  if (values) return dropdown(name, [["", anyText], ...values.map((v) => [v, short(v)])], onchange);
  return el("input", { name, onchange, placeholder: `${short(min)}:${short(max)}` });
}

export function explorer({ id, dimensions }, groups, attempt) {
  const path = scanPath(id);
  const offered = views(groups, Object.keys(dimensions));
  const titles = offered.map(({ name, group }, i) => [i, group ? `${name} (${group})` : name]);
  const picker = dropdown("variable", titles, showChoices);
  const choices = el("div.toolbar");
  const description = el("p.muted");
  const image = el("img", { id: "plot", hidden: true });
  const refusal = el("p.notice", { role: "alert" });
  const downloads = el("div.actions");
  let slice = [];
  let style = [];
  let latest = 0;

  const view = () => offered[picker.value];

  function query(inputs, extra = []) {
    const pairs = [...inputs.map((input) => [input.name, input.value]), ["group", view().group]];
    return new URLSearchParams([...pairs, ...extra].filter(([, value]) => value));
  }

  const plotPath = (type) => `${path}/plots/${view().name}.${type}?${query([...slice, ...style])}`;
  const tablePath = (format) => `${path}/results/${view().name}?${query(slice, [["format", format]])}`;
  const saver = (text, source, suffix) =>
    button(text, attempt(() => save(source(text), `${id}-${view().name}.${suffix}`)), ".small");

  function showChoices() {
    const { dims, coordinates, isCuts } = view();
    const axes = dims.flatMap((dim) => coordinates.filter((axis) => axis.dim === dim));
    const free = axes.filter(({ size }) => size > 1);
    slice = free.map((axis) => chooser(axis, isCuts ? "first" : "all", refresh));
    if (isCuts) slice.push(el("input", { name: "alpha", placeholder: "0", onchange: refresh }));
    style = isCuts || free.length < 2 ? [] : [
      dropdown("along", [["", "auto"], ...free.map(({ name }) => name)], refresh),
      dropdown("kind", [["", "auto"], "lines", "map"], refresh),
    ];
    choices.replaceChildren(...[...slice, ...style].map((input) => labelled(input.name, input)));
    description.textContent = image.alt = view().description;
    const tables = Object.entries(TABLES).map(([format, suffix]) => saver(format, tablePath, suffix));
    downloads.replaceChildren(
      ...(isCuts ? [] : [el("span.muted", {}, "Save slice"), ...tables]),
      el("span.muted", {}, "Save plot"),
      ...IMAGES.map((type) => saver(type, plotPath, type)),
    );
    if (image.isConnected) refresh();
  }

  async function refresh() {
    const mine = ++latest;
    const source = plotPath("svg");
    // The plot of another choice must not pass for the one that is asked for.
    image.classList.toggle("stale", source !== image.dataset.source);
    const result = await blobUrl(source).then((url) => ({ url }), (error) => ({ error }));
    if (mine !== latest) return URL.revokeObjectURL(result.url);
    URL.revokeObjectURL(image.src);
    image.hidden = !result.url;
    image.classList.remove("stale");
    refusal.textContent = result.error?.message ?? "";
    if (result.url) Object.assign(image, { src: result.url }).dataset.source = source;
  }

  showChoices();
  const element = el(
    "section.card", {},
    el("div.toolbar", {}, labelled("variable", picker), choices),
    description, refusal, el("figure", {}, image), downloads,
  );
  return { element, refresh };
}
