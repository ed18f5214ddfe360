// The dialog that finds, adds and removes printers.

import { sendableKinds } from "./controls.js";
import { button, byId, element, icon, notice, once, options, report, show } from "./dom.js";
import { choose, lists, on, recallChoices, refreshLists, tell } from "./job.js";
import { post } from "./server.js";

const dialog = byId("printer-dialog");
const form = byId("printer-form");
const outcome = byId("printer-outcome");

function showPrinters() {
  const remove = (name) =>
    report(outcome, async () => {
      await post("printers/remove", { name });
      await refreshLists();
      await recallChoices();
    });
  show(
    byId("named-printers"),
    lists.printers
      .filter((printer) => printer.is_named)
      .map(({ label }) =>
        element("li", {}, icon("printer"), element("span", {}, label), button(".plain", "Remove", () => remove(label), { ariaLabel: `Remove ${label}` })),
      ),
  );
  show(form.elements.device, options([["", "AirPrint or driverless"], ...sendableKinds()]));
}

const addressRow = form.elements.address.closest(".row");

async function find() {
  const { found } = await post("printers/find");
  if (!found.length) return notice("note", "None answered. Check that it is switched on, or type its address.");
  const take = ({ name, address }) => {
    form.elements.name.value = name.replace(/[^\p{L}\p{N} .-]+/gu, "").trim().slice(0, 60);
    form.elements.address.value = address;
    addressRow.hidden = true;
    form.elements.name.focus();
  };
  return element("div.found", {}, found.map((each) => button("", [icon("printer"), each.name], () => take(each))));
}

async function add() {
  const { printer } = await post("printers", Object.fromEntries(new FormData(form)));
  await refreshLists();
  await choose({ printer, device: "" });
  tell("printer-added");
  dialog.close();
}

for (const opener of document.querySelectorAll(".add-printer")) {
  opener.onclick = () => {
    addressRow.hidden = false;
    form.reset();
    show(outcome);
    show(byId("found-printers"));
    dialog.showModal();
  };
}
byId("find-printers").onclick = once(() => report(byId("found-printers"), find));
form.onsubmit = once(() => report(outcome, add));
on("lists", showPrinters);
