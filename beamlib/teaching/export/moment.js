// The part of the address after #, which holds the moment under the dashboard's own names.
import { currentAddress, replaceAddress } from "../../views/browser/rationed_history.js";
import { hasChunk } from "./chunks.js";

/**
 * @typedef {object} Contents
 * @property {Record<string, Record<string, string[]>>} choices by page: its parameter, if any, and that one's values
 * @property {string[]} users those whom the one-user pictures can follow
 * @property {string | null} preset
 * @property {object} chartConfig
 */

// A dashboard link says its page in the path. Here the parameters usually tell.
const PAGE_OF_PARAMETER = {
  step: "learn",
  arm: "indexability",
  blend: "indexability",
  round: "game",
  right: "watch",
  slot: "watch",
};
/** @type {Record<string, string>} */
const PAGE_OF_TAB = { "you-against-whittle": "game", replay: "watch" };

export function currentMoment() {
  return new URLSearchParams(currentAddress().hash.slice(1));
}

/** @param {URLSearchParams} moment */
export function addressOf(moment) {
  const url = currentAddress();
  url.hash = String(moment);
  return url;
}

/** @type {import("../../views/browser/host").Host["address"]} */
export const address = {
  get: (name) => currentMoment().get(name),
  set(name, value) {
    const moment = currentMoment();
    if (value === null) moment.delete(name);
    else moment.set(name, String(value));
    replaceAddress(addressOf(moment));
  },
};

/**
 * Whether a step shows the visitor's own users, by the rule of `outline.py`.
 * @param {URLSearchParams} moment
 */
export function isOwnCase(moment) {
  if (moment.has("case")) return moment.get("case") === "own";
  return ["user", "tax", "length", "nudge"].some((name) => moment.has(name));
}

/** @param {URLSearchParams} moment */
function pageOf(moment) {
  const tab = moment.get("tab");
  if (tab === "you-against-whittle") return PAGE_OF_TAB[tab]; // as released links name the game
  const implied = Object.entries(PAGE_OF_PARAMETER).find(([name]) => moment.has(name))?.[1];
  return moment.get("page") ?? implied ?? (tab ? (PAGE_OF_TAB[tab] ?? "compare") : "learn");
}

/**
 * The chunk that shows a moment, and the parameters that the file cannot honour.
 * @param {URLSearchParams} moment
 * @param {Contents} contents
 */
export function screenFor(moment, { choices, users, preset }) {
  /** @type {string[]} */
  const leftOut = [];
  /**
   * @param {string} name
   * @param {string[]} offered the first is the default
   */
  function chosen(name, offered, wanted = moment.get(name)) {
    if (wanted !== null && !offered.includes(wanted)) leftOut.push(name);
    return wanted !== null && offered.includes(wanted) ? wanted : offered[0];
  }
  const page = chosen("page", Object.keys(choices), pageOf(moment));
  const values = Object.entries(choices[page]).map(([name, offered]) => chosen(name, offered));
  const user = chosen(
    "user",
    users.map((_, row) => String(row + 1)),
  );
  chosen("preset", [preset ?? ""]);
  chosen("left", ["whittle"]);
  chosen("skip", ["0"]);
  const route = moment.has("present") ? chosen("present", ["short", "full"]) : null;
  const isOwn = page === "learn" && isOwnCase(moment);
  const common = [page, ...values].join("-");
  const own = [`${common}-own`, `${common}-user-${user}`];
  const chunk = (isOwn ? [...own, common] : [common, ...own]).find(hasChunk) ?? common;
  return { page, user, isOwn, route, leftOut, chunk };
}
