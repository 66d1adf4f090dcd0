// A slider with its Play button.
import { everyFrame } from "../browser/clock.js";
import { add, clamp, find } from "../browser/dom.js";
import { follow, positionOf, setPosition } from "./positions.js";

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

const PLAY_SECONDS = 9; // from end to end
const FEW_POSITIONS = 6; // such a slider plays faster, or it would seem to stand still

// After Back or Forward, a slider takes its position from the address again.
let historyMoves = 0;
addEventListener("popstate", () => historyMoves++);

export class Slider {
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
      if (!this.hasPlayed || this.position === this.last) this.moveTo(0);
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

  /**
   * @param {boolean} isPlaying
   * @param {number} [target] the position to play to
   */
  setPlaying(isPlaying, target = this.last) {
    const button = find(this.root, "button");
    button.textContent = isPlaying ? "Pause" : "Play";
    button.setAttribute("aria-label", `${button.textContent}: ${this.data.label}`);
    this.stopPlaying?.();
    this.stopPlaying = null;
    if (!isPlaying) return;
    let exact = this.position;
    const speed = this.last / (this.last < FEW_POSITIONS ? PLAY_SECONDS / 3 : PLAY_SECONDS);
    this.stopPlaying = everyFrame((seconds) => {
      if (!this.root.isConnected) return false;
      exact += clamp(target - exact, -speed * seconds, speed * seconds);
      this.moveTo(Math.round(exact));
      if (Math.abs(target - exact) > 1e-9) return true;
      this.setPlaying(false);
      this.writeAddress();
      return false;
    });
  }
}
