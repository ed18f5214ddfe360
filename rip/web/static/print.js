// The Print job: the predicted sheets, their loupes, and printing or downloading.

import { byId, choicesOf, element, lines, onFiles, onPress, report } from "./elements.js";
import { download, task, upload } from "./server.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ARROW_STEP = 0.02;


const form = byId("print-form");
let picture = null; // The upload's id.
let spot = [0.5, 0.5]; // Where the loupes look, as shares of the sheet's width and height.
let views = [];
let previewing = new AbortController();
let magnifying = new AbortController();

/** A field for every option that `rip render` has, under the same headings. */
export function addOptions(options) {
  const groups = Map.groupBy(options, (option) => option.task);
  const sections = [...groups].map(([heading, own]) =>
    element("details", {}, element("summary", {}, heading), ...own.map(field)),
  );
  byId("more-options").append(element("details", {}, element("summary", {}, "More options"), ...sections));
}

function field({ name, label, help, choices, example }) {
  const input = choices.length
    ? element("select", { name }, new Option("Default", ""), ...choices.map((each) => new Option(each)))
    : element("input", { name, placeholder: example });
  return element("label", {}, label, input, element("small", {}, help));
}

function comparedChoices() {
  const first = choicesOf(form);
  const [paper, screen] = [byId("other-paper").value, byId("other-screen").value];
  if (!byId("compare").open || !(paper || screen)) return [first];
  return [first, { ...first, ...(paper && { paper }), ...(screen && { screen }) }];
}

const request = (choices) => ({ upload: picture, choices, page: Number(byId("page-number").value) || 1 });

async function preview() {
  byId("print-button").disabled = !picture || !form.elements.printer.value;
  byId("download-button").disabled = !picture;
  if (!picture) return;
  previewing.abort();
  magnifying.abort();
  const { signal } = (previewing = new AbortController());
  byId("views").classList.add("stale");
  const requests = comparedChoices().map(request);
  const made = await Promise.all(requests.map((asked) => makeView("preview", asked, signal)));
  if (signal.aborted) return;
  views = made;
  byId("no-picture").hidden = true;
  byId("views").replaceChildren(...made.map((view) => view.box));
  byId("views").classList.remove("stale");
  moveLoupes(spot);
}

async function makeView(path, asked, signal) {
  const box = element("article", { className: "view" });
  let shown;
  try {
    shown = await task(path, asked, signal);
  } catch (error) {
    box.append(...lines([error.message], "error"));
    return { box, error: error.message };
  }
  byId("page-chooser").hidden = shown.pages < 2;
  byId("page-number").max = byId("page-count").textContent = shown.pages;
  const marker = element("span", { className: "spot" });
  const image = element("img", { src: shown.picture, alt: `The predicted print: ${shown.title}` });
  await image.decode().catch(() => {}); // The picture before it stays until this one can be drawn.
  const sheet = element("div", { className: "sheet", tabIndex: 0, role: "group" }, image, marker);
  sheet.ariaLabel = "The predicted print. Click it, or use the arrow keys, to move the loupe.";
  sheet.addEventListener("click", (event) => {
    const { left, top, width, height } = image.getBoundingClientRect();
    moveLoupes([(event.clientX - left) / width, (event.clientY - top) / height]);
  });
  sheet.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    moveLoupes(spot.map((share, axis) => share + ARROWS[event.key][axis] * ARROW_STEP));
  });
  const loupe = element("figure", { className: "loupe" });
  const heading = element("h2", {}, shown.title);
  box.append(
    heading,
    element("div", { className: "pictures" }, sheet, loupe),
    ...lines(shown.warnings, "warning"),
    ...lines(shown.lines),
  );
  return { box, look: shown.look, sheet, marker, loupe };
}

function moveLoupes(to) {
  spot = to.map((share) => Math.min(Math.max(share, 0), 1));
  magnifying.abort();
  const { signal } = (magnifying = new AbortController());
  for (const { look, marker, loupe } of views) {
    if (!marker) continue;
    [marker.style.left, marker.style.top] = spot.map((share) => `${100 * share}%`);
    if (!look) continue;
    task("loupe", { look, spot }, signal).then(
      ({ picture: src, caption }) => {
        if (signal.aborted) return;
        const dots = element("img", { src, alt: "The dots under the loupe" });
        loupe.replaceChildren(dots, element("figcaption", {}, caption));
      },
      (error) => signal.aborted || loupe.replaceChildren(element("figcaption", {}, error.message)),
    );
  }
}

function finish(path) {
  return report(byId("print-outcome"), async () => {
    const done = await task(path, request(choicesOf(form)));
    if (done.file) download(done.file);
    return [...lines([done.summary], "done"), ...lines(done.notes, "warning")];
  });
}

onPress(byId("print-button"), () => finish("print"));
onPress(byId("download-button"), () => finish("render"));

onFiles(byId("picture-drop"), ([file]) =>
  report(byId("print-outcome"), async () => {
    picture = await upload(file);
    byId("picture-name").textContent = file.name;
    byId("page-number").value = 1;
    spot = [0.5, 0.5];
    preview();
  }),
);
form.addEventListener("change", (event) => event.target.type === "file" || preview());
form.addEventListener("submit", (event) => event.preventDefault());
byId("compare").addEventListener("toggle", preview);
byId("page-number").addEventListener("change", preview);
