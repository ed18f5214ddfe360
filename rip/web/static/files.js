// The job's files, as a strip of small pictures under the sheet. They outlast a reload.

import { button, byId, element, icon, notice, onFiles, show } from "./dom.js";
import { job, on, tell } from "./job.js";
import { discard, task, upload } from "./server.js";

const KEPT = `files ${location.pathname}`;

let refused = []; // Why files of the last drop were not taken.

export async function addFiles(chosen) {
  refused = [];
  for (const file of chosen) {
    try {
      const added = { id: await upload(file), name: file.name };
      job.files.push(added);
      fetchPicture(added);
    } catch (error) {
      refused.push(`${file.name}: ${error.message}`);
    }
  }
  tell("job");
}

async function fetchPicture(file) {
  const asked = { files: [file.id], choices: { password: job.choices.password ?? "" } };
  file.password = job.choices.password;
  Object.assign(file, { fault: null }, await task("thumbnail", asked).catch(({ message }) => ({ fault: message })));
  showStrip();
  tell("pictures");
}

function remove(file) {
  job.files.splice(job.files.indexOf(file), 1);
  discard(file.id);
  tell("job");
  byId("picture-file").focus();
}

function showStrip() {
  // The sheet itself says why a lone file cannot be read.
  const faults = job.files.length > 1 ? job.files.map((file) => file.fault) : [];
  show(byId("file-faults"), [...refused, ...faults].map((fault) => fault && notice("error", fault)));
  show(
    byId("strip"),
    job.files.map((file) =>
      element(
        "li",
        { title: file.name },
        file.picture ? element("img", { src: file.picture, alt: file.name }) : element("span", {}, file.name),
        file.pages > 1 && element("small", {}, `${file.pages} pp`),
        button(".remove", icon("close"), () => remove(file), { ariaLabel: `Remove ${file.name}` }),
      ),
    ),
  );
}

function keepFiles() {
  sessionStorage.setItem(KEPT, JSON.stringify(job.files.map(({ id, name, area }) => ({ id, name, area }))));
}

job.files = JSON.parse(sessionStorage.getItem(KEPT) ?? "[]");
job.files.forEach(fetchPicture);
onFiles(byId("picture-file"), byId("print-tab"), addFiles);
on("job", () => {
  keepFiles();
  showStrip();
  job.files.filter((file) => file.fault && file.password !== job.choices.password).forEach(fetchPicture);
});
