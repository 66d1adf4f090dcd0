// Streamlit's own widgets, found by names that it may change. If it does, they behave as they would
// without us: a link leaves before the last edit has arrived, and a list closes when it is redrawn.

export const PAGE_LINK = 'a[data-testid="stPageLink-NavLink"]';

/** Typing can change what a list shows, such as the preset. It is then drawn anew, and so closed. */
export function keepListsOpen() {
  /** @type {MutationObserver | undefined} */
  let observer;
  addEventListener("keydown", () => observer?.disconnect(), true);
  /** @param {Event} event */
  function watch({ target }) {
    observer?.disconnect();
    const list =
      target instanceof Element && target.closest(".stSelectbox")?.querySelector("input");
    if (!list) return;
    observer = new MutationObserver(() => {
      const label = CSS.escape(list.getAttribute("aria-label") ?? "");
      const twin = document.querySelector(`.stSelectbox input[aria-label="${label}"]`);
      if (list.isConnected || !(twin instanceof HTMLElement)) return;
      observer?.disconnect();
      twin.focus();
      twin.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowDown", bubbles: true }));
    });
    observer.observe(document.body, { childList: true, subtree: true });
  }
  addEventListener("pointerdown", watch, true);
}
