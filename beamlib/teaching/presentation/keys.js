// What a key means during a presentation. A remote control sends PageDown and PageUp.

/** @type {Record<string, number>} */
const OF_A_REMOTE = { PageDown: 1, PageUp: -1 };
/** @type {Record<string, number>} */
const ARROWS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

/**
 * 1 to go forward, −1 to go back, and 0 if the key is not ours.
 * @param {KeyboardEvent} press
 */
export function directionOf({ key, target, shiftKey, altKey, ctrlKey, metaKey }) {
  if (altKey || ctrlKey || metaKey) return 0;
  if (key in OF_A_REMOTE) return OF_A_REMOTE[key];
  if (target instanceof HTMLInputElement) return 0;
  if (key === " ") return target instanceof HTMLButtonElement ? 0 : shiftKey ? -1 : 1;
  return ARROWS[key] ?? 0;
}
