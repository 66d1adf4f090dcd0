// A field that takes a chosen or dropped file, and sends it as an edit like any other.
import { find } from "../../../views/browser/dom.js";

/**
 * @param {import("../../../views/browser/host").Root} root
 * @param {{label: string, help: string, mostBytes: number}} data
 * @param {import("../../../views/browser/host").Host} host
 */
export function mount(root, { label, help, mostBytes }, host) {
  /** @type {HTMLInputElement} */
  const input = find(root, "input");
  const status = find(root, ".upload-status");
  input.setAttribute("aria-label", label);
  input.title = `${label}. ${help}`;
  input.onchange = () => {
    const file = input.files?.[0];
    if (!file) return;
    const edit = { to: "upload", name: file.name };
    const reader = new FileReader();
    reader.onload = () => host.send({ ...edit, base64: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => (status.textContent = `The browser could not read ${file.name}.`);
    reader.onloadend = () => (input.value = ""); // so that the same file can be chosen again
    status.textContent = "";
    if (file.size > mostBytes) {
      host.send({ ...edit, base64: null });
      input.value = "";
    } else {
      reader.readAsDataURL(file.slice()); // without its type, which may hold a comma
    }
  };
}
