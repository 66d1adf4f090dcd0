// A box whose text goes to Python as typed, on Enter or on leaving it. With `steps` it has − and +,
// which count here in the browser, so that no quick click is lost on a slow server.
import { add, clamp, find } from "../../../views/browser/dom.js";

/** @typedef {import("../../../views/browser/host").Host} Host */
/**
 * @typedef {object} BoxData
 * @property {{to: string, name: string}} edit what each of its edits starts from
 * @property {number} applied the number of the last edit that `text` includes
 * @property {string} label
 * @property {string} text
 * @property {string} placeholder
 * @property {number} longest
 * @property {boolean} isWrong
 * @property {{low: number, high: number, step: number, whole: boolean, value: number | null} | null} steps
 */

// Only Python reads other spellings, such as 2,5 or 20.000.
const PLAIN_NUMBER = /^\d+(\.\d{1,2})?$/;

class TextBox {
  /** The text that Python has, or is about to get. */
  sent = "";

  /**
   * @param {ParentNode} root
   * @param {BoxData} data
   * @param {Host} host
   */
  constructor(root, data, host) {
    this.data = data;
    this.host = host;
    this.frame = add(root, "div", { className: "text-box" });
    /** @type {HTMLInputElement} */
    this.input = this.frame.appendChild(document.createElement("input"));
    this.input.autocomplete = "off";
    this.input.spellcheck = false;
    this.input.onblur = () => this.commit();
    this.input.onkeydown = (event) => this.keydown(event);
    this.input.onpaste = (event) => this.paste(event);
    if (!data.steps) return;
    for (const direction of [-1, 1]) {
      const textContent = direction > 0 ? "+" : "−";
      const button = add(this.frame, "button", { type: "button", tabIndex: -1, textContent });
      button.setAttribute("aria-label", `${direction > 0 ? "Increase" : "Decrease"} ${data.label}`);
      button.onmousedown = (event) => event.preventDefault(); // the focus stays where it is
      button.onclick = () => this.step(direction);
    }
  }

  /** @param {BoxData} data */
  show(data) {
    const { to, name } = data.edit;
    const pending = this.host
      .editsAfter(data.applied)
      .filter((edit) => edit.to === to && edit.name === name);
    const isBeingTyped = this.input.value !== this.sent;
    this.data = data;
    this.sent = pending.pop()?.text ?? data.text;
    if (!isBeingTyped && this.input.value !== this.sent) {
      this.input.value = this.sent;
      // Someone who is about to type over the old text must not add to the new one.
      if (document.activeElement === this.input) this.input.select();
    }
    this.input.placeholder = data.placeholder;
    this.input.maxLength = data.longest;
    this.input.setAttribute("aria-label", data.label);
    this.input.setAttribute("aria-invalid", String(data.isWrong));
  }

  commit() {
    if (this.input.value === this.sent) return;
    this.sent = this.input.value;
    this.host.send({ ...this.data.edit, text: this.sent });
  }

  /** @param {number} direction */
  step(direction) {
    if (!this.data.steps) return;
    const { low, high, step, whole, value } = this.data.steps;
    const from = PLAIN_NUMBER.test(this.input.value) ? Number(this.input.value) : (value ?? 0);
    const exact = from + direction * step;
    this.input.value = String(
      clamp(whole ? Math.round(exact) : Number(exact.toPrecision(12)), low, high),
    );
    this.commit();
  }

  /** @param {KeyboardEvent} event */
  keydown(event) {
    if (event.isComposing) return;
    if (event.key === "Enter") this.commit();
    if (event.key === "Escape") this.input.value = this.sent;
    if (this.data.steps && (event.key === "ArrowUp" || event.key === "ArrowDown")) {
      event.preventDefault();
      this.step(event.key === "ArrowUp" ? 1 : -1);
    }
  }

  /**
   * A browser joins the cells 5, 100 and 200 with spaces, and that reads as one number.
   * @param {ClipboardEvent} event
   */
  paste(event) {
    const cells =
      event.clipboardData
        ?.getData("text/plain")
        .trim()
        .split(/[\t\r\n]+/) ?? [];
    if (cells.length < 2) return;
    event.preventDefault();
    document.execCommand("insertText", false, cells.join("; "));
  }
}

/** @type {WeakMap<object, TextBox>} */
const boxes = new WeakMap();

/**
 * @param {import("../../../views/browser/host").Root} root
 * @param {BoxData} data
 * @param {Host} host
 */
export function mount(root, data, host) {
  let box = boxes.get(root);
  if (!box || !find(root, ".text-box")) boxes.set(root, (box = new TextBox(root, data, host)));
  box.show(data);
}
