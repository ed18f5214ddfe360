// Starts the page, and shows the tab that its address names.

import "./printers.js";
import "./stage.js";
import { showCalibrate } from "./calibrate.js";
import { byId, report } from "./dom.js";
import { recallChoices, refreshLists } from "./job.js";
import { showPapers } from "./papers.js";

const TABS = { print: () => {}, calibrate: showCalibrate, papers: showPapers };

function showTab() {
  const chosen = Object.keys(TABS).find((name) => location.hash === `#${name}`) ?? "print";
  for (const name of Object.keys(TABS)) {
    byId(`${name}-tab`).hidden = name !== chosen;
    document.querySelector(`nav [href="#${name}"]`).ariaCurrent = name === chosen ? "page" : null;
  }
  scrollTo(0, 0);
  TABS[chosen]();
}

// The browser would otherwise leave the page for a file that is dropped on it.
for (const name of ["dragover", "drop"]) document.addEventListener(name, (event) => event.preventDefault());
for (const closer of document.querySelectorAll("dialog .close")) closer.onclick = () => closer.closest("dialog").close();

await report(byId("page-fault"), async () => {
  await refreshLists();
  await recallChoices();
  showTab();
  addEventListener("hashchange", showTab);
});
