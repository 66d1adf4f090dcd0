// The button that stands in the focused number, and asks for its slider.
import { add } from "../../../views/browser/dom.js";

const NUMBER_CELL = ".users-grid tbody tr:not(:last-child) td[role]:not(:nth-child(2))";
const BOXES = ["beams", "buffer"];
const HANDLE_PIXELS = 26;

/**
 * What an edit calls the number in this element, if it can be dragged.
 * @param {EventTarget | null} element
 */
function numberIn(element) {
  if (element instanceof HTMLTableCellElement && element.matches(NUMBER_CELL)) {
    const row = /** @type {HTMLTableRowElement} */ (element.parentElement).sectionRowIndex;
    return { cell: [row, element.cellIndex - 1] };
  }
  const name = BOXES.find(
    (box) => element instanceof Element && element.closest(`.st-key-box-${box} input`),
  );
  return name ? { name } : null;
}

/**
 * @param {() => boolean} isOffered whether the page has the bars
 * @param {(number: object, from: HTMLElement) => void} onAsk
 */
export function offerSliders(isOffered, onAsk) {
  const handle = add(document.body, "button", { className: "drag-handle", textContent: "↔" });
  Object.assign(handle, { hidden: true, tabIndex: -1, title: "Drag this number (Alt+↓)" });
  handle.setAttribute("aria-label", "Drag this number");

  function place() {
    const focused = /** @type {HTMLElement} */ (document.activeElement);
    handle.hidden = !isOffered() || !numberIn(focused) || focused.matches(".editing");
    if (handle.hidden) return;
    focused.setAttribute("aria-keyshortcuts", "Alt+ArrowDown");
    const { left, right, top, height } = focused.getBoundingClientRect();
    // On the side that the digits leave free.
    handle.style.left = `${focused.matches("input") ? right - HANDLE_PIXELS : left}px`;
    handle.style.top = `${top + (height - HANDLE_PIXELS) / 2}px`;
  }

  function ask() {
    const focused = /** @type {HTMLElement} */ (document.activeElement);
    const number = numberIn(focused);
    if (!number || !isOffered()) return false;
    focused.blur(); // hands over what was typed, and closes a phone's keyboard
    onAsk(number, focused);
    return true;
  }

  handle.onmousedown = (press) => press.preventDefault(); // the focus stays on the number
  handle.onclick = ask;
  for (const name of ["focusin", "focusout", "input", "scroll", "resize"])
    addEventListener(name, () => requestAnimationFrame(place), true);
  addEventListener(
    "keydown",
    (press) => {
      if (!press.altKey || press.key !== "ArrowDown" || !ask()) return;
      press.preventDefault();
      press.stopPropagation();
    },
    true,
  );
}
