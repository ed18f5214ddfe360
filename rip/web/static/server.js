// Calls to the server, and the progress bar of those that take a while.

import { byId, element } from "./dom.js";

const SHOW_PROGRESS_AFTER_MS = 700;

const running = new Map(); // From a task's id to what the bar needs to know of it.

/** It may name the `field` to put right, and a `wayOn`: a button's label, and what that adds. */
const refusal = ({ error, field, way_on }) => Object.assign(new Error(error), { field, wayOn: way_on });

async function responseTo(path, request) {
  let response;
  try {
    response = await fetch(`api/${path}`, request);
  } catch {
    throw new Error("halftone-rip has stopped. Start it again, and it opens a new page.");
  }
  if (!response.ok) throw refusal(await response.json().catch(() => ({ error: response.statusText })));
  return response;
}

export const get = async (path, request) => (await responseTo(path, request)).json();

export const post = (path, body = {}) =>
  get(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

export async function upload(file) {
  const body = new FormData();
  body.append("file", file);
  return (await get("files", { method: "POST", body })).id;
}

export const discard = (id) => post(`files/${id}/discard`);

/** Through a blob, since a browser records a file's address with it, and that holds the token. */
export async function download({ id, name }) {
  const href = URL.createObjectURL(await (await responseTo(`files/${id}`)).blob());
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
  await discard(id);
}

/** Starts a task and waits for its result. A view's `signal` cancels it, and it then never ends. */
export async function task(path, body, signal) {
  const { id } = await post(path, body);
  const began = performance.now();
  const cancel = () => post(`tasks/${id}/cancel`).catch(() => {});
  if (signal?.aborted) cancel();
  signal?.addEventListener("abort", cancel);
  try {
    while (!signal?.aborted) {
      const state = await get(`tasks/${id}`);
      if (signal?.aborted) break;
      if (state.error) throw refusal(state);
      if (state.result) return state.result;
      const isSlow = performance.now() - began > SHOW_PROGRESS_AFTER_MS;
      running.set(id, { ...state, id, isSlow, isView: Boolean(signal) });
      showProgress();
    }
  } finally {
    signal?.removeEventListener("abort", cancel);
    running.delete(id);
    showProgress();
  }
  return new Promise(() => {});
}

/** Each call gives a new signal, and aborts the one before it. */
export function newest() {
  let last;
  return () => {
    last?.abort();
    last = new AbortController();
    return last.signal;
  };
}

// A print goes before any view, so that Cancel stops the print.
function taskOnBar() {
  const tasks = [...running.values()];
  if (!tasks.some((each) => each.isSlow)) return undefined;
  return tasks.find((each) => !each.isView) ?? tasks[0];
}

function showProgress() {
  const state = taskOnBar();
  byId("progress").hidden = !state;
  if (!state) return;
  if (byId("progress-words").textContent !== state.doing) byId("progress-words").textContent = state.doing;
  if (state.share === null) byId("progress-bar").removeAttribute("value");
  else byId("progress-bar").value = state.share;
  byId("cancel").hidden = state.isView;
}

byId("cancel").addEventListener("click", () => post(`tasks/${taskOnBar().id}/cancel`));
