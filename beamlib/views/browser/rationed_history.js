// Writes to the address, at a rate that every browser allows. Where a frame allows none at all,
// the address is still remembered here.

// Safari throws at the 101st write in 30 seconds (10 in newer versions), which blanks the page.
// A burst of 30 and then one each 600 ms come to 80, and leave room for going to another page.
const WINDOW_MS = 30000;
const BURST = 30;
const SPACING_MS = 600;

const browsersPush = history.pushState.bind(history);
const browsersReplace = history.replaceState.bind(history);
/** @type {number[]} */
let writtenAt = [];
/** The address that is yet to be written. @type {URL | null} */
let waiting = null;
let writeTimer = 0;
let afterWriting = () => {};

/** With what is yet to be written. */
export const currentAddress = () => new URL(waiting ?? location.href);

/**
 * @param {typeof browsersPush} write
 * @param {URL} url
 */
function tryToWrite(write, url) {
  clearTimeout(writeTimer);
  writtenAt = [...writtenAt.filter((time) => time > Date.now() - WINDOW_MS), Date.now()];
  try {
    write({}, "", url);
    waiting = null;
    afterWriting();
  } catch {
    waiting = url;
    writeTimer = setTimeout(() => tryToWrite(write, currentAddress()), SPACING_MS);
  }
}

/** @param {URL} url */
export function replaceAddress(url) {
  if (url.href === currentAddress().href) return;
  const isDue = waiting !== null;
  waiting = url;
  if (isDue) return;
  const recent = writtenAt.filter((time) => time > Date.now() - WINDOW_MS);
  const wait = recent.length < BURST ? 0 : recent[recent.length - 1] + SPACING_MS - Date.now();
  if (wait <= 0) tryToWrite(browsersReplace, url);
  else writeTimer = setTimeout(() => tryToWrite(browsersReplace, currentAddress()), wait);
}

/**
 * Make a new entry, to go Back from.
 * @param {URL} url
 */
export function pushAddress(url) {
  if (waiting) tryToWrite(browsersReplace, waiting);
  tryToWrite(browsersPush, url);
}

/** Back or Forward has left the entry that a waiting address was for. */
export function dropWaitingAddress() {
  clearTimeout(writeTimer);
  waiting = null;
}

/**
 * For an address that someone is about to read from the browser.
 * @param {URL} url
 */
export function replaceAddressNow(url) {
  tryToWrite(browsersReplace, url);
}

/** @param {() => void} listener */
export function onAddressWritten(listener) {
  afterWriting = listener;
}
