// Where each slider stands, and what follows it.

/** @typedef {{id: string, start: number}} Scale */
/**
 * A frame for each position of the sliders that it is `on`. Each distinct one is in `values` once,
 * and `at` says which, with one level of lists for each slider.
 * @template Frame
 * @typedef {{on: Scale[], values: Frame[], at: any[]}} Track
 */

/** By scale, and so also remembered across pages. @type {Map<string, number>} */
const positions = new Map();
/** By element: the function that shows the current frame. @type {Map<Element, () => void>} */
const followers = new Map();
let frameRequest = 0;

/** @param {Scale} scale */
export function positionOf(scale) {
  return positions.get(scale.id) ?? scale.start;
}

/**
 * @param {Scale} scale
 * @param {number} position
 */
export function setPosition(scale, position) {
  positions.set(scale.id, position);
  redrawSoon();
}

/**
 * @template Frame
 * @param {Track<Frame>} track
 * @returns {Frame}
 */
export function currentFrame(track) {
  const at = track.on.reduce((/** @type {any} */ row, scale) => row[positionOf(scale)], track.at);
  return track.values[at];
}

/**
 * Call `show` now, and after every move for as long as the element is on the page.
 * @param {Element} element
 * @param {() => void} show
 */
export function follow(element, show) {
  followers.set(element, show);
  show();
}

export function redrawSoon() {
  if (frameRequest) return;
  frameRequest = requestAnimationFrame(() => {
    frameRequest = 0;
    for (const [element, show] of followers) {
      if (element.isConnected) show();
      else followers.delete(element);
    }
  });
}
