// Tells the second half of a double click or a double tap from a click that was meant by itself.

// Safari on a phone counts no taps, so those are recognised by their time and place.
const LONGEST_GAP_MS = 350;
const FURTHEST_PIXELS = 24;
/** @type {MouseEvent | undefined} */
let lastClick;

/**
 * Call it once for each click that matters.
 * @param {MouseEvent} click
 */
export function isSecondClick(click) {
  const before = lastClick;
  lastClick = click;
  if (click.detail !== 1) return click.detail > 1; // a key gives 0
  if (!before || click.timeStamp - before.timeStamp > LONGEST_GAP_MS) return false;
  const distance = Math.hypot(click.clientX - before.clientX, click.clientY - before.clientY);
  return matchMedia("(pointer: coarse)").matches && distance < FURTHEST_PIXELS;
}
