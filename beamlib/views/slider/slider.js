// A slider, or the words or chart that follow one. Every frame comes from Python in advance.
// One copy of this module serves them all.
import { everyFrame } from "../browser/clock.js";
import { add, find } from "../browser/dom.js";
import { mountChartFrames } from "./chart_frames.js";
import { mountOverlay } from "./overlay.js";
import { currentFrame, follow, positionOf, setPosition } from "./positions.js";

/** @typedef {import("../browser/host").Host} Host */
/**
 * @typedef {object} SliderData
 * @property {import("./positions.js").Scale} scale
 * @property {string} name its parameter in the address
 * @property {string} label
 * @property {string} help
 * @property {boolean} isPinned
 * @property {number[]} values
 * @property {string[]} texts
 * @property {number[]} ticks the positions at which something changes
 */
/**
 * @typedef {object} WordsData
 * @property {import("./positions.js").Track<string | string[]>} track HTML, or a template's numbers
 * @property {string[]} [template] the HTML before, between and after those numbers
 */

const PLAY_SECONDS = 9; // from end to end

// After Back or Forward, a slider takes its position from the address again.
let historyMoves = 0;
addEventListener("popstate", () => historyMoves++);

class Slider {
  /** @type {(() => void) | null} */
  stopPlaying = null;
  hasPlayed = false;
  /** The scale and the visit for which the address was last read. */
  readFor = "";

  /**
   * @param {HTMLElement} root
   * @param {SliderData} data
   * @param {Host["address"]} address
   */
  constructor(root, data, address) {
    this.root = root;
    this.data = data;
    this.address = address;
    root.className = "scrubber";
    root.innerHTML = `<label><span></span> <output aria-hidden="true"></output></label>
      <button type="button"></button><div><input type="range" min="0"><div class="ticks"></div></div>`;
    /** @type {HTMLInputElement} */
    this.input = find(root, "input");
    this.input.oninput = () => {
      this.setPlaying(false);
      this.moveTo(this.position);
    };
    this.input.onchange = () => this.writeAddress();
    // Safari gives a clicked slider no focus, and so no arrow keys.
    this.input.onclick = () => this.input.focus();
    find(root, "button").onclick = () => {
      // The first press plays from end to end.
      if (!this.hasPlayed) this.moveTo(0);
      this.hasPlayed = true;
      this.setPlaying(!this.stopPlaying);
      this.writeAddress();
    };
  }

  get position() {
    return Number(this.input.value);
  }

  get last() {
    return this.data.values.length - 1;
  }

  /** @param {SliderData} data */
  show(data) {
    this.data = data;
    Object.assign(find(this.root, "span"), { textContent: data.label, title: data.help });
    this.root.dataset.name = data.name;
    this.root.classList.toggle("pinned", data.isPinned);
    this.input.max = String(this.last);
    this.input.setAttribute("aria-label", data.label);
    this.input.setAttribute("aria-description", data.help);
    const marks = find(this.root, ".ticks");
    marks.replaceChildren();
    for (const at of data.ticks) add(marks, "i").style.left = `${(100 * at) / this.last}%`;

    // Another slider may share the scale.
    follow(this.root, () => this.display(positionOf(data.scale)));
    const visit = `${data.scale.id} ${historyMoves}`;
    if (this.readFor === visit) return;
    this.readFor = visit;
    this.setPlaying(false);
    this.moveTo(this.positionInAddress() ?? positionOf(data.scale));
    if (this.position !== data.scale.start || this.address.get(data.name) !== null)
      this.writeAddress();
  }

  /** @param {number} position */
  moveTo(position) {
    setPosition(this.data.scale, position);
    this.display(position);
  }

  /** @param {number} position */
  display(position) {
    const text = this.data.texts[position];
    if (position === this.position && text === this.input.getAttribute("aria-valuetext")) return;
    this.input.value = String(position);
    this.input.setAttribute("aria-valuetext", text);
    find(this.root, "output").textContent = text;
  }

  /** The nearest to the address's value, if that is on the scale. */
  positionInAddress() {
    const { name, values } = this.data;
    const wanted = parseFloat(this.address.get(name) ?? "");
    if (!(wanted >= values[0] && wanted <= values[this.last])) return null;
    const distances = values.map((value) => Math.abs(value - wanted));
    return distances.indexOf(Math.min(...distances));
  }

  writeAddress() {
    this.address.set(this.data.name, this.data.values[this.position]);
  }

  /** @param {boolean} isPlaying */
  setPlaying(isPlaying) {
    const button = find(this.root, "button");
    button.textContent = isPlaying ? "Pause" : "Play";
    button.setAttribute("aria-label", `${button.textContent}: ${this.data.label}`);
    this.stopPlaying?.();
    this.stopPlaying = null;
    if (!isPlaying) return;
    let exact = this.position === this.last ? 0 : this.position;
    this.stopPlaying = everyFrame((seconds) => {
      if (!this.root.isConnected) return false;
      exact = Math.min(this.last, exact + (this.last * seconds) / PLAY_SECONDS);
      this.moveTo(Math.round(exact));
      if (exact < this.last) return true;
      this.setPlaying(false);
      this.writeAddress();
      return false;
    });
  }
}

/** Words that have not changed are left alone, so a guess stays. @type {WeakMap<Element, string>} */
const shownWords = new WeakMap();

/**
 * @param {HTMLElement} root
 * @param {WordsData} data
 */
function mountWords(root, { track, template = [] }) {
  root.className = "scrubbed";
  follow(root, () => {
    const frame = currentFrame(track);
    const html = Array.isArray(frame)
      ? template.map((piece, place) => piece + (frame[place] ?? "")).join("")
      : frame;
    if (html !== shownWords.get(root)) root.innerHTML = html; // Python has escaped the users' names
    shownWords.set(root, html);
  });
}

/** @type {WeakMap<Element, Slider>} */
const sliders = new WeakMap();

/**
 * @param {import("../browser/host").Root} parent
 * @param {SliderData | WordsData | import("./overlay.js").OverlayData | import("./chart_frames.js").FramesData} data
 * @param {Host} host
 */
export function mount(parent, data, host) {
  const root = find(parent, "[data-scrubber]");
  if ("track" in data) return mountWords(root, data);
  if ("layers" in data) return mountOverlay(root, data, host);
  if ("figures" in data) return mountChartFrames(root, data, host);
  const slider = sliders.get(root) ?? new Slider(root, data, host.address);
  sliders.set(root, slider);
  slider.show(data);
}
