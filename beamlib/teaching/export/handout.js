// The lesson's text, as it stands in the file. It leaves the page while the live lesson is shown,
// and comes back for printing, or when the live lesson fails.
import { find } from "../../views/browser/dom.js";
import { drawCharts, removeCharts } from "../../views/browser/charts.js";

const paper = find(document, "#paper");
const sections = [...paper.children];
/** @type {Record<string, any> | undefined} */
let handoutFigures;

/** @param {Record<string, any>} figures */
export function setHandoutFigures(figures) {
  handoutFigures = figures;
}

/** Hiding it would not do, since the styles of its diagrams would colour the live ones too. */
export function removeHandout() {
  removeCharts(paper);
  paper.replaceChildren();
  paper.classList.remove("printing");
}

export function showHandoutText() {
  paper.append(...sections);
}

/** A browser prints as soon as this returns, so all that it needs is unpacked beforehand. */
export function showHandout() {
  if (paper.firstChild) return;
  showHandoutText();
  if (handoutFigures) drawCharts(paper, handoutFigures, { staticPlot: true });
}

/** The screen's styles still apply as printing begins, and a chart keeps the width that it finds. */
export function showHandoutForPaper() {
  if (paper.classList.contains("printing")) return;
  removeHandout();
  paper.classList.add("printing");
  showHandout();
}
