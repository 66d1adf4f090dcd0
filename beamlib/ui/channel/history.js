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
// Parameters that Python never writes: those of sliders, and of a page that frames ours.
const OF_THIS_PAGE = ["tax", "subsidy", "copies", "queue", "blend", "slot", "imagined", "nudge"];
const OF_EVERY_PAGE = ["embed", "embed_options"];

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
    carryOver(OF_THIS_PAGE, from, to);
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
  get: (name) => currentAddress().searchParams.get(name),
  set(name, value) {
    const url = currentAddress();
    url.searchParams.set(name, String(value));
    replaceAddress(url);
  },
};
