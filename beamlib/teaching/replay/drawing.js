// The replay's pictures. Each function builds one, and returns the function that shows a slot in it.
// Users' names only ever become text nodes.
import { addShape, setAttributes } from "../../views/browser/dom.js";
import { costText } from "../../views/browser/numbers.js";

/**
 * One scheduler's run. Lists run by slot, and then by user.
 * @typedef {object} Side
 * @property {string} name
 * @property {string} colour
 * @property {string} priorityName
 * @property {string[][]} priorities
 * @property {{arrived: number[][], delivered: number[][], dropped: number[][]}} packets
 * @property {number[][]} queues
 * @property {number[][]} events sums of the recording's `bits`
 * @property {number[]} meanCost
 * @property {number[]} delivered so far
 * @property {number[]} dropped so far
 */
/**
 * @typedef {object} Recording
 * @property {string} id
 * @property {string[]} labels
 * @property {string[]} shortLabels
 * @property {number} buffer
 * @property {number} start the slots that were skipped
 * @property {number} opening the slot to open on
 * @property {Record<"chosen" | "active" | "blocked", number>} bits
 * @property {boolean} hasBlockage
 * @property {Side[]} sides
 */

// Sizes, and then where each column stands, in the units of the SVG.
export const WIDE = {
  width: 530,
  top: 52,
  rowHeight: 52,
  font: 16,
  chartWidth: 700,
  station: 20,
  beamTip: 78,
  name: 84,
  bar: 182,
  barEnd: 306,
  queue: 342,
  priority: 432,
  sent: 456,
  came: 502,
};
// A phone gets its own: the wide one would shrink to small print.
export const NARROW = {
  width: 360,
  top: 70,
  rowHeight: 26,
  font: 13,
  chartWidth: 360,
  station: 12,
  beamTip: 42,
  name: 46,
  bar: 130,
  barEnd: 186,
  queue: 214,
  priority: 284,
  sent: 303,
  came: 338,
};
const ALL_ROWS_HEIGHT = 360; // rows shrink to fit this, down to the lowest
const LOWEST_ROW = 15;
const THICKEST_BAR = 22;
const WIDE_ENOUGH_TO_COUNT = 5; // a packet's width, from which a queue shows them one by one
const SHORTEST_SCALE = 8; // packets
const IDLE_COLOUR = "#A6ADB8";
const WALKER = "M0 -12 a2.5 2.5 0 1 0 .1 0 M0 -6 V3 L-5 12 M0 3 L5 12 M-6 0 L0 -5 L6 0";
const RIGHT = { "text-anchor": "end" };
const CENTRED = { "text-anchor": "middle" };

/** @param {number} count */
const ifSeveral = (count) => (count > 1 ? String(count) : "");

/** @param {Recording} recording */
function longestQueue({ sides, buffer }) {
  const lengths = sides.flatMap((side) => side.queues.flat());
  return lengths.reduce((a, b) => Math.max(a, b), Math.min(SHORTEST_SCALE, buffer));
}

/**
 * @param {SVGElement} svg
 * @param {Side} side
 * @param {number} buffer
 * @param {typeof WIDE} at
 */
function buildHeadings(svg, side, buffer, at) {
  const small = { y: at.top - 11, "font-size": 13, opacity: 0.8 };
  addShape(svg, "rect", { width: at.width, height: 4, fill: side.colour });
  addShape(svg, "text", { x: 10, y: 19, "font-size": 18, "font-weight": 700 }, side.name);
  addShape(svg, "text", { x: at.width - 10, ...small, ...RIGHT }, side.priorityName);
  const totals = addShape(svg, "text", { class: "run-cost" });
  if (at === NARROW) {
    setAttributes(totals, { x: 10, y: 39, "font-size": 13 });
    addShape(svg, "text", { x: 10, ...small }, `Queue (max ${buffer})`);
  } else {
    setAttributes(totals, { x: at.width - 10, y: 19, "font-size": 15, ...RIGHT });
    addShape(svg, "text", { x: 10, ...small }, "Station");
    addShape(svg, "text", { x: at.name, ...small }, `Queue in packets (buffer size ${buffer})`);
  }
  return (/** @type {number} */ slot) => {
    const packets = `${side.delivered[slot]} delivered · ${side.dropped[slot]} dropped`;
    totals.textContent = `cost ${costText(side.meanCost[slot])} per slot · ${packets}`;
  };
}

/**
 * One scheduler's station and queues.
 * @param {Element} parent
 * @param {Side} side
 * @param {Recording} recording
 * @param {typeof WIDE} at
 */
export function buildSide(parent, side, recording, at) {
  const { labels, shortLabels, bits } = recording;
  const rowHeight = Math.max(LOWEST_ROW, Math.min(at.rowHeight, ALL_ROWS_HEIGHT / labels.length));
  const thickness = Math.min(THICKEST_BAR, rowHeight - 4);
  const height = at.top + rowHeight * labels.length + 4;
  const stationY = (at.top + height) / 2;
  const packetWidth = (at.barEnd - at.bar) / longestQueue(recording);
  const svg = addShape(parent, "svg", {
    viewBox: `0 0 ${at.width} ${height}`,
    "font-size": Math.min(at.font, rowHeight - 2),
    role: "img",
    "aria-label": side.name,
  });

  /** @param {number} user */
  function buildRow(user) {
    const y = at.top + rowHeight * (user + 0.5);
    const line = { x1: at.bar, y1: y, y2: y, "stroke-width": thickness };
    const tip = [y - thickness / 2, y + thickness / 2].map((edge) => `${at.beamTip},${edge}`);
    const gaps = packetWidth >= WIDE_ENOUGH_TO_COUNT ? `${packetWidth - 1.5} 1.5` : "none";
    addShape(svg, "line", { ...line, x2: at.barEnd, stroke: "currentColor", opacity: 0.07 });
    const name = addShape(svg, "text", { x: at.name, y }, shortLabels[user]);
    addShape(name, "title", {}, labels[user]);
    const beam = addShape(svg, "polygon", {
      points: `${at.station},${stationY} ${tip.join(" ")}`,
      fill: side.colour,
    });
    const transform = `translate(${at.beamTip - 10} ${y}) scale(${thickness / 20})`;
    const walker = addShape(svg, "path", { d: WALKER, class: "walker", transform });
    const bar = addShape(svg, "line", { ...line, "stroke-dasharray": gaps });
    const queue = addShape(svg, "text", { x: at.queue, y, class: "queue", ...RIGHT });
    const priority = addShape(svg, "text", { x: at.priority, y, ...RIGHT });
    const sent = addShape(svg, "text", { x: at.sent, y, ...CENTRED });
    const came = addShape(svg, "text", { x: at.came, y, "font-weight": 700, ...CENTRED });

    return (/** @type {number} */ slot) => {
      const events = side.events[slot][user];
      const isActive = events & bits.active;
      const isBlocked = events & bits.blocked;
      const length = side.queues[slot][user];
      const delivered = side.packets.delivered[slot][user];
      const dropped = side.packets.dropped[slot][user];
      const admitted = side.packets.arrived[slot][user] - dropped;
      const faintness = events & bits.chosen ? 0.18 : 0;
      setAttributes(walker, { opacity: isBlocked ? 1 : 0 });
      setAttributes(beam, { opacity: isActive ? 0.8 : faintness });
      setAttributes(name, { "font-weight": isActive ? 700 : 400 });
      setAttributes(bar, {
        x2: at.bar + packetWidth * length,
        stroke: isActive ? side.colour : IDLE_COLOUR,
      });
      queue.textContent = String(length);
      priority.textContent = isBlocked ? "blocked" : side.priorities[slot][user];
      priority.setAttribute("class", isBlocked ? "bad" : "");
      const failure = isActive ? "✘" : "";
      sent.textContent = delivered ? `✔${ifSeveral(delivered)}` : failure;
      sent.setAttribute("class", delivered ? "good" : "bad");
      came.textContent = admitted ? `+${dropped ? admitted : ifSeveral(admitted)}` : "";
      if (dropped) addShape(came, "tspan", { class: "bad" }, `▼${ifSeveral(dropped)}`);
    };
  }

  const parts = [
    buildHeadings(svg, side, recording.buffer, at),
    ...[...labels.keys()].map(buildRow),
  ];
  addShape(svg, "path", { d: `M${at.station} ${stationY} l-9 30 h18 z`, fill: "currentColor" });
  addShape(svg, "circle", { cx: at.station, cy: stationY, r: 6, fill: "currentColor" });
  return (/** @type {number} */ slot) => parts.forEach((show) => show(slot));
}

/**
 * Both sides' mean cost so far.
 * @param {SVGElement} svg
 * @param {Side[]} sides
 * @param {typeof WIDE} at
 */
export function buildCosts(svg, sides, at) {
  const plot = { left: 86, right: at.chartWidth - 4, top: 24, bottom: 84 };
  const costs = sides.flatMap((side) => side.meanCost);
  const low = Math.min(...costs);
  const high = Math.max(...costs);
  const lastSlot = sides[0].meanCost.length - 1;
  /** @param {number} slot */
  const x = (slot) => plot.left + ((plot.right - plot.left) * slot) / lastSlot;
  /** @param {number} cost */
  const y = (cost) => plot.bottom - ((plot.bottom - plot.top) * (cost - low)) / (high - low || 1);

  svg.setAttribute("viewBox", `0 0 ${at.chartWidth} ${plot.bottom + 8}`);
  addShape(svg, "text", { x: plot.left, y: 10, "font-size": 14 }, "Average cost per slot so far");
  for (const cost of [low, high]) {
    const across = { x1: plot.left, x2: plot.right, y1: y(cost), y2: y(cost) };
    addShape(svg, "line", { ...across, stroke: "currentColor", opacity: 0.15 });
    addShape(
      svg,
      "text",
      { x: plot.left - 6, y: y(cost), "font-size": 13, ...RIGHT },
      costText(cost),
    );
  }
  const lines = sides.map(({ meanCost, colour }, side) => ({
    points: meanCost.map((cost, slot) => `${x(slot).toFixed(1)},${y(cost).toFixed(1)}`),
    line: addShape(svg, "polyline", {
      fill: "none",
      stroke: colour,
      "stroke-width": 2.5,
      "stroke-dasharray": side ? "6 3" : "none",
    }),
  }));
  return (/** @type {number} */ slot) => {
    for (const { points, line } of lines)
      line.setAttribute("points", points.slice(0, slot + 1).join(" "));
  };
}
