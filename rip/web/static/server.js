// Calls to the server, and the progress bar of those that take a while.

import { byId, element } from "./elements.js";

const POLL_MS = 60;
const SHOW_PROGRESS_AFTER_MS = 400;

const running = new Map(); // From a task's id to what the bar needs to know of it.

async function answerTo(path, request) {
  let response;
  try {
    response = await fetch(`api/${path}`, request);
  } catch {
    throw new Error("The page has lost its server. Run rip web again.");
  }
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const get = (path) => answerTo(path);

export const post = (path, body = {}) =>
  answerTo(path, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });

export async function upload(file) {
  const body = new FormData();
  body.append("file", file);
  return (await answerTo("uploads", { method: "POST", body })).id;
}

/** Starts a task and waits for its result. A view's `signal` cancels it. */
export async function task(path, body, signal) {
  const { id } = await post(path, body);
  const began = performance.now();
  const cancel = () => post(`tasks/${id}/cancel`).catch(() => {});
  if (signal?.aborted) cancel();
  signal?.addEventListener("abort", cancel);
  try {
    for (;;) {
      const state = await get(`tasks/${id}`);
      if (state.error) throw new Error(state.error);
      if (state.result) return state.result;
      const isSlow = performance.now() - began > SHOW_PROGRESS_AFTER_MS;
      running.set(id, { ...state, id, isSlow, isView: Boolean(signal) });
      showProgress();
      await new Promise((resume) => setTimeout(resume, POLL_MS));
    }
  } finally {
    signal?.removeEventListener("abort", cancel);
    running.delete(id);
    showProgress();
  }
}

export function download(file) {
  element("a", { href: file.url, download: file.name }).click();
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
}

byId("cancel").addEventListener("click", () => {
  post(`tasks/${taskOnBar().id}/cancel`);
});
