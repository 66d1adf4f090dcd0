// The browser's end of the channel, and the host of every other module. One copy serves all the
// pages of a visit. channel.py describes the protocol.
import { currentAddress } from "../../views/browser/rationed_history.js";
import { saveFile } from "../../views/browser/files.js";
import { finishTyping, followLink, markBusy, takeOverClicks } from "./clicks.js";
import {
  dismissConnectionErrors,
  isConnected,
  isSending,
  onConnectionChange,
  onLoadFailure,
  onRunRequest,
} from "../streamlit_internals/connection.js";
import { keepListsOpen } from "../streamlit_internals/widgets.js";
import { address, showQuery, takeOverHistory } from "./history.js";
import { Outbox } from "./outbox.js";
import { showPending } from "./pending.js";
import { readStored, store } from "./storage.js";
import { allowTranslation } from "../streamlit_internals/translation.js";

// Asking again abandons the server's run, so the wait doubles each time for a server that is busy.
const FIRST_RETRY_MS = 8000;

// A file that takes longer, such as the lesson's, does not keep the visitor on its page.
const LINK_WAITS_FOR_A_FILE_MS = 3000;
// A part that still fails after a reload must not keep the page reloading.
const RELOAD_AT_MOST_EVERY_MS = 60000;

const outbox = new Outbox();
/** @type {Record<string, unknown>} */
const kept = {};
/** @type {(name: string, value: unknown) => void} */
let setState = () => {};
/** Whether a run was asked for, by anyone, and no receipt has come since. */
let isUnanswered = false;
/** Streamlit repeats our last message with each of its own, so a large one is soon replaced. */
let lastWasLarge = false;
/** The page link that was clicked, until that page begins. @type {import("./clicks.js").Link | null} */
let wantedLink = null;
let linkWaitsUntil = 0;
let isLeaving = false;
/** Whether a part of Streamlit failed to load, which only a reload mends. */
let isBroken = false;
let retryMs = FIRST_RETRY_MS;
let retryTimer = 0;
let transmissions = 0;

function transmit() {
  const message = outbox.message();
  // A message to this page would cancel the way to the next, which transmits when it begins.
  if (!message || isLeaving) return;
  lastWasLarge =
    Boolean(message.saved) || message.edits.some(({ to }) => /upload|download/.test(to));
  setState("message", { ...message, count: ++transmissions });
}

function retry() {
  retryTimer = 0;
  if (isConnected() && !isSending()) {
    retryMs *= 2;
    isLeaving = false;
    transmit();
  }
  refresh();
}

function endLeaving() {
  wantedLink = null;
  isLeaving = false;
}

function storeWork() {
  const { saved, lastNumber } = outbox;
  store({ saved, lastNumber, edits: outbox.unconfirmed(), kept });
}

function reloadIfNotJustDone() {
  isBroken = false;
  if (Date.now() - Number(kept.reloadedAt ?? 0) < RELOAD_AT_MOST_EVERY_MS) return;
  host.keep("reloadedAt", Date.now());
  location.reload();
}

/** Bring the signs of waiting up to date, and go on with whatever was waiting. */
function refresh() {
  const hasEdits = outbox.unconfirmed().length > 0;
  const downloads = outbox.downloads().map((edit) => edit.key);
  const connected = isConnected();
  const behind =
    hasEdits || isUnanswered || (connected && Boolean(outbox.saved) && !outbox.isKnown);
  showPending({ connected, behind });
  markBusy(downloads);
  if (isBroken && connected && !behind && !downloads.length) reloadIfNotJustDone();
  if (isUnanswered) retryTimer ||= setTimeout(retry, retryMs);
  const isFileDue = downloads.length > 0 && Date.now() < linkWaitsUntil;
  if (wantedLink && !isLeaving && connected && outbox.isKnown && !hasEdits && !isFileDue) {
    isLeaving = true;
    followLink(wantedLink);
  }
}

/** @param {import("../../views/browser/host").Edit} edit */
function send(edit) {
  const isRepeated =
    edit.to === "download" && outbox.downloads().some(({ key }) => key === edit.key);
  if (!isRepeated) outbox.add(edit);
  transmit();
  storeWork();
  refresh();
}

const inbox = {
  address: showQuery,

  /** @param {import("./outbox.js").Receipt} receipt */
  receipt(receipt) {
    const isFirst = !outbox.saved;
    const kind = outbox.confirm(receipt);
    if (kind === "old") return;
    // A complete page without our newest edits is soon followed by another, or else we ask again.
    isUnanswered = receipt.isLast && outbox.unconfirmed().length > 0;
    retryMs = FIRST_RETRY_MS;
    clearTimeout(retryTimer);
    retryTimer = 0;
    // A link that is still being followed when a page is complete has led to that same page.
    const hasStayed = receipt.isLast && isLeaving;
    if (hasStayed) endLeaving();
    const hasUnsent = (isFirst || hasStayed) && outbox.unconfirmed().length > 0;
    if (kind === "foreign" || hasUnsent || (receipt.isLast && lastWasLarge && !hasStayed)) {
      // Streamlit asks for the run a moment later, and the page must not look complete till then.
      isUnanswered = true;
      transmit();
    }
    storeWork();
    refresh();
  },

  /** @param {{number: number, file: Parameters<typeof saveFile>[0] | null}} answer */
  file({ number, file }) {
    // A later run may repeat its answer.
    if (outbox.remove(number) && file) saveFile(file);
    refresh();
  },
};

/** @type {import("../../views/browser/host").Host & {inbox: typeof inbox}} */
const host = {
  address,
  send,
  inbox,
  chart: (key) => document.querySelector(`.st-key-${key} .js-plotly-plot`),
  editsAfter: (applied) => outbox.edits.filter((edit) => edit.number > applied),
  recall: (name) => kept[name],
  keep(name, value) {
    kept[name] = value;
    storeWork();
  },
};

const stored = readStored();
if (stored?.saved) {
  outbox.saved = stored.saved;
  outbox.edits = stored.edits;
  outbox.lastNumber = stored.lastNumber;
  Object.assign(kept, stored.kept);
}
allowTranslation();
takeOverHistory(storeWork);
/** @param {import("../../views/browser/host").Edit} edit */
const press = (edit) => send({ ...edit, address: currentAddress().href });
takeOverClicks(press, (link) => {
  wantedLink = link;
  linkWaitsUntil = Date.now() + LINK_WAITS_FOR_A_FILE_MS;
  setTimeout(refresh, LINK_WAITS_FOR_A_FILE_MS + 1);
  isLeaving = false;
  refresh();
});
keepListsOpen();
dismissConnectionErrors();
addEventListener("pagehide", finishTyping);
onLoadFailure(() => {
  // A reload with no server would leave nothing, so wait until the server has answered once more.
  isBroken = true;
  isUnanswered = true;
  transmit();
});
onRunRequest(() => {
  isUnanswered = true;
  queueMicrotask(refresh);
});
onConnectionChange(() => {
  // Also on the way down: the snapshot is then in whichever message Streamlit sends first.
  outbox.doubt();
  isLeaving = false;
  transmit();
  refresh();
});
/** @type {any} */ (globalThis).beamlibHost ??= Promise.withResolvers();
/** @type {any} */ (globalThis).beamlibHost.resolve(host);

/**
 * Streamlit calls this as each page begins.
 * @param {{setStateValue: typeof setState}} component
 */
export default function ({ setStateValue }) {
  setState = setStateValue;
  endLeaving();
  if (!outbox.isKnown || outbox.unconfirmed().length || outbox.downloads().length) transmit();
  document.documentElement.dataset.channel = "open";
  refresh();
}
