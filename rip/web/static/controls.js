// Controls that several tabs share.

import { element, optionGroup, options, show } from "./dom.js";
import { lists, measuredOn } from "./job.js";

const FILE = "file:";
const PRINTER = "printer:";

/** Printers, and then the kinds of printer for which a file can be made. */
export function fillPrinters(select, { printer, device }) {
  const files = (title, test) => optionGroup(title, lists.kinds.filter(test).map(({ value, label }) => [FILE + value, label]));
  show(
    select,
    optionGroup("Printers", lists.printers.map(({ value, label }) => [PRINTER + value, label])),
    files("Make a file for", (kind) => !kind.prints),
    files("Make a file for a label printer", (kind) => kind.prints && kind.is_thermal),
    files("Make a file in a printer's language", (kind) => kind.prints && !kind.is_thermal),
  );
  select.value = printer ? PRINTER + printer : FILE + device;
}

/** The choices that a list of `fillPrinters` stands for. */
export const printerChoice = ({ value }) =>
  value.startsWith(FILE)
    ? { printer: "", device: value.slice(FILE.length) }
    : { printer: value.slice(PRINTER.length), device: "" };

export const sendableKinds = () => lists.kinds.filter((kind) => kind.prints).map(({ value, label }) => [value, label]);

export const paperLabel = ({ name, is_own }) => (is_own ? name : name[0].toUpperCase() + name.slice(1).replaceAll("-", " "));

export function paperGroups(place, { elsewhere = true } = {}) {
  const those = (test) => lists.papers.filter(test).map((paper) => [paper.name, paperLabel(paper)]);
  const isHere = (paper) => measuredOn(paper, place).length > 0;
  return [
    optionGroup("Calibrated for this printer", those(isHere)),
    optionGroup("Typical papers", those((paper) => !paper.measured.length)),
    elsewhere && optionGroup("For other printers", those((paper) => paper.measured.length && !isHere(paper))),
  ];
}

export const sizeOptions = ({ sizes = [] }) =>
  options(sizes.map(({ value, label, is_loaded }) => [value, is_loaded ? `${label} (loaded)` : label]));

/** A labelled control for one of the offer's fields. */
export function fieldRow(name, { label, is_switch, choices, example }) {
  const type = name === "password" ? "password" : "text";
  let control = element("input", { name, type, placeholder: example && `e.g. ${example}`, autocomplete: "off" });
  if (choices) control = element("select", { name }, options(choices));
  if (is_switch) control = element("input", { name, type: "checkbox", value: "yes", role: "switch" });
  return element("label.row", {}, element("span", {}, label), control);
}

export const valueOf = (control) => (control.type === "checkbox" && !control.checked ? "" : control.value.trim());

/** Shows the values in a form's controls of those names. */
export function setControls(form, values) {
  for (const control of form.elements) {
    const value = values[control.name] ?? "";
    if (["checkbox", "radio"].includes(control.type)) control.checked = control.value === value;
    else if (control.name) control.value = value;
  }
}
