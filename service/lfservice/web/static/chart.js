// Traces from the server, drawn by Plotly.

import { el, withError } from "./dom.js";

const LIGHT = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DARK = ["#56b4e9", "#f08a3c", "#2fc79b", "#e39cc4", "#f0c244", "#a9b4ff"];
const DASHES = ["solid", "dot", "dash", "dashdot"];
const SYMBOLS = ["circle", "x", "square", "diamond"];
export const darkness = matchMedia("(prefers-color-scheme: dark)");

let loading = null;

/** Plotly is large, so it comes only once there is something to draw. */
const plotly = () => (loading ??= new Promise((resolve, reject) => {
  const onerror = () => {
    loading = null;
    reject(new Error("The plotting library did not load."));
  };
  document.head.append(el("script", { src: "static/plotly.min.js", onload: () => resolve(window.Plotly), onerror }));
}));

/** Plotly reads tags and %{…} in its texts. */
const asText = (text) => text.replace(/[&<>%]/g, (mark) => `&#${mark.charCodeAt(0)};`);

function colour(index, count) {
  const palette = darkness.matches ? DARK : LIGHT;
  if (count <= palette.length) return palette[index];
  return `hsl(${260 - (240 * index) / (count - 1)}, 65%, ${darkness.matches ? 62 : 42}%)`;
}

function hoverTexts(data, part, row, name) {
  return data.x[row].map((x, k) => [
    name,
    data.along && `${data.along} = ${x}`,
    `${data.variable} = ${withError(data.parts[part][row][k], data.errors[row][k])}`,
    data.statuses[row][k] !== "ok" && data.statuses[row][k].replace("_", " "),
  ].filter(Boolean).map(asText).join("<br>"));
}

function lines(scans) {
  const curves = [...new Set(scans.flatMap(({ data }) => data.curves))];
  return scans.flatMap(({ name: scanName, data }, scan) => data.parts.flatMap((values, part) =>
    data.curves.map((curve, row) => {
      const name = [scans.length > 1 && scanName, curve].filter(Boolean).join(": ");
      const color = curves.length > 1 ? colour(curves.indexOf(curve), curves.length) : colour(scan, scans.length);
      const symbol = data.statuses[row].map((status) => SYMBOLS[scan % 4] + (status === "ok" ? "" : "-open"));
      return {
        x: data.x[row],
        y: values[row],
        yaxis: part ? "y2" : "y",
        error_y: { array: data.errors[row], color, thickness: 1, width: 0 },
        mode: data.is_curve ? "lines+markers" : "markers",
        line: { color, dash: DASHES[scan % 4], shape: data.is_smooth ? "spline" : "linear" },
        marker: { color, symbol, size: data.statuses[row].map((status) => (status === "ok" ? 5 : 10)) },
        name: asText(name),
        legendgroup: `${scan} ${row}`,
        showlegend: Boolean(name) && !part,
        hovertext: hoverTexts(data, part, row, name),
        hoverinfo: "text",
      };
    })));
}

function maps({ data }) {
  return data.parts.map((z, part) => ({
    type: "heatmap",
    x: data.x[0],
    y: data.levels,
    z,
    yaxis: part ? "y2" : "y",
    colorscale: "Viridis",
    colorbar: { title: { text: asText(partName(data, part)), side: "right" }, thickness: 14, len: 1 / data.parts.length, y: 1 - (part + 0.5) / data.parts.length },
    hovertext: data.curves.map((curve, row) => hoverTexts(data, part, row, curve)),
    hoverinfo: "text",
  }));
}

const partName = (data, part) => (data.parts.length > 1 ? ["Re ", "Im "][part] : "") + data.variable;

export async function draw(element, scans, { logX, logY, revision, filename }) {
  const [{ data }] = scans;
  const style = getComputedStyle(element);
  const grid = style.getPropertyValue("--line");
  const axis = (title, isLog, more) => ({
    title: { text: asText(title) }, type: isLog ? "log" : "linear", exponentformat: "power",
    gridcolor: grid, zerolinecolor: grid, automargin: true, ...more,
  });
  const isComplex = scans.some((scan) => scan.data.parts.length > 1);
  const title = (part) => (data.is_map ? data.across : partName(data, part));
  const layout = {
    uirevision: revision,
    height: isComplex ? 600 : 440,
    margin: { t: 30, r: 10, b: 40, l: 50 },
    font: { color: style.color, family: style.fontFamily },
    paper_bgcolor: style.getPropertyValue("--card"),
    plot_bgcolor: style.getPropertyValue("--card"),
    legend: element.clientWidth < 700 ? { orientation: "h", y: -0.2, yanchor: "top" } : {},
    showlegend: !data.is_map && (scans.length > 1 || Boolean(data.across)),
    xaxis: axis(data.along, logX, { anchor: isComplex ? "y2" : "y", visible: Boolean(data.along) }),
    yaxis: axis(title(0), logY, { domain: [isComplex ? 0.53 : 0, 1] }),
    ...(isComplex && { yaxis2: axis(title(1), logY, { domain: [0, 0.47] }) }),
  };
  const config = {
    responsive: true, displaylogo: false, showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "sendChartToCloud"], toImageButtonOptions: { filename, scale: 3 },
  };
  await (await plotly()).react(element, data.is_map ? maps(scans[0]) : lines(scans), layout, config);
}
