// Shows one screen at a time, on a stage that is enlarged to fill the window. It has every screen
// from the start, so no press waits for a server.
import { drawCharts, removeCharts } from "../../views/browser/charts.js";
import { clamp, find } from "../../views/browser/dom.js";
import { mountPart } from "../../views/slider/parts.js";
import { directionOf } from "./keys.js";

/** @typedef {import("../../views/browser/host").Host} Host */
/**
 * @typedef {object} Screen
 * @property {number} step
 * @property {string} key
 * @property {string} html
 * @property {(number | null)[]} stops the slider's position as it opens, and after each press
 * @property {Record<string, any>} figures
 * @property {{data: any}[]} mounts
 */
/**
 * @typedef {object} PresentationData
 * @property {Screen[]} screens
 * @property {object} chartConfig
 * @property {boolean} startsAtTheStep
 * @property {number} step the one that the lesson shows
 * @property {number} opening differs each time that Present is pressed
 */

// The stage has at least this many pixels, before it is enlarged.
const LANDSCAPE = { width: 853, height: 480 };
const PORTRAIT = { width: 480, height: 760 };
const RETRY_MS = 50;
const SEEK_IDEA_FOR_MS = 5000;

class Presentation {
  screen = 0;
  stop = 0;
  /** @type {ReturnType<typeof mountPart>} */
  slider;
  drawTimer = 0;

  /**
   * @param {HTMLDialogElement} dialog
   * @param {PresentationData} data
   * @param {Host} host
   */
  constructor(dialog, data, host) {
    this.dialog = dialog;
    this.data = data;
    this.host = host;
    /** @type {HTMLElement} */
    this.stage = find(dialog, ".stage");
    /** @type {HTMLElement} */
    this.section = find(dialog, "section");
    find(dialog, ".previous").onclick = () => this.go(-1);
    find(dialog, ".next").onclick = () => this.go(1);
    find(dialog, ".leave").onclick = () => this.leave();
    const fullScreen = find(dialog, ".full-screen");
    fullScreen.hidden = !document.fullscreenEnabled;
    fullScreen.onclick = () => this.switchFullScreen();
  }

  get isOpen() {
    return this.dialog.isConnected && this.dialog.open;
  }

  get shown() {
    return this.data.screens[this.screen];
  }

  open() {
    const { screens, step, startsAtTheStep } = this.data;
    const first = startsAtTheStep ? screens.findIndex((screen) => screen.step === step) : 0;
    const linked = parseInt(this.host.address.get("screen") ?? "", 10) - 1;
    const stop = parseInt(this.host.address.get("press") ?? "", 10) || 0;
    if (!this.dialog.open) this.dialog.showModal();
    this.fit();
    this.showScreen(clamp(Number.isNaN(linked) ? first : linked, 0, screens.length - 1), stop);
  }

  fit() {
    const { clientWidth, clientHeight } = this.dialog;
    const isPortrait = clientHeight > clientWidth;
    const least = isPortrait ? PORTRAIT : LANDSCAPE;
    const scale = Math.min(clientWidth / least.width, clientHeight / least.height);
    this.stage.classList.toggle("portrait", isPortrait);
    this.stage.style.width = `${clientWidth / scale}px`;
    this.stage.style.height = `${clientHeight / scale}px`;
    this.stage.style.transform = `scale(${scale})`;
  }

  /** @param {number} direction */
  go(direction) {
    const stop = this.stop + direction;
    const screen = this.screen + direction;
    if (stop >= 0 && stop < this.shown.stops.length) this.showStop(stop, direction > 0);
    else if (this.data.screens[screen]) this.showScreen(screen, direction > 0 ? 0 : Infinity);
    this.stage.focus(); // the arrow keys turn the screens again, after the slider was used
  }

  /**
   * @param {number} screen
   * @param {number} stop
   */
  showScreen(screen, stop) {
    this.screen = screen;
    const { section, shown } = this;
    removeCharts(section);
    section.innerHTML = shown.html; // Python has escaped the users' names
    /** @type {Host} */
    const host = {
      ...this.host,
      address: { get: () => null, set() {} }, // the lesson's sliders keep their own positions
      chart: (key) => section.querySelector(`[data-chart="${key}"]`),
    };
    const parts = shown.mounts.map(({ data }, at) =>
      mountPart(find(section, `[data-mount="${at}"]`), data, host),
    );
    this.slider = parts.find(Boolean);
    find(this.dialog, ".count").textContent = `${screen + 1} / ${this.data.screens.length}`;
    this.showStop(clamp(stop, 0, shown.stops.length - 1), false);
    this.stage.focus();
    this.drawSoon();
  }

  /** After the presses that are waiting, and once the host has loaded Plotly. */
  drawSoon(delay = 0) {
    clearTimeout(this.drawTimer);
    this.drawTimer = setTimeout(() => {
      if (!this.isOpen) return;
      if ("Plotly" in globalThis)
        drawCharts(this.section, this.shown.figures, this.data.chartConfig);
      else this.drawSoon(RETRY_MS);
    }, delay);
  }

  /**
   * @param {number} stop
   * @param {boolean} mayPlay
   */
  showStop(stop, mayPlay) {
    this.stop = stop;
    this.section.dataset.stop = String(stop);
    this.host.address.set("screen", this.screen + 1);
    this.host.address.set("press", stop || null);
    const position = this.shown.stops[stop];
    if (!this.slider || position === null) return;
    const plays = mayPlay && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.slider.setPlaying(plays, position);
    if (!plays) this.slider.moveTo(position);
  }

  async switchFullScreen() {
    if (document.fullscreenElement) await document.exitFullscreen();
    else await document.documentElement.requestFullscreen();
    // The page has now been raised above the dialog, which must be raised again.
    this.dialog.close();
    this.dialog.showModal();
    this.stage.focus();
  }

  leave() {
    const { step, key } = this.shown;
    if (document.fullscreenElement) document.exitFullscreen();
    removeCharts(this.section);
    this.section.replaceChildren();
    this.dialog.close();
    for (const name of ["screen", "press"]) this.host.address.set(name, null);
    this.host.send({ to: "leave-presentation", step });
    scrollToIdea(key, Date.now() + SEEK_IDEA_FOR_MS);
  }
}

/**
 * The lesson may still be turning to the idea's step.
 * @param {string} key
 * @param {number} deadline
 */
function scrollToIdea(key, deadline) {
  const idea = document.querySelector(`.idea-${key}, html:not([data-pending]) .st-key-idea-${key}`);
  setTimeout(() => {
    if (idea?.isConnected) idea.scrollIntoView({ block: "center" });
    else if (Date.now() < deadline) scrollToIdea(key, deadline);
  }, RETRY_MS);
}

/** @type {Presentation | undefined} */
let presentation;

addEventListener("resize", () => presentation?.isOpen && presentation.fit());
// While it is captured, before a slider or the page can take the key for itself.
addEventListener(
  "keydown",
  (press) => {
    const direction = directionOf(press);
    if (!presentation?.isOpen || !(direction || press.key === "Escape")) return;
    press.preventDefault();
    press.stopPropagation();
    if (direction) presentation.go(direction);
    else presentation.leave();
  },
  true,
);

/**
 * @param {import("../../views/browser/host").Root} parent
 * @param {PresentationData} data
 * @param {Host} host
 */
export function mount(parent, data, host) {
  const dialog = find(parent, "dialog");
  if (presentation?.dialog === dialog && presentation?.data.opening === data.opening) return;
  presentation = new Presentation(dialog, data, host);
  // A phone's Back gesture cancels a dialog without any key.
  dialog.oncancel = () => presentation?.leave();
  presentation.open();
}
