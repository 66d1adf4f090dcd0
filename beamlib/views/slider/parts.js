// Mounts a slider, or the words or chart that follow one. Every frame comes from Python in advance.
import { mountChartFrames } from "./chart_frames.js";
import { Slider } from "./control.js";
import { mountOverlay } from "./overlay.js";
import { mountWords } from "./words.js";

/** @typedef {import("./control.js").SliderData | import("./words.js").WordsData | import("./overlay.js").OverlayData | import("./chart_frames.js").FramesData} PartData */

/** @type {WeakMap<Element, Slider>} */
const sliders = new WeakMap();

/**
 * Returns the slider, if the part is one.
 * @param {HTMLElement} root
 * @param {PartData} data
 * @param {import("../browser/host").Host} host
 */
export function mountPart(root, data, host) {
  if ("track" in data) mountWords(root, data, host);
  else if ("layers" in data) mountOverlay(root, data, host);
  else if ("figures" in data) mountChartFrames(root, data, host);
  else {
    const slider = sliders.get(root) ?? new Slider(root, data, host.address);
    sliders.set(root, slider);
    slider.show(data);
    return slider;
  }
}
