// What Streamlit does not tell a component: whether it is connected, and when it asks for a run.

import { DIALOG, isInDialog } from "../../views/browser/dom.js";

const CONNECTION = "data-test-connection-state";
const UNCONNECTED_STATES = ["INITIAL", "CONNECTING", "PINGING_SERVER", "DISCONNECTED_FOREVER"];
// The first byte of a protocol buffer whose field 11, `rerun_script`, is set.
const RERUN_REQUEST = 0x5a;
/** @type {WebSocket | undefined} */
let socket;

export function isConnected() {
  const state = document.querySelector(`[${CONNECTION}]`)?.getAttribute(CONNECTION);
  // Without the attribute, or with states of other names, only the notice of a lost line is lost.
  return !UNCONNECTED_STATES.includes(state ?? "");
}

/** Whether a large message, such as an upload, is still on its way out. */
export function isSending() {
  return Boolean(socket?.bufferedAmount);
}

/** @param {() => void} listener */
export function onConnectionChange(listener) {
  let connected = isConnected();
  const observer = new MutationObserver(() => {
    if (connected === isConnected()) return;
    connected = isConnected();
    listener();
  });
  observer.observe(document.body, { subtree: true, attributeFilter: [CONNECTION] });
}

/**
 * A dead connection can pass for a live one for minutes. Only a missing answer shows it, and any
 * of Streamlit's widgets may have asked.
 * @param {() => void} listener
 */
export function onRunRequest(listener) {
  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (message) {
    send.call(this, message);
    if (message instanceof Uint8Array && message[0] === RERUN_REQUEST) {
      socket = this;
      listener();
    }
  };
}

/**
 * Remembers where the typing was, and returns a function that goes back there.
 * @param {HTMLElement} element
 */
function rememberTyping(element) {
  const selection = getSelection();
  const caret = selection?.rangeCount ? selection.getRangeAt(0).cloneRange() : null;
  return () => {
    if (document.activeElement !== document.body) return;
    element.focus({ preventScroll: true });
    if (!caret || !element.isContentEditable) return;
    selection?.removeAllRanges();
    selection?.addRange(caret);
  };
}

/** Streamlit's dialog would block the table, the sliders and the game, which all work offline. */
export function dismissConnectionErrors() {
  // The dialog takes the focus, and does not always hand it back. Typed keys would then be lost.
  /** @type {(() => void) | null} */
  let resumeTyping = null;
  document.addEventListener("focusout", ({ target, relatedTarget }) => {
    if (isConnected() || !(target instanceof HTMLElement)) return;
    if (isInDialog(relatedTarget) && !isInDialog(target)) resumeTyping = rememberTyping(target);
  });
  const observer = new MutationObserver(() => {
    const dialog = document.querySelector(DIALOG);
    if (!dialog) {
      if (resumeTyping) setTimeout(resumeTyping); // the page is inert until the dialog has cleaned up
      resumeTyping = null;
    } else if (!isConnected() && dialog.textContent?.includes("Connection error")) {
      dialog.querySelector("button")?.click();
    }
  });
  observer.observe(document.body, { childList: true, subtree: true });
}

/**
 * Streamlit loads the code for a chart or a table when it first needs it, and never tries again.
 * @param {() => void} listener
 */
export function onLoadFailure(listener) {
  addEventListener("vite:preloadError", listener);
}
