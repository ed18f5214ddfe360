// The Print tab's controls, and printing or downloading the job.

import { fieldRow, fillPrinters, paperGroups, printerChoice, sendableKinds, setControls, sizeOptions, valueOf } from "./controls.js";
import { button, byId, element, icon, notice, once, options, report, show } from "./dom.js";
import { choose, job, lists, measuredOn, on, paperNamed, request } from "./job.js";
import { download, task } from "./server.js";

const OTHER_SIZE = "other";
const NO_LAYOUT = { up: "", booklet: "", gang: "" };
const LAYOUT_FLAGS = ["booklet", "gang"];

const form = byId("print-form");
const row = (name) => form.elements[name].closest(".row");

/** The controls whose value is not simply that of the option of their name. */
const MEANINGS = {
  destination: (value, control) => printerChoice(control),
  size(value) {
    if (value === OTHER_SIZE) return { page: "100x200mm" };
    const keepsMargins = job.choices.margins !== "0" || sizeNamed(value).borderless;
    return { page: value, ...(!keepsMargins && { margins: "" }) };
  },
  borderless: (value) => (value ? { margins: "0", fit: "cover" } : { margins: "" }),
  layout: (value) => ({
    ...NO_LAYOUT,
    ...(LAYOUT_FLAGS.includes(value) ? { [value]: "yes" } : { up: value }),
    ...(!value && { gutter: "" }),
    ...(value === "gang" && { fit: "" }),
  }),
};

const sizeNamed = (name) => job.offer.sizes?.find(({ value }) => value === name);

export const chosenSize = () => sizeNamed(job.choices.page ?? job.offer.size);

function build() {
  const { offer, choices } = job;
  fillPrinters(form.elements.destination, choices);
  show(byId("printer-kind"), options([["", "Choose…"], ...sendableKinds()]));
  show(form.elements.paper, paperGroups(choices));
  show(form.elements.size, sizeOptions(offer), options([[OTHER_SIZE, "Another size…"]]));
  show(byId("printer-state"), offer.is_off ? "It does not answer. Switch it on before you print." : choices.printer ? offer.model : "Makes a file for this kind of printer.");
  row("device").hidden = !offer.asks_kind;
  byId("paper-group").hidden = !choices.paper;
  byId("for-printer").hidden = Boolean(offer.refusal);

  const paper = paperNamed(choices.paper);
  const [measured] = measuredOn(paper, choices);
  byId("swatch").style.background = paper?.colour ?? "";

  // A measured paper brings these two with it, which makes them expert options.
  const rows = (names) => names.filter((name) => offer.fields[name]).map((name) => fieldRow(name, offer.fields[name]));
  const media = rows(["media_type", "quality"]);
  show(byId("media"), !measured && media);
  const everyday = offer.is_stencil ? ["inks", "duplex"] : ["duplex"];
  show(byId("everyday"), rows(everyday));
  const expert = Object.keys(offer.fields).filter((name) => offer.fields[name].group && !everyday.includes(name));
  expert.sort((a, b) => offer.fields[a].place - offer.fields[b].place);
  const groups = [...Map.groupBy(expert, (name) => offer.fields[name].group)].map(([title, names]) => [title, rows(names)]);
  if (measured && media.length) groups.push(["Printer", media]);
  show(
    byId("expert"),
    groups.map(([title, controls]) => element("fieldset", {}, element("legend", {}, title), controls)),
  );
}

function paperState() {
  const [measured] = measuredOn(paperNamed(job.choices.paper), job.choices);
  if (!measured) return ["Not calibrated. ", element("a", { href: "#calibrate" }, "Calibrate your paper")];
  if (job.choices.unmeasured) return ["Its calibration is ignored. ", button(".plain", "Use it", () => choose({ paper: job.choices.paper }))];
  const words = measured.what === "Maker's profile" ? measured.what : "Calibrated";
  return [element("span.good", {}, icon("check"), words), measured.settings && ` ${measured.settings}`];
}

function update() {
  const { offer, choices, files } = job;
  const size = chosenSize();
  const layout = LAYOUT_FLAGS.find((name) => choices[name]) ?? choices.up ?? "";
  setControls(form, {
    copies: "1",
    ...choices,
    destination: form.elements.destination.value,
    size: size?.value ?? OTHER_SIZE,
    borderless: choices.margins === "0" ? "yes" : "",
    layout,
  });
  show(byId("layout-name"), form.querySelector("[name=layout]:checked")?.ariaLabel);
  show(byId("paper-state"), paperState());
  row("page").hidden = Boolean(size);
  row("borderless").hidden = !size?.borderless;
  byId("fit").hidden = layout === "gang";
  byId("colour").hidden = !offer.fields.monochrome;
  for (const [name, { screens }] of Object.entries(offer.fields)) {
    if (screens) row(name).hidden = !screens.includes(choices.screen ?? offer.screen) && !choices[name];
  }
  const changed = Object.keys(choices).filter((name) => byId("expert").querySelector(`[name=${name}]`));
  const count = changed.filter((name) => name !== "margins" || choices.margins !== "0").length;
  show(byId("expert-count"), count > 0 && `${count} set`);
  byId("print-button").hidden = !choices.printer;
  byId("download-button").classList.toggle("primary", !choices.printer);
  byId("print-button").disabled = byId("download-button").disabled = !files.length || Boolean(offer.refusal);
  show(byId("print-outcome"));
}

/** Brings an option's control into view, for a refusal that names it. */
export function reveal(name) {
  const control = [form.elements[name], form.elements[{ page: "size", printer: "destination" }[name]]].find(
    (each) => each?.closest && !each.closest("[hidden]"),
  );
  if (!control) return undefined;
  return () => {
    if (control.closest("details")) control.closest("details").open = true;
    control.focus();
  };
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  const value = valueOf(target);
  if (target.name === "fit") for (const file of job.files) delete file.area;
  choose(MEANINGS[target.name]?.(value, target) ?? { [target.name]: value });
  if (target.name === "size" && value === OTHER_SIZE) form.elements.page.select();
});

function deliver(path, finish) {
  return once(async () => {
    await job.ready;
    await report(byId("print-outcome"), async () => {
      const result = await task(path, request());
      return [notice("done", await finish(result)), result.notes.map((note) => notice("error", `Left out: ${note}`))];
    });
  });
}

byId("print-button").onclick = deliver("print", ({ finished }) => {
  const { label } = lists.printers.find(({ value }) => value === job.choices.printer);
  return finished ? `Printed on ${label}.` : `Sent to ${label}.`;
});
byId("download-button").onclick = deliver("download", async ({ file }) => {
  await download(file);
  return `Saved as ${file.name}.`;
});

on("lists", () => {
  show(form.elements.paper, paperGroups(job.choices));
  form.elements.paper.value = job.choices.paper;
});
on("offer", build);
on("job", update);
