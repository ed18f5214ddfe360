// The Calibrate tab: one path from a paper's settings to its picture before and after.

import { fieldRow, fillPrinters, paperLabel, printerChoice, setControls, sizeOptions, valueOf } from "./controls.js";
import { button, byId, count, date, element, icon, notice, once, onFiles, options, percent, report, show } from "./dom.js";
import { addFiles } from "./files.js";
import { job, lists, measuredOn, offerFor, on, paperNamed, refreshLists } from "./job.js";
import { printOn } from "./papers.js";
import { download, get, newest, post, task, upload } from "./server.js";

const STEPS = ["paper", "tool", "sheet", "read", "result"];
const INK_SETTINGS = ["media_type", "quality", "darkness", "speed"];
const COATED = /photo|gloss|coated/i;
const FULL_SHEETS = ["A4", "Letter"];

const tab = byId("calibrate-tab");
const outcome = byId("calibrate-outcome");
const forms = { paper: byId("paper-form"), tool: byId("tool-form"), sheet: byId("sheet-form"), read: byId("read-form") };

let step = "paper";
let choices = {}; // How the sheet is printed.
let offer = { fields: {} };
let sheet = null; // The one that is being read.
let saved = null; // The name of the paper that was made.

const plan = () => ({
  name: forms.paper.elements.name.value.trim(),
  tool: forms.tool.elements.tool.value,
  scanner: forms.tool.elements.scanner.value,
});

const isColour = () => !byId("what").hidden && forms.tool.elements.colour.value === "yes";

function goTo(next) {
  step = next;
  tab.dataset.tool = plan().tool;
  for (const [place, name] of STEPS.entries()) {
    byId(`${name}-step`).hidden = name !== step;
    const marker = byId("steps").children[place];
    marker.ariaCurrent = name === step ? "step" : null;
    marker.classList.toggle("passed", place < STEPS.indexOf(step));
  }
  show(outcome);
  byId(`${step}-step`).querySelector("h2").focus({ preventScroll: true });
  scrollTo(0, 0);
}

// The paper and its settings.

export async function showCalibrate() {
  if (step === "paper" || step === "result") await start();
}

async function start() {
  const { printer, device, media_type, quality } = job.choices;
  forms.paper.reset();
  goTo("paper");
  await Promise.all([usePrinter({ printer, device, media_type, quality }), showWaiting()]);
}

const newPrinter = newest();

/** A slow printer may answer after another has been chosen. */
async function usePrinter(chosen) {
  const signal = newPrinter();
  const onward = forms.paper.querySelector(".primary");
  fillPrinters(forms.paper.elements.destination, chosen);
  onward.disabled = true;
  const answer = await offerFor(chosen);
  if (signal.aborted) return;
  onward.disabled = false;
  offer = answer;
  const typical = lists.papers.filter((paper) => !paper.measured.length);
  const usual = typical.find(({ name }) => name === offer.paper)?.name ?? "coated";
  choices = { ...chosen, paper: usual };
  show(forms.paper.elements.paper, options(typical.map((paper) => [paper.name, paperLabel(paper)])));
  show(byId("ink-settings"), INK_SETTINGS.map((name) => offer.fields[name] && fieldRow(name, offer.fields[name])));
  const { name, destination } = Object.fromEntries(new FormData(forms.paper));
  setControls(forms.paper, { ...choices, name, destination });
  show(outcome, offer.refusal && notice("error", offer.refusal.error));
}

async function showWaiting() {
  const { sheets, scanners } = await get("sheets");
  const list = forms.tool.elements.scanner;
  const chosen = list.value || scanners[0];
  show(list, options([["", "Not measured yet"], ...scanners.map((name) => [name, name]), ["srgb", "I am sure that it gives true sRGB"]]));
  list.value = chosen ?? "";
  const forget = ({ id }) => post(`sheets/${id}/forget`).then(showWaiting);
  show(
    byId("waiting"),
    sheets.map((each) =>
      element(
        "li",
        {},
        icon("sheet"),
        element("span", {}, element("strong", {}, each.plan.name || "A sheet"), ` is waiting to be read. Made ${date(each.date)}.`),
        button("", "Read it", () => resume(each)),
        button(".plain", "Forget", () => forget(each)),
      ),
    ),
  );
}

function resume(waiting) {
  forms.paper.elements.name.value = waiting.plan.name;
  setControls(forms.tool, waiting.plan);
  showReading(waiting);
}

forms.paper.onchange = ({ target }) => {
  if (target.name === "destination") usePrinter(printerChoice(target));
  else if (target.name !== "name") choices[target.name] = valueOf(target);
  if (target.name === "media_type" && COATED.test(target.value)) choices.paper = forms.paper.elements.paper.value = "coated";
};
forms.paper.onsubmit = (event) => {
  event.preventDefault();
  if (offer.refusal) return;
  goTo("tool");
  showTools();
};

// What the user has to measure with.

/** Why a tool does not serve this printer, if it does not. */
function obstacle(tool) {
  if (tool === "profile" && !offer.has_colour) return "Only for colour printers.";
  return tool === "phone" && offer.has_colour && !offer.is_rgb ? "It cannot read this printer's coloured inks." : "";
}

function showTools() {
  const radios = [...forms.tool.elements.tool];
  for (const radio of radios) {
    radio.disabled = Boolean(obstacle(radio.value));
    show(radio.closest("label").querySelector(".obstacle"), obstacle(radio.value));
  }
  if (!radios.some((radio) => radio.checked && !radio.disabled)) radios.find((radio) => !radio.disabled).checked = true;
  const { tool, scanner } = plan();
  tab.dataset.tool = tool;
  byId("what").hidden = !offer.has_colour || !["scanner", "meter"].includes(tool);
  show(byId("less-than-colour"), offer.is_rgb ? "Greys only" : "Each ink alone");
  byId("new-scanner").hidden = Boolean(scanner);
}

async function measureScanner() {
  const { scanner_name, scan, reference } = forms.tool.elements;
  if (!scan.files.length || !reference.files.length) {
    throw new Error("Each scanner sees tones in its own way, so it must be measured first. Give both files, or choose another tool.");
  }
  const files = { scan: await upload(scan.files[0]), reference: await upload(reference.files[0]) };
  const { name } = await task("scanners", { name: scanner_name.value.trim() || "My scanner", ...files });
  await showWaiting();
  forms.tool.elements.scanner.value = name;
  showTools();
}

forms.tool.onchange = showTools;
forms.tool.onsubmit = once(() =>
  report(outcome, async () => {
    const { tool, scanner } = plan();
    if (tool === "scanner" && !scanner) await measureScanner();
    if (tool === "profile") showReading(null);
    else showSheet();
  }),
);

// Printing the sheet.

function showSheet() {
  const { page, like } = forms.sheet.elements;
  const isFull = ({ label }) => FULL_SHEETS.includes(label);
  const sizes = plan().tool === "phone" && offer.sizes.some(isFull) ? offer.sizes.filter(isFull) : offer.sizes;
  show(page, sizeOptions({ sizes }));
  page.value = (sizes.find(({ value }) => value === offer.size) ?? sizes.find(isFull) ?? sizes[0]).value;
  const similar = lists.papers.filter((paper) => measuredOn(paper, choices).some(({ what }) => what !== "Tones"));
  show(like, options([["", "Full chart"], ...similar.map(({ name }) => [name, `24 patches, starting from ${name}`])]));
  like.closest(".row").hidden = !isColour() || !similar.length;
  byId("sheet-print").hidden = !choices.printer;
  byId("sheet-download").classList.toggle("primary", !choices.printer);
  byId("at-full-size").hidden = Boolean(choices.printer);
  show(byId("sheet-paper"), plan().name);
  goTo("sheet");
}

const makeSheet = (print) =>
  once(() =>
    report(outcome, async () => {
      const { page, like } = Object.fromEntries(new FormData(forms.sheet));
      const asked = { plan: plan(), colour: isColour(), like: isColour() ? like : "", choices: { ...choices, page }, print };
      const made = await task("sheets", asked);
      if (!print) await download(made.file);
      showReading(made.sheet);
      return notice("done", `${count(made.sheet.pages, "page")} ${print ? "sent to the printer" : "saved"}.`);
    }),
  );

byId("sheet-print").onclick = makeSheet(true);
byId("sheet-download").onclick = makeSheet(false);

// Reading it.

function showReading(waiting) {
  sheet = waiting;
  const columns = sheet?.colour ? ["L*", "a*", "b*"] : ["L*"];
  const box = (patch, column) => element("input", { name: patch, inputMode: "decimal", placeholder: column, ariaLabel: `${patch} ${column}` });
  show(byId("readings"), sheet?.patches.map((patch) => element("div", {}, element("span", {}, patch), columns.map((column) => box(patch, column)))));
  byId("readings").classList.toggle("colour", columns.length > 1);
  byId("save-as").value = plan().name;
  goTo("read");
}

function read(readings) {
  return report(outcome, async () => {
    const name = byId("save-as").value.trim();
    if (!name) throw new Error("Give the paper a name first.");
    const asked = await readings();
    if (!sheet) {
      await post("papers/import", { name, file: asked.files[0], choices });
      return showResult(name, {});
    }
    try {
      return await showResult(name, await task("calibrate", { ...asked, sheet: sheet.id, plan: { ...plan(), name } }));
    } catch (error) {
      if (!error.wayOn) throw error;
      const goOn = button("", error.wayOn.label, () => read(() => ({ ...asked, ...error.wayOn.adds })));
      return notice("error", element("p", {}, error.message), element("div.buttons", {}, goOn));
    }
  });
}

onFiles(byId("reading-file"), byId("read-step"), (files) => read(async () => ({ files: await Promise.all(files.map(upload)) })));
forms.read.onsubmit = once(() => {
  const typed = new FormData(forms.read);
  return read(() => ({ readings: Object.fromEntries(sheet.patches.map((patch) => [patch, typed.getAll(patch)])) }));
});
byId("patch-lists").onclick = once(() => report(outcome, async () => download((await post(`sheets/${sheet.id}/lists`)).file)));

// Before and after.

async function showResult(name, { scans = [], words = [], notes = [] }) {
  saved = name;
  await refreshLists();
  show(byId("result-title"), `${name} is ready`);
  show(byId("findings"), [...words, ...notes].map((line) => element("p", {}, line)), scans.map((src) => element("img", { src, alt: "The patches that were read" })));
  byId("findings").closest("details").hidden = byId("undo-result").hidden = !sheet;
  goTo("result");
  await compare(job.files.find((file) => file.pages === 1));
}

async function compare(file) {
  byId("wipe").ariaBusy = "true";
  const { device } = paperNamed(saved).measured[0];
  const pictures = await task("before-and-after", { file: file?.id, choices: { paper: saved, ...(device && { device }) } });
  byId("before").src = pictures.before;
  byId("after").src = pictures.after;
  byId("wipe").ariaBusy = null;
}

byId("wipe-place").oninput = ({ target }) => byId("wipe").style.setProperty("--at", percent(target.value));
onFiles(byId("own-photo"), byId("result-step"), ([file]) =>
  report(outcome, async () => {
    await addFiles([file]);
    await compare(job.files.at(-1));
  }),
);
byId("print-result").onclick = () => printOn(saved);
byId("undo-result").onclick = once(() =>
  report(outcome, async () => {
    await post("papers/undo", { name: saved });
    await refreshLists();
    showReading(sheet);
    return notice("done", "The calibration is set aside. You can read the sheet again.");
  }),
);

for (const back of tab.querySelectorAll("[data-back]")) {
  back.onclick = () => (back.dataset.back ? goTo(back.dataset.back) : start());
}
on("printer-added", () => step === "paper" && usePrinter({ printer: job.choices.printer }));
