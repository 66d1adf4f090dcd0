// Small steps that every module takes.

/**
 * Append a new element.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {ParentNode} parent
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 */
export function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/**
 * An element that the module's own HTML is known to have.
 * @param {ParentNode} parent
 * @param {string} selector
 * @returns {any}
 */
export function find(parent, selector) {
  return parent.querySelector(selector);
}

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

/**
 * Append a new SVG element.
 * @param {ParentNode} parent
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 */
export function addShape(parent, tag, attributes = {}, text = "") {
  const shape = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAttributes(shape, attributes);
  shape.textContent = text;
  return parent.appendChild(shape);
}

/**
 * @param {Element} element
 * @param {Record<string, string | number | boolean>} attributes
 */
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

export const DIALOG = '[role="dialog"]';

/** @param {EventTarget | null} target */
export function isInDialog(target) {
  return target instanceof Element && Boolean(target.closest(DIALOG));
}
