// Choose a variable and a slice, see its plot and its values, and save them.

import { blobUrl, json, save, scanPath } from "./api.js";
import { darkness, draw } from "./chart.js";
import { button, count, dropdown, el, labelled, pill, short, table, withError } from "./dom.js";
import { choice, choose, chosenAll } from "./view.js";

const TABLES = ["csv", "dat", "json", "npy", "netcdf", "tex"];
const IMAGES = ["png", "svg", "pdf"];
const MOST_ROWS = 200;

function views(groups, dims) {
  const stored = groups.flatMap(({ group, variables, coordinates }) => variables.map((variable) =>
    ({ ...variable, group, coordinates, key: group ? `${variable.name} (${group})` : variable.name })));
  const description = "Branch cuts, the region R_ε and the contour in the complex √x plane";
  return [...stored, { ...stored[0], name: "cuts", key: "cuts", dims, description, isCuts: true }];
}

function chooser({ name, values, min, max }, anyText) {
  if (values) return dropdown(name, [["", anyText], ...values.map((v) => [v, short(v)])]);
  return el("input", { name, placeholder: `${short(min)}:${short(max)}` });
}

function valueTable(scans) {
  const [{ data: first }] = scans;
  const rows = scans.flatMap(({ name, data }) => data.curves.flatMap((curve, row) =>
    data.x[row].map((x, k) => () => [
      scans.length > 1 && name,
      Boolean(first.across) && curve,
      Boolean(first.along) && short(x ?? NaN),
      data.parts.map((values) => withError(values[row][k], data.errors[row][k], false)).join(", "),
      data.errors[row][k]?.toExponential(1) ?? "",
      pill(data.statuses[row][k]),
    ].filter((cell) => cell !== false))));
  const value = first.parts.length > 1 ? `${first.variable} (Re, Im)` : first.variable;
  const titles = [scans.length > 1 && "Scan", first.across && "Curve", first.along, value, "Error", "Status"];
  const more = rows.length > MOST_ROWS && el("p.muted", {}, `${MOST_ROWS} of ${count(rows.length)} values; save the slice for all.`);
  return [table(titles.filter(Boolean), rows.slice(0, MOST_ROWS).map((row) => row())), more || ""];
}

export function explorer(scan, groups, others, attempt) {
  const offered = views(groups, Object.keys(scan.dimensions));
  const picker = dropdown("variable", offered.map(({ key }) => key));
  const choices = el("div.toolbar");
  const description = el("p.muted");
  const chart = el("div", { id: "plot" });
  const image = el("img", { id: "cuts", hidden: true });
  const values = el("div", { id: "values" });
  const refusal = el("p.notice", { role: "alert" });
  const downloads = el("div.actions");
  let slice = [];
  let style = [];
  let latest = 0;

  const view = () => offered.find(({ key }) => key === choice("variable")) ?? offered[0];

  function query(inputs, extra = []) {
    const pairs = [...inputs.map((input) => [input.name, input.value]), ["group", view().group]];
    return new URLSearchParams([...pairs, ...extra].filter(([, value]) => value));
  }

  const plotPath = (type, id = scan.id) => `${scanPath(id)}/plots/${view().name}.${type}?${query([...slice, ...style])}`;
  const tablePath = (format) => `${scanPath(scan.id)}/results/${view().name}?${query(slice, [["format", format]])}`;
  const filename = () => `${(scan.name.match(/[\p{L}\d]+/gu)?.join("-") ?? scan.id).slice(0, 60)}-${view().name}`;
  const saver = (text, source) => button(text, attempt(() => save(source(text), `${filename()}.${text.replace("netcdf", "nc")}`)), ".small");

  /** An input whose value lives in the URL, where it waits while another variable lacks it. */
  function remembered(input, key = input.name) {
    input.value = choice(key) ?? "";
    if (input.selectedIndex < 0) input.selectedIndex = 0;
    input.onchange = () => refresh(choose(key, input.value));
    return input;
  }

  function overlays() {
    const chosen = chosenAll("with");
    const options = others.filter(({ id }) => !chosen.includes(id)).map(({ id, name }) => [id, name || id]);
    const change = (ids) => showChoices(choose("with", ...ids));
    const adder = dropdown("overlay", [["", "add a scan…"], ...options], () => change([...chosen, adder.value]));
    const chips = chosen.map((id) => button(`${nameOf(id)} ✕`, () => change(chosen.filter((other) => other !== id)), ".small"));
    return others.length ? [labelled("overlay", adder), ...chips] : [];
  }

  const nameOf = (id) => [scan, ...others].find((other) => other.id === id)?.name || id;

  function showChoices() {
    const { key, dims, coordinates, isCuts } = view();
    const axes = dims.flatMap((dim) => coordinates.filter((axis) => axis.dim === dim));
    const free = axes.filter(({ size }) => size > 1);
    picker.value = key;
    const selectable = free.filter(({ name }) => name !== "xi").map((axis) => chooser(axis, isCuts ? "first" : "all"));
    if (isCuts) selectable.push(el("input", { name: "alpha", placeholder: "0" }));
    slice = selectable.map((input) => remembered(input, `at.${input.name}`));
    style = isCuts || free.length < 2 ? [] : [
      dropdown("along", [["", "auto"], ...free.map(({ name }) => name)]),
      dropdown("kind", [["", "auto"], "lines", "map"]),
    ].map((input) => remembered(input));
    const scales = isCuts ? [] : ["xscale", "yscale"].map((name) => remembered(dropdown(name, [["", "auto"], "linear", "log"])));
    const inputs = [...slice, ...style, ...scales].map((input) => labelled(input.name, input));
    choices.replaceChildren(...inputs, ...(isCuts ? [] : overlays()));
    image.alt = view().description;
    downloads.replaceChildren(
      ...(isCuts ? [] : [el("span.muted", {}, "Save slice"), ...TABLES.map((format) => saver(format, tablePath))]),
      el("span.muted", {}, chosenAll("with").length && !isCuts ? "Save plot without overlays" : "Save plot"),
      ...IMAGES.map((type) => saver(type, plotPath)),
    );
    if (chart.isConnected) refresh();
  }

  async function fetchScans() {
    const data = await json(plotPath("json"));
    const along = data.along.split(" ")[0];
    const overlaid = chosenAll("with").map(async (id) => {
      const path = `${plotPath("json", id).replace(/&?(along|kind)=[^&]*/g, "")}&kind=lines`;
      const other = await json(along && along !== "|√x|" ? `${path}&along=${encodeURIComponent(along)}` : path)
        .catch((error) => Promise.reject(new Error(`${nameOf(id)}: ${error.message}`)));
      return { name: nameOf(id), data: other };
    });
    return [{ name: nameOf(scan.id), data: overlaid.length ? { ...data, is_map: false } : data }, ...(await Promise.all(overlaid))];
  }

  async function show(scans, source) {
    const [{ data }] = scans;
    const isLog = (key, fallback) => (choice(key) ? choice(key) === "log" : fallback);
    const [logX, logY] = [isLog("xscale", data.log_x), isLog("yscale", data.log_y)];
    const shared = Object.entries(data.fixed).filter(([name, value]) => scans.every((other) => other.data.fixed[name] === value));
    const fixed = shared.map(([name, value]) => `${name}\u00a0=\u00a0${short(value)}`);
    description.textContent = [view().description, fixed.join(", "), ...data.notes].filter(Boolean).join(". ");
    values.replaceChildren(...valueTable(scans));
    await draw(chart, scans, { logX, logY, revision: `${source} ${logX} ${logY}`, filename: filename() });
  }

  async function refresh() {
    const mine = ++latest;
    const { isCuts } = view();
    const source = plotPath(isCuts ? "svg" : "json");
    const target = isCuts ? image : chart;
    // The plot of another choice must not pass for the one that is asked for.
    for (const part of [target, values]) part.classList.toggle("stale", source !== target.dataset.source);
    const result = await (isCuts ? blobUrl(source) : fetchScans()).then((content) => ({ content }), (error) => ({ error }));
    if (mine !== latest) return;
    image.hidden = !(isCuts && result.content);
    chart.hidden = values.hidden = isCuts || !result.content;
    description.textContent = view().description;
    refusal.textContent = result.error?.message ?? "";
    if (!result.content) return;
    URL.revokeObjectURL(image.src);
    if (isCuts) image.src = result.content;
    else await show(result.content, source);
    for (const part of [target, values]) part.classList.remove("stale");
    target.dataset.source = source;
  }

  picker.onchange = () => showChoices(choose("variable", picker.value));
  darkness.onchange = refresh;
  showChoices();
  const element = el(
    "section.card", {},
    el("div.toolbar", {}, labelled("variable", picker), choices),
    description, refusal, el("figure", {}, chart, image), downloads, values,
  );
  return { element, refresh };
}
