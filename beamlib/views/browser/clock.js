// Time, for whatever plays.

// A hidden tab gets no frames, and should not jump ahead on its return.
const LONGEST_FRAME_MS = 200;

/**
 * Call `advance` on each frame, with the seconds since the last, for as long as it returns true.
 * Returns the function that stops it sooner.
 * @param {(seconds: number) => boolean} advance
 */
export function everyFrame(advance) {
  let before = performance.now();
  let request = requestAnimationFrame(function tick(now) {
    const seconds = Math.min(Math.max(now - before, 0), LONGEST_FRAME_MS) / 1000;
    before = now;
    if (advance(seconds)) request = requestAnimationFrame(tick);
  });
  return () => cancelAnimationFrame(request);
}
