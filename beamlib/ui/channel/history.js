// Every write to the address goes through here, Streamlit's too.
import {
  currentAddress,
  dropWaitingAddress,
  onAddressWritten,
  pushAddress,
  replaceAddress,
  replaceAddressNow,
} from "../../views/browser/rationed_history.js";

// An edit changes the address in place. Only another page, step or tab is somewhere to go Back from.
const PLACES = ["step", "tab"];
const OF_EVERY_PAGE = ["embed", "embed_options"]; // of a page that frames ours
/** Python never writes the parameters that a module has asked for. @type {Set<string>} */
const ofModules = new Set();
/** What Python's address left out at this place. A module that loads later may still ask for it. */
const leftOut = new Map();
let placeOfLeftOut = "";

/** @param {URL} url */
const placeOf = (url) => [url.pathname, ...PLACES.map((name) => url.searchParams.get(name))].join();

/**
 * @param {string[]} names
 * @param {URL} from
 * @param {URL} to
 */
function carryOver(names, from, to) {
  for (const name of names.filter((name) => from.searchParams.has(name))) {
    to.searchParams.delete(name);
    for (const value of from.searchParams.getAll(name)) to.searchParams.append(name, value);
  }
}

/** @param {string | URL | null | undefined} address */
function goTo(address) {
  const from = currentAddress();
  const to = new URL(address ?? from, from);
  /** @param {string} name */
  const differs = (name) =>
    [from, to].every((url) => url.searchParams.has(name)) &&
    from.searchParams.get(name) !== to.searchParams.get(name);
  carryOver(OF_EVERY_PAGE, from, to);
  if (from.pathname === to.pathname && !PLACES.some(differs)) {
    carryOver([...ofModules], from, to);
    if (placeOf(from) !== placeOfLeftOut) leftOut.clear();
    for (const [name, value] of from.searchParams) {
      if (!to.searchParams.has(name)) leftOut.set(name, value);
    }
    placeOfLeftOut = placeOf(to);
    replaceAddress(to);
    return;
  }
  pushAddress(to);
}

/** Tell Python that Back or Forward led here, so that it reads the address. */
function markAsMoved() {
  dropWaitingAddress();
  const url = currentAddress();
  url.searchParams.set("moved", String(Date.now()));
  replaceAddressNow(url);
}

/** @param {() => void} onWrite */
export function takeOverHistory(onWrite) {
  onAddressWritten(onWrite);
  history.pushState = (_state, _title, address) => goTo(address);
  history.replaceState = (_state, _title, address) =>
    replaceAddress(new URL(address ?? "", currentAddress()));
  if (window.navigation) {
    // This comes before popstate, on which Streamlit sends the address.
    window.navigation.addEventListener("currententrychange", (event) => {
      if (event.navigationType === "traverse") markAsMoved();
    });
  } else {
    // Streamlit has already sent it, and is asked to send it again with the mark.
    addEventListener("popstate", (event) => {
      if (!event.isTrusted) return;
      markAsMoved();
      dispatchEvent(new PopStateEvent("popstate"));
    });
  }
}

/** @param {{query: Record<string, string>}} moment */
export function showQuery({ query }) {
  goTo(`${currentAddress().pathname}?${new URLSearchParams(query)}`);
}

/** @type {import("../../views/browser/host").Host["address"]} */
export const address = {
  get(name) {
    ofModules.add(name);
    const url = currentAddress();
    const isLeftOut = !url.searchParams.has(name) && placeOf(url) === placeOfLeftOut;
    if (isLeftOut && leftOut.has(name)) address.set(name, leftOut.get(name));
    leftOut.delete(name);
    return currentAddress().searchParams.get(name);
  },
  set(name, value) {
    ofModules.add(name);
    const url = currentAddress();
    if (value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, String(value));
    replaceAddress(url);
  },
};
