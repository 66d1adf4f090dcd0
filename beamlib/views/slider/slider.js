// One copy of this module serves all the moving parts of a page, so that they share positions.
import { find } from "../browser/dom.js";
import { mountPart } from "./parts.js";

/**
 * @param {import("../browser/host").Root} parent
 * @param {import("./parts.js").PartData} data
 * @param {import("../browser/host").Host} host
 */
export function mount(parent, data, host) {
  mountPart(find(parent, "[data-scrubber]"), data, host);
}
