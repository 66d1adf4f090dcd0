// A question shows its answer only when the reader asks, and remembers the reader's choice.
import { find } from "../browser/dom.js";

/**
 * @param {HTMLElement} root as questions.py writes it
 * @param {import("../browser/host").Host} host
 */
export function mountQuestion(root, host) {
  const name = root.dataset.name ?? "";
  const check = find(root, "button");

  /** @param {{guess: string, isChecked: boolean} | null} choice */
  function show(choice) {
    check.disabled = !choice;
    if (choice) find(root, `[value="${choice.guess}"]`).checked = true;
    if (choice?.isChecked) root.dataset.shown = choice.guess;
    else delete root.dataset.shown;
  }

  /** @param {boolean} isChecked */
  function choose(isChecked) {
    const choice = { guess: find(root, ":checked").value, isChecked };
    host.keep(name, choice);
    show(choice);
  }

  root.onchange = () => choose(false);
  check.onclick = () => choose(true);
  show(host.recall(name));
}
