// The sheet as it will print: alone, beside another paper, or under the loupe.

import { paperGroups } from "./controls.js";
import { ARROWS, clamp, Frame, MOST_ZOOM } from "./crop.js";
import { button, byId, count, element, notice, options, percent, show } from "./dom.js";
import { choose, job, on, onPaper, paperNamed, request, tell } from "./job.js";
import { chosenSize, reveal } from "./print.js";
import { newest, task } from "./server.js";

const A4_MM = [210, 297];
const LOUPE_STEP = 0.02;

const view = { sheet: 0, compare: false, loupe: false, gamut: false, spot: [0.5, 0.5], input: 0 };

class Pane {
  #newLook = newest();
  #newLoupe = newest();
  #newMarks = newest();

  /** `changes` holds the choices in which it differs from the job. */
  constructor() {
    this.changes = {};
    this.frames = [];
    this.head = element("div.pane-head");
    this.picture = element("img.proof", { alt: "The sheet, as it will print" });
    this.hatching = element("div");
    this.share = element("output");
    this.marks = element("div.marks", { hidden: true }, this.hatching, this.share);
    this.handles = element("div.handles");
    this.ring = element("div.ring");
    const label = "The loupe's place. Click the sheet, or use the arrow keys.";
    this.finder = element("div.finder", { tabIndex: 0, role: "application", ariaLabel: label }, this.ring);
    this.sheet = element("div.sheet", {}, this.picture, this.handles, this.marks, this.finder);
    this.dots = element("img", { alt: "The dots under the loupe" });
    this.fault = element("div.fault", { role: "alert" });
    this.words = element("p.pane-words");
    const room = element("div.room", {}, this.sheet);
    const views = element("div.views", {}, room, element("div.loupe", {}, this.dots), this.fault);
    this.element = element("section.pane", {}, this.head, views, this.words);
    this.finder.onclick = ({ offsetX, offsetY }) =>
      moveLoupe(offsetX / this.finder.clientWidth, offsetY / this.finder.clientHeight);
    this.finder.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      moveLoupe(...view.spot.map((share, axis) => share + LOUPE_STEP * ARROWS[event.key][axis]));
    };
  }

  stop() {
    this.#newLoupe();
    this.#newMarks();
    return this.#newLook();
  }

  async predict() {
    const signal = this.stop();
    this.element.ariaBusy = "true";
    try {
      const look = await task("preview", { ...request(this.changes), sheet: view.sheet }, signal);
      await Object.assign(new Image(), { src: look.picture }).decode();
      if (signal.aborted) return;
      this.look = look;
      this.picture.src = look.picture;
      this.sheet.style.setProperty("--ratio", look.size_mm[0] / look.size_mm[1]);
      show(this.fault);
    } catch (error) {
      if (signal.aborted) return;
      this.look = null;
      show(this.fault, refusalNotice(error));
    }
    show(this.words, this.look?.words.join(" "));
    this.element.classList.toggle("refused", !this.look);
    this.element.ariaBusy = null;
    this.showFrames();
    showTools();
    this.magnify();
    this.markColours();
  }

  showFrames() {
    const focused = this.frames.findIndex((frame) => frame.element === document.activeElement);
    const { frames = [], size_mm = A4_MM } = this.look ?? {};
    const hearing = {
      mirrored: Boolean(job.choices.mirror),
      sheetRatio: size_mm[0] / size_mm[1],
      moved: () => {
        this.stop();
        this.marks.hidden = true;
        showZoom();
      },
      settled: () => tell("job"),
    };
    const { tile, gang, scale, fit } = job.choices;
    const areFitted = !tile && !gang && !scale && fit !== "actual";
    const movable = frames.filter(({ input, is_picture }) => areFitted && is_picture && job.files[input]?.pages === 1);
    this.frames = movable.map((place) => new Frame(place, job.files[place.input], hearing));
    for (const frame of this.frames) {
      frame.element.onfocus = () => {
        view.input = job.files.indexOf(frame.file);
        showZoom();
      };
    }
    show(this.handles, this.frames.map((frame) => frame.element));
    this.frames[focused]?.element.focus();
  }

  async magnify() {
    const signal = this.#newLoupe();
    Object.assign(this.ring.style, { left: percent(view.spot[0]), top: percent(view.spot[1]) });
    this.dots.hidden = !this.look?.has_dots || !this.dots.src;
    if (!view.loupe || !this.look?.has_dots) return;
    const { picture } = await this.#detail("loupe", signal);
    Object.assign(this.dots, picture && { src: picture, hidden: false });
  }

  async markColours() {
    const signal = this.#newMarks();
    this.marks.hidden = true;
    if (!view.gamut || !this.look?.has_gamut) return;
    const { picture, share } = await this.#detail("gamut", signal);
    if (!picture) return;
    this.hatching.style.maskImage = `url(${picture})`;
    show(this.share, share ? `${Math.ceil(100 * share)}% will print duller` : "Every colour is within reach");
    this.marks.hidden = false;
  }

  #detail(path, signal) {
    return task(path, { look: this.look.look, spot: view.spot }, signal).catch((error) => {
      show(this.fault, refusalNotice(error));
      return {};
    });
  }

  /** The lists by which a compared pane gets its paper and its dots. */
  showHead() {
    const choices = { ...job.choices, ...this.changes };
    const list = (ariaLabel, children, value, change) => {
      const select = element("select", { ariaLabel }, children);
      select.value = value ?? "";
      select.onchange = () => {
        Object.assign(this.changes, change(select.value));
        this.predict();
      };
      return select;
    };
    const screens = job.offer.screen !== "none" && job.offer.fields.screen?.choices;
    const dots = screens && options(screens.map(([value, label]) => [value, value ? label : "Usual dots"]));
    show(
      this.head,
      list("Paper to compare", paperGroups(choices, { elsewhere: false }), choices.paper, onPaper),
      dots && list("Dots to compare", dots, choices.screen, (screen) => ({ screen })),
      button("", "Use this", () => {
        const { changes } = this;
        showSheetAlone();
        choose(changes);
      }),
    );
  }
}

const panes = [new Pane(), new Pane()];
const shownPanes = () => panes.slice(0, view.compare ? 2 : 1);

function refusalNotice({ message, field, wayOn }) {
  const go = reveal(field);
  const goThere = () => {
    showSheetAlone();
    go();
  };
  return notice(
    "error",
    element("p", {}, message),
    element(
      "div.buttons",
      {},
      wayOn && button("", wayOn.label, () => choose(wayOn.adds)),
      go && button("", `Go to ${job.offer.fields[field]?.label ?? "the setting"}`, goThere),
    ),
  );
}

function refresh() {
  const { files, offer } = job;
  const isEmpty = !files.length || Boolean(offer.refusal);
  const [width, height] = chosenSize()?.mm ?? A4_MM;
  byId("blank").style.setProperty("--ratio", width / height);
  byId("empty").hidden = !isEmpty;
  byId("blank").hidden = Boolean(offer.refusal);
  byId("panes").hidden = isEmpty;
  byId("panes").classList.toggle("grey", Boolean(job.choices.monochrome) || !offer.has_colour);
  const again = button("", "Try again", () => choose({ paper: job.choices.paper }));
  show(byId("printer-fault"), offer.refusal && notice("error", element("p", {}, offer.refusal.error), element("div.buttons", {}, again)));
  for (const pane of panes) pane.stop();
  if (isEmpty) {
    panes[0].look = null;
    panes[0].picture.removeAttribute("src");
    panes[0].showFrames();
    showSheetAlone();
  } else for (const pane of shownPanes()) pane.predict();
}

function setView(changes) {
  const wasComparing = view.compare;
  Object.assign(view, changes);
  byId("print-tab").classList.toggle("comparing", view.compare);
  byId("print-tab").classList.toggle("magnifying", view.loupe);
  show(byId("panes"), shownPanes().map((pane) => pane.element));
  showTools();
  if (view.compare === wasComparing) return;
  const wasChanged = Object.keys(panes[0].changes).length > 0;
  panes[0].changes = {};
  if (wasChanged && job.files.length) panes[0].predict();
  if (!view.compare) return;
  const other = paperNamed(job.choices.paper === "plain" ? "coated" : "plain");
  panes[1].changes = other ? onPaper(other.name) : {};
  for (const pane of panes) pane.showHead();
  panes[1].predict();
}

const showSheetAlone = () => setView({ compare: false, loupe: false });

function showTools() {
  const { look } = panes[0];
  const looks = shownPanes().map((pane) => pane.look);
  if (look) view.sheet = look.sheet;
  for (const [name, applies] of [
    ["compare", look],
    ["loupe", looks.some((each) => each?.has_dots)],
    ["gamut", looks.some((each) => each?.has_gamut)],
  ]) {
    byId(`${name}-tool`).hidden = !applies && !(view[name] && name !== "gamut");
    byId(`${name}-tool`).ariaPressed = String(view[name]);
  }
  byId("done-tool").hidden = !view.compare && !view.loupe;
  byId("pager").hidden = !(look?.sheets > 1);
  show(byId("pager-words"), look && `${look.sheet + 1} of ${look.sheets}`);
  byId("notes-tool").hidden = !look?.notes.length;
  show(byId("notes-count"), look && count(look.notes.length, "note"));
  show(byId("stage-notes"), look?.notes.map((note) => notice("note", note)));
  show(byId("verdict"), look?.words.join(" "));
  showZoom();
}

const chosenFrame = () => panes[0].frames.find((frame) => frame.file === job.files[view.input]) ?? panes[0].frames[0];

function showZoom() {
  const frame = panes[0].look && !view.compare && !view.loupe && chosenFrame();
  byId("zoom-tool").hidden = !frame;
  if (frame) byId("zoom").value = Math.log(frame.zoom) / Math.log(MOST_ZOOM);
  for (const each of panes[0].frames) each.element.classList.toggle("chosen", each === frame && panes[0].frames.length > 1);
}

function moveLoupe(...spot) {
  view.spot = spot.map((share) => clamp(share, 0, 1));
  for (const pane of shownPanes()) pane.magnify();
}

function turnPage(step) {
  const { sheets } = panes[0].look;
  view.sheet = (view.sheet + step + sheets) % sheets;
  refresh();
}

byId("compare-tool").onclick = () => setView({ compare: !view.compare });
byId("done-tool").onclick = showSheetAlone;
byId("loupe-tool").onclick = () => {
  setView({ loupe: !view.loupe });
  moveLoupe(...view.spot);
};
byId("gamut-tool").onclick = () => {
  setView({ gamut: !view.gamut });
  for (const pane of shownPanes()) pane.markColours();
};
byId("previous").onclick = () => turnPage(-1);
byId("next").onclick = () => turnPage(1);
byId("zoom").oninput = ({ target }) => (chosenFrame().zoom = MOST_ZOOM ** target.value);
document.addEventListener("keydown", ({ key }) => key === "Escape" && (view.compare || view.loupe) && showSheetAlone());

setView({});
on("job", () => job.ready.then(refresh));
on("pictures", () => {
  if (panes[0].frames.some((frame) => frame.element.matches(".moving"))) return;
  panes[0].showFrames();
  showZoom();
});
