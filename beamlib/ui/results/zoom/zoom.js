// Streamlit mounts a chart afresh whenever its data changes, which defeats Plotly's `uirevision`.
// So zooms are kept here, under what the axes mean (`layout.meta`), and put back on the new chart.
import { nameChart } from "../../../views/browser/figures.js";

/** @type {Map<string, Record<string, number[]>>} */
const zooms = new Map();
const followed = new WeakSet();

/** @param {any} plot */
function follow(plot) {
  const meaning = plot.layout?.meta;
  if (!plot.on || typeof meaning !== "string") return;
  followed.add(plot);
  // This is the one place that meets every chart of the dashboard.
  nameChart(plot, plot);
  plot.on("plotly_react", () => nameChart(plot, plot));
  plot.on("plotly_relayout", (/** @type {object} */ change) => {
    // A drag reports each end by itself. A reset reports whole ranges, and so do we.
    const ends = Object.keys(change).filter((name) => /^[xy]axis\.range\[/.test(name));
    for (const axis of ends.map((name) => name.split(".")[0])) {
      zooms.set(meaning, {
        ...zooms.get(meaning),
        [`${axis}.range`]: [...plot.layout[axis].range],
      });
    }
    plot.toggleAttribute("data-zoomed", zooms.has(meaning));
  });
  plot.on("plotly_doubleclick", () => {
    zooms.delete(meaning);
    plot.removeAttribute("data-zoomed");
  });
  const putBack = () =>
    zooms.has(meaning) && Plotly.relayout(plot, structuredClone(zooms.get(meaning)));
  // Streamlit may draw a new chart once more, when it has measured its width.
  plot.on("plotly_react", putBack);
  putBack();
}

function followAll() {
  for (const plot of document.getElementsByClassName("js-plotly-plot")) {
    if (!followed.has(plot) && plot.querySelector(".xtick")) follow(plot);
  }
}

new MutationObserver(followAll).observe(document.body, { childList: true, subtree: true });

export function mount() {
  followAll();
}
