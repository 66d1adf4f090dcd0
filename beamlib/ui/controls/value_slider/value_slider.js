// A slider that tells Python its value while it is being dragged, and again when it is let go.
import { add, find } from "../../../views/browser/dom.js";

/** @typedef {import("../../../views/browser/host").Host} Host */
/**
 * @typedef {object} ValueSliderData
 * @property {{to: string, name: string}} edit what each of its edits starts from
 * @property {number} applied the number of the last edit that `value` includes
 * @property {number} value
 * @property {string} unit
 * @property {string} label
 * @property {number} low
 * @property {number} high
 * @property {number} step
 */

// Each edit abandons the run before it, which needs about this long to draw its pictures.
const MS_BETWEEN_EDITS = 400;

class ValueSlider {
  /** The value that Python has, or is about to get. */
  sent = NaN;
  timer = 0;

  /**
   * @param {ParentNode} root
   * @param {ValueSliderData} data
   * @param {Host} host
   */
  constructor(root, data, host) {
    this.data = data;
    this.host = host;
    this.frame = add(root, "div", { className: "value-slider" });
    this.frame.innerHTML = `<span></span><output aria-hidden="true"></output><input type="range">`;
    /** @type {HTMLInputElement} */
    this.input = find(this.frame, "input");
    this.input.oninput = () => {
      this.showValue();
      this.timer ||= setTimeout(() => this.commit(), MS_BETWEEN_EDITS);
    };
    this.input.onchange = () => this.commit();
    // Safari gives a clicked slider no focus, and so no arrow keys.
    this.input.onclick = () => this.input.focus();
  }

  /** @param {ValueSliderData} data */
  show(data) {
    const { to, name } = data.edit;
    const pending = this.host
      .editsAfter(data.applied)
      .filter((edit) => edit.to === to && edit.name === name);
    this.data = data;
    this.sent = pending.pop()?.value ?? data.value;
    Object.assign(this.input, { min: data.low, max: data.high, step: data.step });
    if (!this.timer) this.input.value = String(this.sent);
    this.input.setAttribute("aria-label", data.label);
    find(this.frame, "span").textContent = data.label;
    this.showValue();
  }

  showValue() {
    find(this.frame, "output").textContent = this.input.value + this.data.unit;
  }

  commit() {
    clearTimeout(this.timer);
    this.timer = 0;
    if (this.input.valueAsNumber === this.sent) return;
    this.sent = this.input.valueAsNumber;
    this.host.send({ ...this.data.edit, value: this.sent });
  }
}

/** @type {WeakMap<object, ValueSlider>} */
const valueSliders = new WeakMap();

/**
 * @param {import("../../../views/browser/host").Root} root
 * @param {ValueSliderData} data
 * @param {Host} host
 */
export function mount(root, data, host) {
  let slider = valueSliders.get(root);
  if (!slider || !find(root, ".value-slider"))
    valueSliders.set(root, (slider = new ValueSlider(root, data, host)));
  slider.show(data);
}
