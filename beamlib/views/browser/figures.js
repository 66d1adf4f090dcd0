// What both hosts do with a Plotly figure.
import { setAttributes } from "./dom.js";

/** @typedef {{data: any[], layout: any}} Figure */

// A longer list of curves would be tiring to listen to.
const MOST_NAMED_TRACES = 10;

/**
 * Plotly writes into what it is given. `structuredClone` would need Chrome 98.
 * @param {Figure} figure
 * @returns {Figure}
 */
export function copyOfFigure(figure) {
  return JSON.parse(JSON.stringify(figure));
}

/** @param {string} [label] with Plotly's tags and entities */
function withoutMarkup(label = "") {
  const spaced = label.replace(/<br>/g, " ");
  return new DOMParser().parseFromString(spaced, "text/html").body.textContent.trim();
}

/**
 * Give a chart the name that a screen reader says: its axes, and the entries of its legend.
 * @param {Element} chart
 * @param {Figure} figure
 */
export function nameChart(chart, { data, layout }) {
  const axes = [layout.yaxis, layout.xaxis].map((axis) => withoutMarkup(axis?.title?.text));
  const subject = axes.filter(Boolean).join(" against ");
  const labels = [...new Set(data.map((trace) => trace.name).filter(Boolean))];
  const named = labels.slice(0, MOST_NAMED_TRACES).map((label) => withoutMarkup(label));
  if (labels.length > named.length) named.push(`and ${labels.length - named.length} more`);
  const sentences = [subject ? `Chart of ${subject}.` : "Chart."];
  if (named.length) sentences.push(`It shows ${named.join(", ")}.`);
  setAttributes(chart, { role: "img", "aria-label": sentences.join(" ") });
}
