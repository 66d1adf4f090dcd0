// Plays a recording back. It simulates nothing.
import { everyFrame } from "../../views/browser/clock.js";
import { clamp, find } from "../../views/browser/dom.js";
import { buildCosts, buildSide, NARROW, WIDE } from "./drawing.js";

/** @typedef {import("./drawing.js").Recording} Recording */

const PHONE = matchMedia("(max-width: 640px)");

class Player {
  /** @type {((slot: number) => void)[]} */
  pictures = [];
  /** @type {(() => void) | null} */
  stopPlaying = null;

  /**
   * @param {HTMLElement} root
   * @param {Recording} recording
   * @param {import("../../views/browser/host").Host["address"]} address
   */
  constructor(root, recording, address) {
    this.root = root;
    this.recording = recording;
    this.address = address;
    this.last = recording.sides[0].queues.length - 1;
    // The page and the address count slots from 1, the skipped ones included.
    this.firstNumber = recording.start + 1;
    const linked = Number(address.get("slot")) - this.firstNumber;
    this.slot = recording.sides[0].queues[linked] ? linked : recording.opening;

    const scrub = find(root, ".scrub");
    scrub.max = this.last;
    scrub.oninput = () => {
      this.pause();
      this.show(Number(scrub.value));
    };
    scrub.onchange = () => this.stopAt(this.slot);
    find(root, ".blockage").hidden = !recording.hasBlockage;
    find(root, ".back").onclick = () => this.stopAt(this.slot - 1);
    find(root, ".forward").onclick = () => this.stopAt(this.slot + 1);
    find(root, ".play").onclick = () => (this.stopPlaying ? this.stopAt(this.slot) : this.play());
    PHONE.onchange = () => this.build();
    this.build();
  }

  build() {
    const layout = PHONE.matches ? NARROW : WIDE;
    const panels = find(this.root, ".sides");
    const costs = find(this.root, ".costs");
    const { sides } = this.recording;
    panels.replaceChildren();
    costs.replaceChildren();
    this.pictures = sides.map((side) => buildSide(panels, side, this.recording, layout));
    this.pictures.push(buildCosts(costs, sides, layout));
    this.show(this.slot);
  }

  /** @param {number} slot */
  show(slot) {
    this.slot = clamp(slot, 0, this.last);
    for (const show of this.pictures) show(this.slot);
    find(this.root, ".scrub").value = this.slot;
    find(this.root, ".slot").textContent =
      `Slot ${(this.firstNumber + this.slot).toLocaleString("en-US")}`;
  }

  play() {
    let exact = this.slot === this.last ? 0 : this.slot;
    find(this.root, ".play").textContent = "Pause";
    this.stopPlaying = everyFrame((seconds) => {
      exact += seconds * find(this.root, ".speed").value;
      if (Math.floor(exact) !== this.slot) this.show(Math.floor(exact));
      const goesOn = this.slot < this.last && this.root.isConnected;
      if (!goesOn) this.pause();
      return goesOn;
    });
  }

  pause() {
    this.stopPlaying?.();
    this.stopPlaying = null;
    find(this.root, ".play").textContent = "Play";
  }

  /** @param {number} slot */
  stopAt(slot) {
    this.pause();
    this.show(slot);
    this.address.set("slot", this.firstNumber + this.slot);
  }
}

/** @type {WeakMap<Element, Player>} */
const players = new WeakMap();

/**
 * @param {import("../../views/browser/host").Root} parent
 * @param {Recording} recording
 * @param {import("../../views/browser/host").Host} host
 */
export function mount(parent, recording, host) {
  const root = find(parent, ".player");
  const before = players.get(root);
  if (before?.recording.id === recording.id) return; // it keeps its place, and plays on
  before?.pause();
  players.set(root, new Player(root, recording, host.address));
}
