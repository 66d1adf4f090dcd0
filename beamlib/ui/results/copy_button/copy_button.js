// `navigator.clipboard` needs HTTPS, which a classroom's own server lacks. A copy event does not.
import { find } from "../../../views/browser/dom.js";

const THANKS_MS = 1500;

/**
 * @param {import("../../../views/browser/host").Root} root
 * @param {{text: string}} data
 */
export function mount(root, { text }) {
  const button = find(root, "button");
  button.onclick = () => {
    const carrier = document.body.appendChild(document.createElement("textarea"));
    carrier.value = text;
    carrier.readOnly = true;
    carrier.style.cssText = "position: fixed; top: 0; opacity: 0";
    carrier.select();
    button.textContent = document.execCommand("copy") ? "Copied" : "Could not copy";
    carrier.remove();
    button.focus();
    setTimeout(() => (button.textContent = "Copy"), THANKS_MS);
  };
}
