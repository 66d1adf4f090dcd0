// One copy of this module serves every page and every file of a visit.
const ACTIONS = '.stButton button, a[data-testid="stPageLink-NavLink"]';
const DOWNLOAD = /st-key-download-(\S+)/;
const PATIENCE_MS = 20000; // after this a held click goes ahead, so that buttons never stay dead

const files = new Map(); // by button key: the number of the request, and the button
const held = [];
let send, timer, replaying, listWatcher;
let asked = 0, heard = 0;
let typed = document.activeElement?.matches("input"); // a box can load before this module

const behind = () => typed || heard < asked || files.size > 0;

function ask() {
  const number = ++asked;
  typed = false;
  // Streamlit takes a box's text just after it loses the focus.
  setTimeout(() => {
    const wanted = Object.fromEntries([...files].map(([key, file]) => [key, file.number]));
    send("request", { number, files: wanted });
  });
}

function release() {
  clearTimeout(timer);
  for (const control of held.splice(0)) {
    control.ariaBusy = null;
    const twin = (other) => other.textContent === control.textContent;
    replaying = true;
    (control.isConnected ? control : [...document.querySelectorAll(ACTIONS)].find(twin))?.click();
    replaying = false;
  }
}

function onClick(event) {
  const control = event.target.closest?.(ACTIONS);
  if (!control || replaying) return;
  const key = control.closest('[class*="st-key-download-"]')?.className.match(DOWNLOAD)[1];
  const opensTab = control.href && (event.ctrlKey || event.metaKey || event.shiftKey);
  if (!key && (opensTab || !behind())) return;
  event.preventDefault();
  event.stopPropagation();
  control.focus();
  control.ariaBusy = "true";
  if (key) {
    files.set(key, { number: files.get(key)?.number ?? asked + 1, control });
  } else {
    held.push(control);
    clearTimeout(timer);
    timer = setTimeout(release, PATIENCE_MS);
  }
  ask();
}

function receive({ key, number, file }) {
  if (files.get(key)?.number !== number) return; // a later run repeats its answer
  files.get(key).control.ariaBusy = null;
  files.delete(key);
  if (file) {
    const bytes = Uint8Array.from(atob(file.base64), (letter) => letter.charCodeAt(0));
    const href = URL.createObjectURL(new Blob([bytes], { type: file.type }));
    Object.assign(document.createElement("a"), { href, download: file.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
  const typedSince = typed;
  ask();
  typed = typedSince;
}

// Typing can change what a list shows, such as the preset. It is then drawn anew, and so closed.
function keepListOpen(event) {
  listWatcher?.disconnect();
  const input = event.target.closest?.(".stSelectbox")?.querySelector("input");
  if (!input || event.type !== "pointerdown") return;
  listWatcher = new MutationObserver(() => {
    const lists = input.isConnected ? [] : [...document.querySelectorAll(".stSelectbox input")];
    const twin = lists.find((other) => other.ariaLabel === input.ariaLabel);
    if (!twin) return;
    listWatcher.disconnect();
    twin.focus();
    twin.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowDown", bubbles: true }));
  });
  listWatcher.observe(document.body, { childList: true, subtree: true });
}

addEventListener("pointerdown", keepListOpen, true);
addEventListener("keydown", keepListOpen, true);
addEventListener("click", onClick, true);
addEventListener("input", (event) => (typed ||= event.target.type !== "range"), true);
// A box that lost the focus now could draw a message, and move the button from under the pointer.
addEventListener("mousedown", (event) => {
  if (typed && event.target.closest?.(ACTIONS)) event.preventDefault();
}, true);

export default function ({ parentElement, data, setStateValue }) {
  if ("heard" in data) {
    send = setStateValue;
    parentElement.dataset.courier = "ready";
    heard = Math.max(heard, data.heard);
    // A new page, or a new server, knows of no earlier request.
    if (data.heard === 0 && heard < asked) ask();
  } else {
    receive(data);
  }
  if (heard >= asked && !files.size) release();
}
