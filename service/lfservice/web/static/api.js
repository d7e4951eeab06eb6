// Calls to the service. The token travels in a header, so that no URL ever holds it.

import { el } from "./dom.js";

const TOKEN_KEY = "lfscan-token";

export class Refusal extends Error {
  constructor(status, { detail, errors }) {
    super(detail);
    this.status = status;
    this.errors = errors ?? [];
  }
}

export const setToken = (token) => sessionStorage.setItem(TOKEN_KEY, token);

export const scanPath = (id) => `v1/scans/${encodeURIComponent(id)}`;

export async function call(path, { method = "GET", body } = {}) {
  const token = sessionStorage.getItem(TOKEN_KEY);
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  if (body) headers["Content-Type"] = "application/json";
  let response;
  try {
    response = await fetch(path, { method, headers, body: body && JSON.stringify(body) });
  } catch {
    throw new Refusal(0, { detail: "The server does not answer." });
  }
  if (response.ok) return response;
  if (response.status === 401) dispatchEvent(new Event("token-needed"));
  const fallback = { detail: `The server answered ${response.status}.` };
  throw new Refusal(response.status, await response.json().catch(() => fallback));
}

export const json = async (path, options) => (await call(path, options)).json();

export const blobUrl = async (path) => URL.createObjectURL(await (await call(path)).blob());

/** Without a `filename`, under the one that the server gives. */
export async function save(path, filename) {
  const response = await call(path);
  const download = filename ?? /filename="(.*)"/.exec(response.headers.get("Content-Disposition"))[1];
  const href = URL.createObjectURL(await response.blob());
  el("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
