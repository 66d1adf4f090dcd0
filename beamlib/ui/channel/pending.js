// Says when what is on screen has not been computed yet. channel.css fades the results meanwhile.
import { add } from "../../views/browser/dom.js";

const banner = add(document.body, "div", { className: "channel-banner" });
banner.setAttribute("role", "status");
// Not read back from the banner, whose text the browser may have translated.
let bannerText = "";
const LATE_AFTER_MS = 500;
let lateTimer = 0;

/** @param {{connected: boolean, behind: boolean}} state */
export function showPending({ connected, behind }) {
  const offline = behind
    ? "Not connected. Your changes are kept here, and the faded results do not include them yet."
    : "Not connected. Your work is kept here, and this page will reconnect by itself.";
  const waiting = behind ? "Waiting for the server. Your changes are kept here." : "";
  const text = connected ? waiting : offline;
  if (bannerText !== text) banner.textContent = text;
  bannerText = text;
  banner.classList.toggle("offline", !connected);
  const page = document.documentElement;
  if (behind === page.hasAttribute("data-pending")) return;
  page.toggleAttribute("data-pending", behind);
  // The styles wait for a mark of their own, since applying them would slow every quick edit down.
  clearTimeout(lateTimer);
  page.removeAttribute("data-late");
  if (behind) lateTimer = setTimeout(() => page.setAttribute("data-late", ""), LATE_AFTER_MS);
}
