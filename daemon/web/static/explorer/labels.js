// Chooses the peaks that get a label, so that no label covers another or any peak.

export const FONT_PX = 11;
const [CHARACTER_PX, LINE_PX] = [0.66 * FONT_PX, 1.3 * FONT_PX];
const [MARKER_PX, GAP_PX] = [5, 3];
const [LIFTED_PX, MOST_LIFT_PX] = [13, 70]; // from a peak to its label: without a line, and with
const LEAST_PX = 5; // the height of the smallest peak that is worth a label
const MOST_LABELS = 60;

function linesOf({ mz, width, n }, showsIsotopes) {
  const decimals = width > 3 ? 0 : width > 0.8 ? 1 : showsIsotopes ? 3 : 2;
  return [...(n === null ? [] : [`DP ${n}`]), mz.toFixed(decimals)];
}

// The height of the traces and the markers in each column of pixels.
function skyline(traces, peaks, frame) {
  const heights = new Float32Array(Math.max(Math.ceil(frame.width), 0) + 1);
  const raise = (column, height) => {
    if (column in heights) heights[column] = Math.max(heights[column], height);
  };
  for (const { x, y } of traces) {
    x.forEach((mz, index) => raise(Math.round(frame.toX(mz)), frame.toY(y[index])));
  }
  for (const { mz, height } of peaks.filter((each) => each.lead)) {
    raise(Math.round(frame.toX(mz)), frame.toY(height) + MARKER_PX);
  }
  return heights;
}

// Where a label may stand, best first: over its peak, to either side of it, or lifted clear of
// taller neighbours. `shift` is in half widths of the label.
const PLACES = [
  { position: "top center", shift: 0, mostLift: LIFTED_PX },
  { position: "top right", shift: 1, mostLift: LIFTED_PX },
  { position: "top left", shift: -1, mostLift: LIFTED_PX },
  { position: "top center", shift: 0, mostLift: MOST_LIFT_PX },
];

// The `favoured` peaks go first, and then the tallest. `isLifted` asks for a line from the peak to
// its label, whose way is kept free as well.
export function placeLabels(peaks, favoured, traces, frame) {
  const heights = skyline(traces, peaks, frame);
  const { showsIsotopes } = frame;
  const rank = (peak) => 2 * favoured.has(peak) + peak.lead;
  const [labels, taken] = [[], []];
  for (const peak of peaks.toSorted((a, b) => rank(b) - rank(a) || b.height - a.height)) {
    const [x, y] = [frame.toX(peak.mz), frame.toY(peak.height)];
    if (frame.heightPx(peak) < LEAST_PX || !(rank(peak) || showsIsotopes)) continue;
    const lines = linesOf(peak, showsIsotopes);
    const half = (CHARACTER_PX * Math.max(...lines.map((line) => line.length))) / 2;
    for (const { position, shift, mostLift } of PLACES) {
      const [left, right] = [x + (shift - 1) * half - GAP_PX, x + (shift + 1) * half + GAP_PX];
      if (left < 0 || right > frame.width) continue;
      const bottom = Math.max(y + MARKER_PX, ...heights.subarray(left, right + 1)) + GAP_PX;
      const top = bottom + LINE_PX * lines.length + GAP_PX;
      const isLifted = bottom - y > LIFTED_PX;
      if (top > frame.height || bottom - y > mostLift || (isLifted && y < bottom / 2)) continue;
      const boxes = [{ left, right, bottom, top }, { left: x - 1, right: x + 1, bottom: y, top }];
      if (boxes.some((box) => taken.some((other) => meet(box, other)))) continue;
      taken.push(...boxes);
      labels.push({ peak, lines, position, isLifted, mz: peak.mz, height: frame.fromY(bottom) });
      break;
    }
    if (labels.length === MOST_LABELS) break;
  }
  return labels;
}

function meet(a, b) {
  return a.left < b.right && b.left < a.right && a.bottom < b.top && b.bottom < a.top;
}
