// The Papers tab: a card for each paper, and importing, renaming and removing them.

import { fieldRow, fillPrinters, paperLabel, printerChoice } from "./controls.js";
import { button, byId, date, element, icon, notice, once, onFiles, report, show } from "./dom.js";
import { choose, job, lists, offerFor, recallChoices, refreshLists } from "./job.js";
import { curvePlot, gamutPlot } from "./plots.js";
import { post, upload } from "./server.js";

const outcome = byId("papers-outcome");

export function showPapers() {
  const own = lists.papers.filter((paper) => paper.is_own);
  byId("no-papers").hidden = own.length > 0;
  show(byId("own-papers"), own.map(card));
  show(byId("typical-papers"), lists.papers.filter((paper) => !paper.is_own).map(card));
}

export async function printOn(name) {
  await choose({ paper: name });
  location.hash = "print";
}

async function changePapers(path, body) {
  await post(`papers/${path}`, body);
  await refreshLists();
  await recallChoices();
  showPapers();
}

/** Makes a change and says `words`, with a button for the change that takes it back. */
function act(path, body, words, back) {
  return report(outcome, async () => {
    await changePapers(path, body);
    return notice("done", words, " ", back && button(".plain", "Undo", () => act(...back)));
  });
}

function card(paper) {
  const { name, measured } = paper;
  const plot = element("div.plot");
  if (!paper.fault) {
    post("papers/plot", { name }).then(
      ({ curve, gamut, srgb }) => show(plot, curve ? curvePlot(curve) : gamutPlot(gamut, srgb)),
      (error) => show(plot, element("p.hint", {}, error.message)),
    );
  }
  const swatch = element("span.swatch");
  swatch.style.background = paper.colour ?? "";
  const action = (label, work, classes = ".plain") => button(classes, label, work, { ariaLabel: `${label}: ${name}` });
  const undo = ["undo", { name }, `The last calibration of ${name} is set aside.`];
  const redo = ["undo", { name, redo: true }, `The calibration of ${name} is in use again.`];
  const ways = measured.map(({ what, place, settings, date: day }) =>
    element("li", {}, element("span.good", {}, icon("check"), what), ` on ${place}`, element("small", {}, [settings, day && date(day)].filter(Boolean).join(" · "))),
  );
  return element(
    "li.card",
    {},
    plot,
    element("h3", {}, swatch, element("span", {}, paperLabel(paper)), paper.is_default && element("span.badge", {}, "Default")),
    paper.fault && notice("error", paper.fault),
    ways.length ? element("ul.ways", {}, ways) : element("p.hint.about", {}, paper.can_redo ? "Its calibration is set aside." : paper.description),
    element(
      "div.buttons",
      {},
      !paper.fault && action("Print on it", () => printOn(name), ""),
      !paper.fault && !paper.is_default && action("Make default", () => act("default", { name }, `${name} is now the paper of any job that names none.`)),
    ),
    paper.is_own &&
      element(
        "div.buttons.more",
        {},
        action("Rename", () => askName(name)),
        paper.can_undo && action("Undo calibration", () => act(...undo, redo)),
        paper.can_redo && action("Redo", () => act(...redo, undo)),
        action("Remove", () => act("remove", { name }, `${name} is removed.`, ["restore", { name }, `${name} is back.`])),
      ),
  );
}

function askName(name) {
  const form = byId("rename-form");
  form.elements.name.value = name;
  show(byId("rename-outcome"));
  form.onsubmit = once(() =>
    report(byId("rename-outcome"), async () => {
      const new_name = form.elements.name.value.trim();
      const wasChosen = job.choices.paper === name;
      await changePapers("rename", { name, new_name });
      if (wasChosen) await choose({ paper: new_name });
      show(outcome);
      byId("rename-dialog").close();
    }),
  );
  byId("rename-dialog").showModal();
  form.elements.name.select();
}

function askImport([file]) {
  const form = byId("import-form");
  const showMedia = async () => {
    const { fields } = await offerFor(printerChoice(form.elements.destination));
    show(byId("import-media"), ["media_type", "quality"].map((name) => fields[name] && fieldRow(name, fields[name])));
  };
  form.elements.name.value = file.name.replace(/\.ic[cm]$/i, "");
  fillPrinters(form.elements.destination, job.choices);
  form.elements.destination.onchange = showMedia;
  show(byId("import-outcome"));
  form.onsubmit = once(() =>
    report(byId("import-outcome"), async () => {
      const { name, destination, ...media } = Object.fromEntries(new FormData(form));
      const choices = { ...media, ...printerChoice({ value: destination }) };
      await changePapers("import", { name: name.trim(), file: await upload(file), choices });
      show(outcome, notice("done", `${name} is ready to print on.`));
      byId("import-dialog").close();
    }),
  );
  byId("import-dialog").showModal();
  showMedia();
}

onFiles(byId("icc-file"), byId("papers-tab"), askImport);
