// A slider for one number of the scenario. Python sends the bars for each position as it gets them.
import { find } from "../../../views/browser/dom.js";
import { offerSliders } from "./handle.js";

/** @typedef {import("../../../views/browser/host").Host} Host */
/**
 * The lists run by position.
 * @typedef {object} SliderData
 * @property {unknown} value what its edits call the number
 * @property {string} id the same for as long as each position keeps its results
 * @property {string} label
 * @property {string[]} texts
 * @property {string[]} shortTexts
 * @property {string[]} loads
 * @property {(boolean | null)[]} isOverloaded
 * @property {number} start the position of the present value
 * @property {boolean} hasFrames
 */

const COMPUTING = '<p class="waiting">Computing…</p>';
const ON_RELEASE = '<p class="waiting">This scenario is large. Let go to compute the results.</p>';

/** The bars as HTML, by a position's text. */
let known = { id: "", frames: /** @type {Record<string, string>} */ ({}) };
/** Where the focus returns to. @type {HTMLElement | undefined} */
let askedFrom;
/** @type {Panel | undefined} */
let panel;

class Panel {
  /** @type {SliderData | null} */
  slider = null;
  /** The position whose value the scenario has, or is about to get. */
  committed = 0;
  isUsingKeys = false;
  shownHtml = "";

  /**
   * @param {HTMLElement} root
   * @param {Host} host
   */
  constructor(root, host) {
    this.root = root;
    this.host = host;
    /** @type {HTMLInputElement} */
    this.range = find(root, "[type=range]");
    /** @type {HTMLInputElement} */
    this.box = find(root, "[type=text]");
    this.range.oninput = () => this.draw();
    this.range.addEventListener("pointerdown", () => (this.isUsingKeys = false));
    // A browser reports a change at each arrow key, but all of those make one edit.
    this.range.onchange = () => this.isUsingKeys || this.letGo();
    this.range.onblur = () => this.letGo();
    this.range.onkeydown = ({ key }) => {
      this.isUsingKeys = true;
      if (key === "Enter") this.letGo();
    };
    this.box.onchange = () => this.send(this.box.value);
    root.addEventListener("keydown", ({ key }) => key === "Escape" && this.close());
    find(root, "button").onclick = () => this.close();
  }

  get position() {
    return Number(this.range.value);
  }

  /** @param {SliderData | null} slider */
  show(slider) {
    const isNew = slider?.id !== this.slider?.id;
    const moved = this.position === this.committed ? undefined : this.slider?.texts[this.position];
    this.slider = slider;
    this.root.hidden = !slider;
    if (!slider) return this.draw();
    find(this.root, ".name").textContent = slider.label;
    this.range.setAttribute("aria-label", slider.label);
    this.range.max = String(slider.texts.length - 1);
    this.committed = slider.start;
    const inHand = isNew || !moved ? -1 : slider.texts.indexOf(moved);
    this.range.value = String(inHand < 0 ? slider.start : inHand);
    this.markFullLoad(slider);
    this.draw();
    if (!isNew) return;
    this.range.focus({ preventScroll: true });
    this.root.scrollIntoView({ block: "nearest" });
  }

  /** @param {SliderData} slider */
  markFullLoad({ isOverloaded }) {
    const before = isOverloaded.findIndex(
      (is, at) => is === !isOverloaded[at + 1] && typeof isOverloaded[at + 1] === "boolean",
    );
    const mark = find(this.root, ".full-load");
    mark.hidden = before < 0;
    mark.style.left = `${(100 * (before + 0.5)) / (isOverloaded.length - 1)}%`;
  }

  draw() {
    const { slider, position } = this;
    const isAway = Boolean(slider) && position !== this.committed;
    const frames = slider && known.id === slider.id ? known.frames : {};
    const frame = slider && frames[slider.texts[position]];
    // The page's own bars show the present value, until the slider has its own.
    const html = frame || (isAway ? (slider?.hasFrames ? COMPUTING : ON_RELEASE) : "");
    const front = this.root.closest(".st-key-front");
    front?.toggleAttribute("data-dragged", isAway);
    front?.toggleAttribute("data-other-bars", Boolean(html));
    if (html !== this.shownHtml) find(this.root, ".drag-frame").innerHTML = html; // Python escaped it
    this.shownHtml = html;
    if (!slider) return;
    this.box.value = slider.shortTexts[position];
    this.range.setAttribute("aria-valuetext", slider.shortTexts[position]);
    find(this.root, ".load").textContent =
      slider.loads[position] && `Load ${slider.loads[position]}`;
    const count = Object.keys(frames).length;
    if (count) this.root.dataset.computed = count >= slider.texts.length ? "all" : "some";
    else delete this.root.dataset.computed;
  }

  letGo() {
    if (!this.slider || this.position === this.committed) return;
    this.committed = this.position;
    this.send(this.slider.texts[this.position]);
  }

  /** @param {string} text */
  send(text) {
    if (this.slider) this.host.send({ to: "let-go", value: this.slider.value, text });
  }

  /** A position that has not been let go of is given up. */
  close() {
    this.show(null);
    this.host.send({ to: "slider" });
    if (!matchMedia("(pointer: coarse)").matches) askedFrom?.focus(); // no keyboard on a phone
  }
}

addEventListener("beamlib-drag-frames", (event) => {
  const { id, frames } = /** @type {CustomEvent<typeof known>} */ (event).detail;
  known = { id, frames: { ...(known.id === id ? known.frames : {}), ...frames } };
  panel?.draw();
});

/**
 * @param {import("../../../views/browser/host").Root} parent
 * @param {{slider: SliderData | null, applied: number}} data
 * @param {Host} host
 */
export function mount(parent, data, host) {
  if (!panel) {
    offerSliders(
      () => Boolean(panel?.root.isConnected),
      (number, from) => {
        askedFrom = from;
        host.send({ to: "slider", ...number });
      },
    );
  }
  const root = find(parent, ".drag-panel");
  if (!panel || panel.root !== root) panel = new Panel(root, host);
  // An answer to an earlier edit would pull the slider back.
  const isOutdated = host.editsAfter(data.applied).some(({ to }) => /^(slider|let-go)$/.test(to));
  if (!isOutdated) panel.show(data.slider);
}
