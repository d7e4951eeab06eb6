// The view of one scan: progress, control, plots, and the points that are not ok.

import { call, json, save, scanPath } from "./api.js";
import { button, count, duration, el, pill, pointBar, short, sleep, table } from "./dom.js";
import { explorer } from "./explorer.js";

const PROBLEMS_A_PAGE = 20;

const isActive = (scan) => ["accepted", "running"].includes(scan.status);

function tally(title, points) {
  const found = Object.entries(points).filter(([, number]) => number);
  const keys = found.map(([status, number]) =>
    el("span.key", {}, el(`i.${status}`), `${count(number)} ${status.replace("_", " ")}`));
  return el("div.tally", {}, pointBar(points), el("div.keys", {}, el("strong", {}, title), keys));
}

function progress(scan) {
  const { done, total } = scan.progress;
  const left = isActive(scan) && scan.seconds_left !== null;
  const title = `${count(done)} of ${count(total)} points`;
  return [
    tally(left ? `${title}, about ${duration(scan.seconds_left)} left` : title, scan.points),
    scan.continued && tally("Continued to physical masses", scan.continued),
    scan.reused && el("p.muted", {}, `${count(scan.reused)} points took values from earlier scans.`),
    scan.waiting && el("p.muted", {}, `Waiting: ${scan.waiting}`),
    scan.error && el("p.error", {}, scan.error),
  ].filter(Boolean);
}

function problemList(path) {
  const element = el("section.card", { id: "problems", hidden: true });
  let offset = 0;
  let dims = [];

  const turn = (pages) => () => {
    offset += pages * PROBLEMS_A_PAGE;
    refresh().catch((error) => element.append(el("p.error", {}, error.message)));
  };

  async function refresh(scan) {
    dims = scan ? Object.keys(scan.dimensions) : dims;
    const { problems, total } = await json(`${path}/problems?offset=${offset}&limit=${PROBLEMS_A_PAGE}`);
    const rows = problems.map(({ group, point, status, reason }) => {
      const varies = (name) => !dims.length || dims.includes(name) || dims.includes("point") || (group && name === "mass");
      const values = Object.keys(point)
        .filter(varies)
        .map((name) => `${name}\u00a0=\u00a0${short(point[name])}`);
      return [(group ? `${group}: ` : "") + values.join(", "), pill(status), reason];
    });
    const last = offset + problems.length;
    element.hidden = !total;
    element.replaceChildren(
      el("h2", {}, "Points that are not ok"),
      table(["Point", "Status", "Reason"], rows),
      el("div.actions", {},
        el("span.muted", {}, `${count(offset + 1)} to ${count(last)} of ${count(total)}`),
        offset > 0 && button("Previous", turn(-1)),
        last < total && button("Next", turn(1))),
    );
  }
  return { element, refresh };
}

function controls(scan, attempt) {
  const path = scanPath(scan.id);
  const post = (action) => attempt(() => call(`${path}/${action}`, { method: "POST" }));
  const remove = attempt(async () => {
    if (!confirm("Delete this scan and all its results?")) return;
    await call(path, { method: "DELETE" });
    location.hash = "new";
  });
  const resume = scan.status === "successful" ? "Check and mend" : "Resume";
  return [
    isActive(scan) ? button("Cancel", post("cancel")) : button(resume, post("resume")),
    el("a.button", { href: `#copy/${scan.id}` }, "Add values"),
    button("Download store", attempt(() => save(`${path}/download`))),
    button("Download netCDF", attempt(() => save(`${path}/download?format=netcdf`))),
    button("Delete", remove, ".danger"),
  ];
}

function heading(scan, attempt) {
  const shape = Object.entries(scan.dimensions).map(([name, size]) => `${name} (${count(size)})`);
  const facts = [scan.id, shape.join(" × "), new Date(scan.created).toLocaleString()];
  return [
    el("div", {},
      el("h1", {}, el("span", { id: "scan-name" }, scan.name || "Unnamed scan"), pill(scan.status)),
      el("p.muted", {}, facts.filter(Boolean).join("  ·  "))),
    el("div.actions", {}, controls(scan, attempt)),
  ];
}

export async function showScan(section, id, signal) {
  const path = scanPath(id);
  const top = el("div.heading");
  const state = el("section.card", { id: "progress" });
  const notice = el("p.notice", { role: "alert" });
  const problems = problemList(path);
  let plots = null;
  let shownStatus = "";
  let shownPoints = "";
  let trouble = "";

  const attempt = (action) => async () => {
    notice.textContent = "";
    await action().then(poll, (error) => (notice.textContent = error.message));
    dispatchEvent(new Event("scans-changed"));
  };

  async function addResults(scan) {
    const sources = [`${path}/results`, `${path}/request`, "v1/scans?limit=200"];
    const [groups, request, { scans }] = await Promise.all(sources.map((source) => json(source)));
    const others = scans.filter((other) => other.id !== id && other.observables.some((name) => scan.observables.includes(name)));
    if (plots) return;
    plots = explorer(scan, groups, others, attempt);
    const text = el("pre", {}, JSON.stringify(request, null, 2).replace(/\[[^{}[\]]*\]/g, oneLine));
    const details = el("details.card", {}, el("summary", {}, "Request"), text);
    section.append(plots.element, problems.element, details);
  }

  async function refresh() {
    const scan = await json(path);
    if (scan.status !== shownStatus) top.replaceChildren(...heading(scan, attempt));
    shownStatus = scan.status;
    state.replaceChildren(...progress(scan));
    if (!plots) await addResults(scan);
    const points = JSON.stringify([scan.status, scan.points, scan.continued]);
    if (points !== shownPoints) await Promise.all([plots.refresh(), problems.refresh(scan)]);
    shownPoints = points;
  }

  // A failed poll says why, and the next good one takes that back: the server may be restarting.
  async function poll() {
    if (signal.aborted) return;
    const error = await refresh().then(() => "", (failure) => failure.message);
    if (error || notice.textContent === trouble) notice.textContent = error;
    state.hidden = !shownStatus;
    trouble = error;
  }

  section.append(top, notice, state);
  while (!signal.aborted) {
    const began = performance.now();
    if (!document.hidden || !shownStatus) await poll();
    // Plots that are slow to draw are drawn less often.
    await sleep(Math.min(10_000, Math.max(1000, 2 * (performance.now() - began))));
  }
}

const oneLine = (list) => list.replace(/\n\s*/g, " ").replace("[ ", "[").replace(" ]", "]");
