// Dragging and zooming a picture in its frame. The crop is an area, in shares of the source.

import { element, percent } from "./dom.js";

export const MOST_ZOOM = 6;

const SETTLE_MS = 200;
const KEY_STEP = 0.05;
const KEY_ZOOM = 1.15;

export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Frame {
  #area;
  #timer;

  /** `place` is where the server put the file on the sheet. `moved` and `settled` hear of changes. */
  constructor(place, file, { mirrored, sheetRatio, moved, settled }) {
    Object.assign(this, { file, mirrored, moved, settled, degrees: place.degrees });
    this.#area = place.area;
    const [left, top, right, bottom] = place.box;
    const ratio = this.degrees % 180 ? (sheetRatio * (right - left)) / (bottom - top) : 1;
    this.picture = element("img", { src: file.picture, alt: "", draggable: false });
    const turned = element("div.turned", {}, this.picture);
    const label = `${file.name}. Arrow keys move it, and plus and minus zoom.`;
    this.element = element("div.frame", { tabIndex: 0, role: "application", ariaLabel: label }, turned);
    Object.assign(this.element.style, {
      left: percent(left),
      top: percent(top),
      width: percent(right - left),
      height: percent(bottom - top),
    });
    Object.assign(turned.style, {
      width: percent(1 / ratio),
      height: percent(ratio),
      transform: `translate(-50%, -50%) scaleX(${mirrored ? -1 : 1}) rotate(${this.degrees}deg)`,
    });
    this.element.onpointerdown = (event) => this.#drag(event);
    this.element.onkeydown = (event) => this.#press(event);
    this.element.onwheel = (event) => {
      event.preventDefault();
      this.zoom *= Math.exp(-clamp(event.deltaY, -100, 100) / 700);
    };
  }

  get #size() {
    const [left, top, right, bottom] = this.#area;
    return [right - left, bottom - top];
  }

  /** At 1, the frame shows as much of the picture as its shape allows. */
  get zoom() {
    return 1 / Math.max(...this.#size);
  }

  set zoom(wanted) {
    this.#change([0, 0], this.zoom / clamp(wanted, 1, MOST_ZOOM));
    this.#settleSoon();
  }

  /** Moves the picture across the screen, by shares of the frame. */
  #move(right, down) {
    let shift = [this.mirrored ? -right : right, down];
    for (let turned = 0; turned < this.degrees; turned += 90) shift = [shift[1], -shift[0]];
    this.#change(shift, 1);
  }

  #change(shift, growth) {
    const size = this.#size.map((side) => Math.min(side * growth, 1));
    const [left, top] = size.map((side, axis) => {
      const centre = this.#area[axis] + this.#size[axis] * (0.5 - shift[axis]);
      return clamp(centre - side / 2, 0, 1 - side);
    });
    this.file.area = this.#area = [left, top, left + size[0], top + size[1]];
    Object.assign(this.picture.style, {
      left: percent(-left / size[0]),
      top: percent(-top / size[1]),
      width: percent(1 / size[0]),
      height: percent(1 / size[1]),
    });
    this.element.classList.add("moving");
    clearTimeout(this.#timer);
    this.moved(this);
  }

  #settleSoon() {
    this.#timer = setTimeout(this.settled, SETTLE_MS);
  }

  #drag(start) {
    const { width, height } = this.element.getBoundingClientRect();
    let last = start;
    this.element.setPointerCapture(start.pointerId);
    this.element.onpointermove = (event) => {
      this.#move((event.clientX - last.clientX) / width, (event.clientY - last.clientY) / height);
      last = event;
    };
    this.element.addEventListener(
      "lostpointercapture",
      () => {
        this.element.onpointermove = null;
        if (last !== start) this.settled();
      },
      { once: true },
    );
  }

  #press(event) {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key in ARROWS) {
      this.#move(...ARROWS[event.key].map((step) => step * KEY_STEP));
      this.#settleSoon();
    } else if ("+=".includes(event.key)) this.zoom *= KEY_ZOOM;
    else if (event.key === "-") this.zoom /= KEY_ZOOM;
    else return;
    event.preventDefault();
  }
}
