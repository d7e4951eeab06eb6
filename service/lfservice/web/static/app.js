// The frame of the page: the list of scans, the token, and which view is open.

import { json, setToken } from "./api.js";
import { byId, count, el, pill, pointBar, sleep } from "./dom.js";
import { showForm } from "./form.js";
import { showScan } from "./scan.js";

const PAGE = 50;
let listed = PAGE;
let shownList = "";
let view = new AbortController();
let tokenWasAsked = false;

const openId = () => /^#scan\/([\w-]+)(\?|$)/.exec(location.hash)?.[1];

async function route() {
  view.abort();
  view = new AbortController();
  const section = el("div.view");
  byId("main").replaceChildren(section);
  refreshList();
  try {
    if (openId()) await showScan(section, openId(), view.signal);
    else await showForm(section, /^#copy\/([\w-]+)$/.exec(location.hash)?.[1]);
  } catch (error) {
    section.replaceChildren(el("p.notice", { role: "alert" }, error.message));
  }
}

function listEntry(scan) {
  const { done, total } = scan.progress;
  const link = el(
    "a",
    { href: `#scan/${scan.id}`, "aria-current": scan.id === openId() },
    el("strong", {}, scan.name || scan.observables.join(", ")),
    el("span.line", {}, pill(scan.status), el("span.muted", {}, `${count(done)} / ${count(total)}`)),
    pointBar(scan.points),
  );
  return el("li", {}, link);
}

async function refreshList() {
  try {
    const { scans, total } = await json(`v1/scans?limit=${listed}`);
    // Rebuilding an unchanged list would take the keyboard's focus away.
    const state = JSON.stringify([scans.map((s) => [s.id, s.status, s.points]), openId()]);
    if (state !== shownList) byId("scans").replaceChildren(...scans.map(listEntry));
    shownList = state;
    const older = total - scans.length;
    byId("scans-note").textContent = total ? (older ? `${count(older)} older` : "") : "None yet.";
    byId("more-scans").hidden = !older || listed >= 1000;
  } catch (error) {
    byId("scans-note").textContent = error.status === 401 ? "A token is needed." : error.message;
  }
}

async function refreshHealth() {
  const health = await json("healthz").catch(() => null);
  const workers = health && `${health.workers} worker${health.workers === 1 ? "" : "s"}`;
  byId("health").textContent = workers ?? "server not answering";
  byId("health").classList.toggle("down", !health?.workers);
}

async function tryToken(event) {
  event.preventDefault();
  const token = byId("token").value.trim();
  try {
    if (!/^[ -~]*$/.test(token)) throw new Error("A token has only ASCII characters.");
    setToken(token);
    await json("v1/scans?limit=1");
    byId("token-dialog").close();
    // A half-filled form stays as it is.
    if (byId("request-form")) refreshList();
    else route();
  } catch (error) {
    byId("token-error").textContent = error.status === 401 ? "That token is wrong." : error.message;
  }
}

function askForToken() {
  tokenWasAsked = true;
  byId("token").value = byId("token-error").textContent = "";
  if (!byId("token-dialog").open) byId("token-dialog").showModal();
}

byId("open-token").onclick = askForToken;
byId("close-token").onclick = () => byId("token-dialog").close();
byId("token-form").onsubmit = tryToken;
byId("more-scans").onclick = () => {
  listed += PAGE;
  refreshList();
};
addEventListener("token-needed", () => tokenWasAsked || askForToken());
addEventListener("scans-changed", refreshList);
addEventListener("hashchange", route);

route();
for (;;) {
  if (!document.hidden) await Promise.all([refreshHealth(), refreshList()]);
  await sleep(2000);
}
