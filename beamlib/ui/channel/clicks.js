// Takes over the clicks on Streamlit's buttons and page links, so that they keep their place in
// line behind what was typed, and are not lost with a connection.

import { isSecondClick } from "../../views/browser/double_click.js";
import { PAGE_LINK } from "../streamlit_internals/widgets.js";

const BUTTON = ':is([class*="st-key-press-"], [class*="st-key-download-"]) button';
const BUTTON_KEY = /st-key-(press|download)-(\S+)/;
const REPEATABLE = /-repeatable$/; // as buttons.py marks them
let isFollowing = false;

/**
 * Finds a link again after Streamlit has drawn it anew. Its label would not do, since the browser
 * may have translated that.
 * @typedef {object} Link
 * @property {string} path
 * @property {number} position among the links to that path
 */

/** @param {string} path */
function linksTo(path) {
  const links = /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll(PAGE_LINK));
  return [...links].filter((link) => link.pathname === path);
}

/** @param {HTMLAnchorElement} anchor */
function linkOf(anchor) {
  return { path: anchor.pathname, position: linksTo(anchor.pathname).indexOf(anchor) };
}

/** @param {Event} event */
function clickedControl(event) {
  const control =
    event.target instanceof Element && event.target.closest(`${BUTTON}, ${PAGE_LINK}`);
  return control instanceof HTMLElement ? control : null;
}

/** A cell or box hands its text over when it loses the focus. */
export function finishTyping() {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
}

/**
 * @param {(edit: {to: string, key: string}) => void} onButton
 * @param {(link: Link) => void} onLink
 */
export function takeOverClicks(onButton, onLink) {
  /** @param {MouseEvent} event */
  function onClick(event) {
    const control = clickedControl(event);
    if (!control || isFollowing) return;
    const isLink = control instanceof HTMLAnchorElement;
    if (isLink && (event.ctrlKey || event.metaKey || event.shiftKey)) return; // opens a tab
    event.preventDefault();
    event.stopPropagation();
    finishTyping();
    control.focus();
    const found = control.closest('[class*="st-key-"]')?.className.match(BUTTON_KEY);
    if (isLink) onLink(linkOf(control));
    else if (found && (REPEATABLE.test(found[2]) || !isSecondClick(event)))
      onButton({ to: found[1], key: found[2] });
  }
  addEventListener("click", onClick, true);
  // A box that lost the focus now could draw a message, and move the button from under the pointer.
  addEventListener("mousedown", (event) => clickedControl(event) && event.preventDefault(), true);
}

/** @param {Link} link */
export function followLink({ path, position }) {
  isFollowing = true;
  linksTo(path)[position]?.click();
  isFollowing = false;
}

/** @param {string[]} keys of the downloads that are under way */
export function markBusy(keys) {
  for (const button of document.querySelectorAll('[class*="st-key-download-"] button')) {
    const isBusy = keys.some((key) => button.closest(`.st-key-download-${key}`));
    button.setAttribute("aria-busy", String(isBusy));
  }
}
