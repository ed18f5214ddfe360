// Building the page. Text only ever goes in as text nodes, never as markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

/** Children that are false, null or undefined are left out, and lists are flattened. */
const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `tag` may carry classes, as in "p.hint". */
export function element(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const made = Object.assign(document.createElement(name), properties);
  if (classes.length) made.classList.add(...classes);
  made.append(...present(children));
  return made;
}

export function shape(tag, attributes = {}, ...children) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...present(children));
  return made;
}

export const show = (parent, ...children) => parent.replaceChildren(...present(children));

export const icon = (name) =>
  shape("svg", { class: "icon", "aria-hidden": true }, shape("use", { href: `static/icons.svg#${name}` }));

export const button = (classes, label, onclick, properties = {}) =>
  element(`button${classes}`, { type: "button", onclick, ...properties }, label);

export const percent = (share) => `${100 * share}%`;

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const date = (day) => new Date(`${day}T12:00`).toLocaleDateString(undefined, { dateStyle: "medium" });

export const options = (pairs) => pairs.map(([value, label]) => new Option(label, value));

export const optionGroup = (label, pairs) => pairs.length > 0 && element("optgroup", { label }, options(pairs));

const NOTICE_ICONS = { done: "check", note: "info", error: "alert" };

/** `kind` is "done", "note" or "error". */
export const notice = (kind, ...content) =>
  element(`div.notice.${kind}`, {}, icon(NOTICE_ICONS[kind]), element("div", {}, content));

/** Runs `work`, which may return what tells its result, and shows that or its refusal. */
export async function report(outcome, work) {
  show(outcome);
  try {
    show(outcome, await work());
  } catch (error) {
    show(outcome, notice("error", error.message));
  }
  if (outcome.hasChildNodes()) outcome.scrollIntoView({ block: "nearest" });
}

/** The control is deaf until its work ends, so that a second click cannot print twice. */
export const once = (work) => async (event) => {
  event.preventDefault();
  const control = event.currentTarget;
  if (control.ariaBusy) return;
  control.ariaBusy = "true";
  try {
    await work();
  } finally {
    control.ariaBusy = null;
  }
};

/** Calls `take` with the files that are chosen through an input, or are dropped on an area. */
export function onFiles(input, area, take) {
  input.addEventListener("change", () => {
    if (input.files.length) take([...input.files]);
    input.value = "";
  });
  area?.addEventListener("dragover", () => area.classList.add("dropping"));
  area?.addEventListener("dragleave", () => area.classList.remove("dropping"));
  area?.addEventListener("drop", (event) => {
    area.classList.remove("dropping");
    if (event.dataTransfer.files.length) take([...event.dataTransfer.files]);
  });
}
