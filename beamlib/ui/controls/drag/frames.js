// Hands the bars that Python has computed so far to the open slider.

/**
 * @param {unknown} _parent
 * @param {{id: string, frames: Record<string, string>}} data
 */
export function mount(_parent, data) {
  dispatchEvent(new CustomEvent("beamlib-drag-frames", { detail: data }));
}
