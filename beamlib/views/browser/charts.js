// Draws figures without Streamlit, for the lesson file and the presentation. Their text takes the
// page's colour through the host's styles, so the one template suits both themes.
import { copyOfFigure, nameChart } from "./figures.js";

const FAINT_LINE = "rgba(128, 135, 148, 0.25)";
const TEMPLATE = {
  layout: {
    paper_bgcolor: "rgba(0, 0, 0, 0)",
    plot_bgcolor: "rgba(0, 0, 0, 0)",
    font: { family: "system-ui, sans-serif" },
    xaxis: { showgrid: false, gridcolor: FAINT_LINE, zerolinecolor: FAINT_LINE },
    yaxis: { gridcolor: FAINT_LINE, zerolinecolor: FAINT_LINE },
    // A finger on a chart should scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  },
};

/** By place: draws its chart, or fits it to a new size. @type {WeakMap<Element, () => void>} */
const fitters = new WeakMap();
const sizeObserver = new ResizeObserver((entries) => {
  for (const { target } of entries) fitters.get(target)?.();
});

/**
 * Plotly measures text as it draws, and hidden text measures zero. So a chart in a hidden frame
 * or a closed fold waits until it is shown.
 * @param {Element} place
 * @param {import("./figures.js").Figure} figure
 * @param {object} config
 */
function drawWhenShown(place, { data, layout }, config) {
  const fold = place.closest("details");
  let drawnSize = "";
  let drawn = Promise.resolve();
  function fit() {
    const size = `${place.clientWidth} ${place.clientHeight}`;
    if (!place.clientWidth || size === drawnSize || fold?.open === false) return;
    drawn = drawnSize
      ? Plotly.relayout(place, { autosize: true })
      : Plotly.newPlot(place, data, { ...layout, template: TEMPLATE, autosize: true }, config);
    drawnSize = size;
  }
  fold?.addEventListener("toggle", fit);
  fitters.set(place, fit);
  sizeObserver.observe(place);
  fit();
  return drawn;
}

/**
 * @param {ParentNode} parent
 * @param {Record<string, import("./figures.js").Figure>} figures by key
 * @param {object} config
 */
export function drawCharts(parent, figures, config) {
  const drawings = [...parent.querySelectorAll("[data-chart]")].map((place) => {
    const figure = copyOfFigure(figures[place.getAttribute("data-chart") ?? ""]);
    nameChart(place, figure);
    return drawWhenShown(place, figure, config);
  });
  return Promise.all(drawings);
}

/**
 * Plotly and the observer would keep a chart alive after it has left the page.
 * @param {Element} parent
 */
export function removeCharts(parent) {
  for (const place of parent.querySelectorAll("[data-chart]")) sizeObserver.unobserve(place);
  for (const plot of parent.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
}
