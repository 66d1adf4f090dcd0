// Plotly draws a chart's axes and what stays put. It redraws too slowly for what follows a slider,
// which is drawn here and laid over it.
import { add } from "../browser/dom.js";
import { currentFrame, follow, redrawSoon } from "./positions.js";

/**
 * A trace of labels, if it has text; of dots, if it has a size;
 * of lines, if it has a width; or else of areas.
 * A null in `x` or `y` is a gap.
 * @typedef {object} Layer
 * @property {(number | null)[]} x
 * @property {(number | null)[]} y
 * @property {string | string[]} colour
 * @property {number | null} size
 * @property {number | null} width
 * @property {string | string[]} symbol
 * @property {boolean} isDashed
 * @property {string[] | null} text written by us, and never by a visitor
 */
/**
 * @typedef {object} OverlayData
 * @property {string} key the chart's
 * @property {{trace: number, fixed: Layer, moves: Record<string, import("./positions.js").Track<any>>}[]} layers
 * @property {import("./positions.js").Track<number> | null} line the tax
 * @property {string} lineName
 */
/** @typedef {(value: number) => number} ToPixels */

const LOOK_EVERY_MS = 60;
/** By root: the timer that looks for its chart. @type {WeakMap<Element, number>} */
const chartSeekers = new WeakMap();
/** By chart: what to do when Plotly has redrawn it. @type {WeakMap<Element, () => void>} */
const measurers = new WeakMap();

/**
 * @param {string | string[]} value one for all the dots, or one for each
 * @param {number} dot
 */
const valueFor = (value, dot) => (Array.isArray(value) ? value[dot] : value);

/**
 * @param {Layer} layer
 * @param {ToPixels} across
 * @param {ToPixels} up
 */
function dotsOf({ x, y, colour, size, symbol }, across, up) {
  const radius = (size ?? 0) / 2;
  const shapes = y.map((height, dot) => {
    if (height === null) return "";
    const cx = across(x[dot] ?? 0);
    const cy = up(height);
    const paint = valueFor(colour, dot);
    const shape = valueFor(symbol, dot);
    if (shape === "square") {
      return `<rect x="${cx - radius}" y="${cy - radius}" width="${size}" height="${size}" fill="${paint}"/>`;
    }
    const ring = `fill="none" stroke="${paint}" stroke-width="${radius / 3.5}"`;
    return `<circle cx="${cx}" cy="${cy}" r="${radius}" ${shape === "circle" ? `fill="${paint}"` : ring}/>`;
  });
  return shapes.join("");
}

/**
 * @param {Layer} layer
 * @param {ToPixels} across
 * @param {ToPixels} up
 */
function pathOf({ x, y, colour, width, isDashed }, across, up) {
  const steps = x.map((place, corner) => {
    if (place === null) return "";
    const isFirst = corner === 0 || x[corner - 1] === null;
    return `${isFirst ? "M" : "L"}${across(place)},${up(y[corner] ?? 0)}`;
  });
  const paint = width
    ? `fill="none" stroke="${colour}" stroke-width="${width}" stroke-dasharray="${isDashed ? "9 7" : "none"}"`
    : `fill="${colour}"`;
  return `<path d="${steps.join("")}" ${paint}/>`;
}

/**
 * @param {Layer} layer
 * @param {ToPixels} across
 * @param {ToPixels} up
 */
function labelsOf({ x, y, text }, across, up) {
  const labels = (text ?? []).map(
    (words, at) =>
      `<text x="${across(x[at] ?? 0)}" y="${up(y[at] ?? 0)}" dy="0.35em">${words}</text>`,
  );
  return labels.join("");
}

/**
 * @param {OverlayData} data
 * @param {any} plot
 * @param {{width: number, height: number}} area
 */
function drawingOf({ layers, line, lineName }, plot, { width, height }) {
  const [left, right] = plot.layout.xaxis.range;
  const [low, high] = plot.layout.yaxis.range;
  /** @type {ToPixels} */
  const across = (x) => (width * (x - left)) / (right - left);
  /** @type {ToPixels} */
  const up = (y) => (height * (high - y)) / (high - low);
  let shapes = "";
  for (const { trace, fixed, moves } of layers) {
    if (plot.data[trace]?.visible === "legendonly") continue;
    const moved = Object.entries(moves).map(([name, track]) => [name, currentFrame(track)]);
    const layer = { ...fixed, ...Object.fromEntries(moved) };
    const draw = layer.text ? labelsOf : layer.size ? dotsOf : pathOf;
    shapes += draw(layer, across, up);
  }
  if (!line) return `<svg>${shapes}</svg>`;
  const y = up(currentFrame(line));
  // The line lies on a band of the page's own colour, and so shows on any bar.
  for (const part of ["tax-band", "tax-line"])
    shapes += `<path class="${part}" d="M0,${y}H${width}"/>`;
  const isInView = y > -1 && y < height + 1;
  return `<svg>${shapes}</svg>${isInView ? `<b style="top: ${y}px">Your<br>${lineName}</b>` : ""}`;
}

/**
 * Call `onFound` with the chart, which loads later and may be replaced.
 * @param {Element} root
 * @param {() => any} lookUp
 * @param {(plot: any) => void} onFound is called again and again
 */
export function seekChart(root, lookUp, onFound) {
  clearInterval(chartSeekers.get(root));
  const timer = setInterval(() => {
    if (!root.isConnected) return clearInterval(timer);
    const plot = lookUp();
    if (plot?.on && plot.querySelector(".nsewdrag")) onFound(plot);
  }, LOOK_EVERY_MS);
  chartSeekers.set(root, timer);
}

/**
 * @param {HTMLElement} root
 * @param {OverlayData} data
 * @param {import("../browser/host").Host} host
 */
export function mountOverlay(root, data, host) {
  /** @type {{plot: any, overlay: HTMLElement, area: SVGRect} | undefined} */
  let found;

  /** @param {any} plot */
  function measure(plot) {
    // In the chart's own pixels, which differ from the window's where the presentation enlarges it.
    const area = plot.querySelector(".nsewdrag")?.getBBox();
    if (!area?.width) return;
    const overlay = plot.querySelector(".overlay") ?? add(plot, "div", { className: "overlay" });
    plot.style.position = "relative";
    overlay.style.left = `${area.x}px`;
    overlay.style.top = `${area.y}px`;
    overlay.style.width = `${area.width}px`;
    overlay.style.height = `${area.height}px`;
    const pageColour = getComputedStyle(root).getPropertyValue("--st-background-color");
    overlay.style.setProperty("--page-colour", pageColour);
    found = { plot, overlay, area };
    redrawSoon();
  }

  const lookUp = () => host.chart(data.key);
  seekChart(root, lookUp, (plot) => {
    if (plot === found?.plot && found?.overlay.isConnected) return;
    if (!measurers.has(plot)) {
      for (const event of ["plotly_afterplot", "plotly_relayout"])
        plot.on(event, () => measurers.get(plot)?.());
    }
    measurers.set(plot, () => measure(plot));
    measure(plot);
  });
  follow(root, () => {
    // A chart that is being replaced has no layout.
    if (found?.plot.layout) found.overlay.innerHTML = drawingOf(data, found.plot, found.area);
  });
}
