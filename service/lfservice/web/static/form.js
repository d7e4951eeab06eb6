// The view that starts a scan.

import { json, scanPath } from "./api.js";
import { button, count, dropdown, duration, el, labelled } from "./dom.js";
import { Editor } from "./editor.js";
import { showErrors } from "./fields.js";

const BLANK = { parameters: { beta: 0.5, binding: [0.1, 0.5, 1] }, observables: ["coupling"] };

function size(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(2))} ${["bytes", "kB", "MB", "GB"][power]}`;
}

export async function showForm(section, copiedId) {
  const [tables, examples, first] = await Promise.all([
    json("static/tables.json"),
    json("static/examples.json"),
    copiedId ? json(`${scanPath(copiedId)}/request`) : BLANK,
  ]);
  const editor = new Editor(tables);
  const outcome = el("span", { id: "outcome", role: "status" });
  const options = [["", "Choose…"], ...examples.map((example, i) => [i, example.name])];
  const picker = dropdown("example", options, () => {
    editor.write(examples[picker.value] ?? BLANK);
    report("");
  });
  const form = el(
    "form.view",
    { id: "request-form", onsubmit: start },
    el("div.heading", {}, el("h1", {}, copiedId ? "Add values" : "New scan"), labelled("Start from an example", picker)),
    copiedId && el("p.muted", {}, "Change anything below. The new scan takes over every value that earlier ones hold."),
    editor.element,
    el("div.actions.sticky", {},
      el("button.primary", {}, "Start scan"), button("Estimate", estimate), outcome),
  );

  function report(text, errors = []) {
    const homeless = showErrors(form, errors).map((error) => `${error.field}: ${error.message}`);
    outcome.textContent = homeless.join("; ") || text;
    outcome.className = errors.length ? "error" : "";
  }

  async function post(query) {
    try {
      return await json(`v1/scans${query}`, { method: "POST", body: editor.read() });
    } catch (error) {
      const errors = error.errors?.length ? error.errors : [{ field: "request", message: error.message }];
      report("Please correct the marked fields.", errors);
      return null;
    }
  }

  async function start(event) {
    event.preventDefault();
    const scan = await post("");
    if (scan) location.hash = `scan/${scan.id}`;
  }

  async function estimate() {
    const plan = await post("?dry_run=true");
    if (!plan) return;
    const time = duration(plan.seconds / Math.max(1, Math.min(plan.workers, plan.tasks)));
    const reused = plan.reused ? ` (${count(plan.reused)} reused)` : "";
    report(`${count(plan.points)} points${reused}, ${size(plan.bytes)}, roughly ${time}`);
  }

  editor.write(first);
  section.append(form);
}
