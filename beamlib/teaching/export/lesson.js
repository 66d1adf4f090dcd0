// The lesson file's page: it shows the screen that the address names, and is the modules' host.
import { add, find } from "../../views/browser/dom.js";
import { saveFile } from "../../views/browser/files.js";
import { dropWaitingAddress, pushAddress } from "../../views/browser/rationed_history.js";
import { drawCharts, removeCharts } from "../../views/browser/charts.js";
import { unpacked, unpackedJson } from "./chunks.js";
import {
  removeHandout,
  setHandoutFigures,
  showHandout,
  showHandoutForPaper,
  showHandoutText,
} from "./handout.js";
import { address, addressOf, currentMoment, isOwnCase, screenFor } from "./moment.js";
import { supportOlderBrowsers } from "./older_browsers.js";

/** @typedef {import("../../views/browser/host").Host} Host */
/** @typedef {{mount(root: import("../../views/browser/host").Root, data: any, host: Host): void, css: string, html: string}} Module */
/** @typedef {{html: string, figures: Record<string, any>, mounts: {module: string, data: any}[]}} Screen */

// A browser that is allowed to print has begun to by this time.
const PRINTING_STARTS_WITHIN_MS = 1500;

/** @type {Record<string, Module>} */
const modules = /** @type {any} */ (globalThis).lessonModules;
/** @type {HTMLElement} */
const main = find(document, "main");
const problem = find(document, "#problem");
/** Its class says what is shown: `words-only`, `loading`, `live` or `handout`. */
const wholePage = document.documentElement;
/** @type {import("./moment.js").Contents} */
let contents;
/** @type {Promise<void>} */
let plotlyLoaded;
/** @type {Screen | undefined} */
let shownScreen;
/** By control: its text before any translation. @type {WeakMap<Element, string>} */
const originalLabels = new WeakMap();
let printTimer = 0;
let showings = 0;
/** @type {Record<string, unknown>} */
const kept = {};

/** @type {Host} */
const host = {
  address,
  chart: (key) => main.querySelector(`[data-chart="${key}"]`),
  send(edit) {
    if (edit.to === "leave-presentation") goTo(new URLSearchParams({ step: edit.step }));
  },
  editsAfter: () => [],
  keep(name, value) {
    kept[name] = value;
    try {
      sessionStorage.setItem(`beamlib lesson ${name}`, JSON.stringify(value));
    } catch {
      // A frame may have no storage. A reload then starts afresh.
    }
  },
  recall(name) {
    try {
      return kept[name] ?? JSON.parse(sessionStorage.getItem(`beamlib lesson ${name}`) ?? "null");
    } catch {
      return null;
    }
  },
};

/** @param {Screen} screen */
function mountModules({ mounts }) {
  mounts.forEach(({ module, data }, at) => {
    const { mount, css, html } = modules[module];
    const place = find(main, `[data-mount="${at}"]`);
    // The slider's styles reach into the charts, and so stand in the page itself.
    const root = module === "slider" ? place : place.attachShadow({ mode: "open" });
    root.innerHTML = module === "slider" ? html : `<style>${css}</style>${html}`;
    mount(root, data, host);
  });
}

/** A link to a slider that is folded away opens its fold. */
function openNamedFolds() {
  for (const fold of main.querySelectorAll("details"))
    fold.open = currentMoment().has(fold.dataset.openedBy ?? "");
}

/** @param {string} user */
function fillUserPicker(user) {
  const picker = main.querySelector("select");
  if (!picker) return;
  contents.users.forEach((textContent, row) =>
    add(picker, "option", { textContent, value: String(row + 1) }),
  );
  picker.value = user;
  picker.onchange = () => {
    // Another user has other taxes, so the sliders start afresh.
    const moment = currentMoment();
    for (const name of ["tax", "queue"]) moment.delete(name);
    if (moment.has("step")) moment.set("case", isOwnCase(currentMoment()) ? "own" : "example");
    moment.set("user", picker.value);
    goTo(moment);
  };
}

/**
 * The keyboard stays on the control that was used, if the new screen has its like.
 * @param {Element | null} before
 */
function restoreFocus(before) {
  for (const control of main.querySelectorAll("a, button, select, summary, input"))
    originalLabels.set(control, control.textContent);
  if (!before || before.isConnected) return;
  const twins = originalLabels.has(before) ? [...main.querySelectorAll(before.tagName)] : [];
  const twin = twins.find((each) => originalLabels.get(each) === originalLabels.get(before));
  (twin instanceof HTMLElement ? twin : main).focus({ preventScroll: true });
}

/**
 * The presentation lies over the lesson, and lasts as long as the address names it.
 * @param {string | null} route
 * @param {number} showing
 */
async function showPresentation(route, showing) {
  const place = find(document, "#presentation");
  const presentation = route && (await unpackedJson(`present-${route}`));
  if (showing !== showings) return;
  const { mount, css, html } = modules.presentation;
  place.innerHTML = presentation ? `<style>${css}</style>${html}` : "";
  const step = Number(currentMoment().get("step") ?? 1);
  if (presentation) mount(place, { ...presentation, step, opening: showing }, host);
}

async function showScreen() {
  const showing = ++showings;
  const { page, user, route, leftOut, chunk } = screenFor(currentMoment(), contents);
  /** @type {Screen} */
  const screen = await unpackedJson(chunk);
  if (showing !== showings) return; // a later click has overtaken this one
  const focused = document.activeElement;
  problem.textContent = leftOut.length
    ? `This file cannot show the link's “${leftOut.join("” and “")}”, so it ignored that part of the link. The whole link works in the dashboard.`
    : "";
  for (const link of document.querySelectorAll(".pages a")) {
    link.setAttribute("aria-current", String(link.getAttribute("href") === `#page=${page}`));
  }
  wholePage.className = "live";
  removeHandout();
  removeCharts(main);
  main.innerHTML = screen.html; // Python has escaped the users' names
  shownScreen = screen;
  fillUserPicker(user);
  openNamedFolds();
  mountModules(screen);
  restoreFocus(focused);
  await showPresentation(route, showing);
  await plotlyLoaded;
  if (showing === showings) await drawCharts(main, screen.figures, contents.chartConfig);
}

/** @param {unknown} error */
function fallBackToText(error) {
  console.error(error);
  wholePage.className = "words-only";
  problem.textContent =
    "The lesson's scripts failed here, so only its text is shown below. To see the pictures, " +
    `download the file and open it in an up-to-date browser. The browser reported: ${error}`;
  showHandoutText();
}

function show() {
  return showScreen().catch(fallBackToText);
}

/** A sandboxed frame without `allow-modals` ignores the request to print, and gives no error. */
function printHandout() {
  clearTimeout(printTimer);
  printTimer = setTimeout(() => {
    wholePage.className = "handout";
    problem.textContent =
      "The version for printing is shown below. If no print window has opened, this site blocks printing. " +
      "In that case, download the file, open it in your browser, and press Print there.";
    showHandout();
  }, PRINTING_STARTS_WITHIN_MS);
  print();
}

function beforePrinting() {
  clearTimeout(printTimer);
  showHandoutForPaper();
}

function afterPrinting() {
  removeHandout();
  if (wholePage.className !== "live") showHandout();
}

/** @param {URLSearchParams} moment */
function goTo(moment) {
  pushAddress(addressOf(moment));
  show();
}

/** @type {Record<string, (button: HTMLElement) => void>} */
const ACTIONS = {
  print: printHandout,
  save: (button) =>
    saveFile({
      name: "scenario.json",
      type: "application/json",
      base64: button.dataset.file ?? "",
    }),
  again() {
    const game = shownScreen?.mounts.find(({ module }) => module === "game");
    host.keep(`game ${game?.data.id}`, null);
    show();
  },
};

/** @param {MouseEvent} event */
function onClick(event) {
  const control =
    event.target instanceof Element && event.target.closest('a[href^="#"], [data-action]');
  if (!(control instanceof HTMLElement) || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (control.dataset.action) return ACTIONS[control.dataset.action](control);
  // In a frame without an address of its own, the browser would load the page around it.
  event.preventDefault();
  const moment = new URLSearchParams(control.getAttribute("href")?.slice(1));
  const { user, isOwn } = screenFor(currentMoment(), contents);
  // A link that names a user would otherwise show the visitor's own users.
  if (moment.has("step") && !moment.has("case") && !isOwnCase(moment) && (isOwn || user !== "1"))
    moment.set("case", isOwn ? "own" : "example");
  if (user !== "1") moment.set("user", user);
  goTo(moment);
  scrollTo(0, 0);
}

async function loadPlotly() {
  add(document.head, "script", { textContent: await unpacked("plotly") });
  if (!("Plotly" in globalThis)) throw new Error("The chart library, Plotly, did not start.");
}

async function start() {
  wholePage.className = "live";
  supportOlderBrowsers();
  removeHandout();
  contents = await unpackedJson("contents");
  plotlyLoaded = loadPlotly();
  addEventListener("click", onClick);
  addEventListener("popstate", () => {
    dropWaitingAddress();
    show();
  });
  addEventListener("beforeprint", beforePrinting);
  addEventListener("afterprint", afterPrinting);
  matchMedia("print").onchange = ({ matches }) => matches && beforePrinting();
  const menu = find(document, ".pages");
  menu.hidden = false;
  await show();
  // The menu stays after a failure only if other screens may still work.
  menu.hidden = !shownScreen;
  await plotlyLoaded;
  setHandoutFigures(await unpackedJson("handout"));
}

// Otherwise start.js has already said why the pictures cannot be shown.
if (wholePage.className === "loading") start().catch(fallBackToText);
