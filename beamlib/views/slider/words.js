// Words that follow a slider, or that stand still.
import { currentFrame, follow } from "./positions.js";
import { mountQuestion } from "./question.js";

/**
 * @typedef {object} WordsData
 * @property {import("./positions.js").Track<string | string[]>} track HTML, or a template's numbers
 * @property {string[]} [template] the HTML before, between and after those numbers
 */

/** Words that have not changed are left alone. @type {WeakMap<Element, string>} */
const shownWords = new WeakMap();

/**
 * @param {HTMLElement} root
 * @param {WordsData} data
 * @param {import("../browser/host").Host} host
 */
export function mountWords(root, { track, template = [] }, host) {
  root.className = "scrubbed";
  follow(root, () => {
    const frame = currentFrame(track);
    const html = Array.isArray(frame)
      ? template.map((piece, place) => piece + (frame[place] ?? "")).join("")
      : frame;
    if (html === shownWords.get(root)) return;
    root.innerHTML = html; // Python has escaped the users' names
    shownWords.set(root, html);
    const question = root.querySelector(".question");
    if (question instanceof HTMLElement) mountQuestion(question, host);
  });
}
