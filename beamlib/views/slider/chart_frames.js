// A chart that Plotly draws anew for each position of a slider. That is quick enough for small
// figures and a dozen positions.
import { copyOfFigure } from "../browser/figures.js";
import { seekChart } from "./overlay.js";
import { currentFrame, follow } from "./positions.js";

/** @typedef {{key: string, figures: import("./positions.js").Track<{data: any[], layout: any}>}} FramesData */

/**
 * @param {HTMLElement} root
 * @param {FramesData} data
 * @param {import("../browser/host").Host} host
 */
export function mountChartFrames(root, { key, figures }, host) {
  /** @type {any} */
  let plot;

  function show() {
    const frame = currentFrame(figures);
    if (!plot?.layout || plot.layout.datarevision === frame.layout.datarevision) return;
    // The host chose these.
    const { template, width, height, autosize, meta } = plot.layout;
    const { data, layout } = copyOfFigure(frame);
    Plotly.react(plot, data, { ...layout, template, width, height, autosize, meta });
  }

  // The host may put its first figure back, as when the window is resized.
  seekChart(
    root,
    () => host.chart(key),
    (found) => {
      plot = found;
      show();
    },
  );
  follow(root, show);
}
