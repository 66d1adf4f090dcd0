// A picture in HTML whose buttons each send an edit.
import { find } from "../../views/browser/dom.js";

/** @typedef {{html: string, edits: import("../../views/browser/host").Edit[]}} PictureData */

/** By element: the HTML that it shows. @type {WeakMap<Element, string>} */
const pictures = new WeakMap();

/**
 * @param {import("../../views/browser/host").Root} parent
 * @param {PictureData} data
 * @param {import("../../views/browser/host").Host} host
 */
export function mount(parent, { html, edits }, host) {
  /** @type {HTMLElement} */
  const root = find(parent, "[data-picture]");
  // Drawing it again for nothing would take the focus from its button.
  if (pictures.get(root) !== html) root.innerHTML = html; // Python has escaped the users' names
  pictures.set(root, html);
  root.onclick = ({ target }) => {
    const button = target instanceof Element ? target.closest("button") : null;
    if (button?.dataset.pick) host.send(edits[Number(button.dataset.pick)]);
  };
}
