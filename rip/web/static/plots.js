// A paper's tone curve or gamut, drawn for its card.

import { element, shape } from "./dom.js";

const [WIDTH, HEIGHT] = [280, 150];
const AB_SCALE = 0.6;

const path = (points) => points.map((point) => point.map((n) => n.toFixed(1))).join(" ");

const canvas = (label, ...children) =>
  shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label }, children);

const text = (x, y, anchor, words) => shape("text", { x, y, "text-anchor": anchor }, words);

/** `curve` has pairs of ink percent and L*. */
export function curvePlot(curve) {
  const at = ([ink, light]) => [20 + (ink / 100) * (WIDTH - 40), 128 - light * 1.14];
  const [paper, solid] = [curve[0], curve.at(-1)];
  const label = `The paper has a lightness of ${paper[1].toFixed(0)}, and solid ink ${solid[1].toFixed(0)}`;
  return canvas(
    label,
    [0, 25, 50, 75, 100].map((light) => shape("polyline", { class: "grid", points: path([at([0, light]), at([100, light])]) })),
    shape("polyline", { class: "reference", points: path([paper, solid].map(at)) }),
    shape("polyline", { class: "curve", points: path(curve.map(at)) }),
    text(20, 143, "start", `Paper L* ${paper[1].toFixed(0)}`),
    text(WIDTH - 20, 143, "end", `Solid ink L* ${solid[1].toFixed(0)}`),
  );
}

/** Both outlines have pairs of a* and b*. The gamut is cut from a wheel of hues. */
export function gamutPlot(gamut, srgb) {
  const at = ([a, b]) => [WIDTH / 2 + a * AB_SCALE, 0.44 * HEIGHT - b * AB_SCALE];
  const hues = element("div.hues");
  const corners = gamut.map(at).map(([x, y]) => `${(100 * x) / WIDTH}% ${(100 * y) / HEIGHT}%`);
  hues.style.clipPath = `polygon(${corners})`;
  const outline = canvas(
    "The colours that the paper reaches, beside those of a screen",
    shape("polygon", { class: "reference", points: path(srgb.map(at)) }),
    text(WIDTH - 12, 143, "end", "Dashed: sRGB"),
  );
  return [hues, outline];
}
