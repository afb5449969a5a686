// The large spectrum as plotly's traces and layout: measured and fitted above, the difference below.
import { extent } from "../spectra/viewport.js";
import { FONT_PX, placeLabels } from "./labels.js";

export const LINES = [
  { color: "#0072B2", width: 1.1 },
  { color: "rgba(230,120,20,0.75)", width: 2.6 },
  { color: "#888888", width: 1 },
];
const CHOSEN = "#C026D3";
const MARGIN = { l: 62, r: 8, t: 6, b: 46, autoexpand: false };
const [LOWER, UPPER] = [[0, 0.17], [0.21, 1]]; // shares of the height
const HEADROOM_PX = 48; // for the label of the tallest peak
const ISOTOPE_PX = 20; // for one m/z, from which isotopes are labelled and stepped through
const LEAST_MARKED_PX = 3; // the height of an unassigned peak that gets a marker
const CLEAR_PX = 14; // how near a click must be to a peak

// Between m/z and heights, and pixels from the lower left corner of the upper panel.
export function frameOf(view) {
  const [measured, fitted] = view.traces.map((each) => extent(each, view.range));
  const domain = fitted ? UPPER : [0, 1];
  const width = view.area.clientWidth - MARGIN.l - MARGIN.r;
  const height = (view.area.clientHeight - MARGIN.t - MARGIN.b) * (domain[1] - domain[0]);
  const tallest = view.ceiling(Math.max(measured[1], fitted?.[1] ?? 0));
  const bottom = Math.max(Math.min(measured[0], -0.01 * tallest), -0.3 * tallest / view.gain);
  const perPixel = (tallest / view.gain - bottom) / (height - HEADROOM_PX);
  const [low, high] = view.range;
  return {
    width,
    height,
    domain,
    heights: [bottom, bottom + height * perPixel],
    showsIsotopes: width / (high - low) > ISOTOPE_PX,
    heightPx: (peak) => peak.height / perPixel,
    toX: (mz) => ((mz - low) / (high - low)) * width,
    toY: (value) => (value - bottom) / perPixel,
    fromY: (pixels) => bottom + pixels * perPixel,
  };
}

// The peak that a pointer event means, if any. A peak counts over its whole height.
export function peakAt(event, peaks, view) {
  const [frame, box] = [frameOf(view), view.area.getBoundingClientRect()];
  const x = event.clientX - box.left - MARGIN.l;
  const y = frame.height - (event.clientY - box.top - MARGIN.t);
  let [nearest, least] = [null, Infinity];
  for (const peak of peaks) {
    const [own, beside] = [frame.toX(peak.mz), frame.toX(peak.mz + peak.width / 2)];
    const across = Math.abs(own - x);
    if (!view.contains(peak.mz) || across > CLEAR_PX + beside - own) continue;
    const miss = across + 0.25 * Math.max(y - frame.toY(peak.height), 0) - 3 * peak.lead;
    if (miss < least) [nearest, least] = [peak, miss];
  }
  return nearest;
}

function marks(name, peaks, marker = {}) {
  const [x, y] = [peaks.map((each) => each.mz), peaks.map((each) => each.height)];
  return { name, x, y, mode: "markers", marker };
}

function shapes({ ruler, massRange }, frame) {
  const line = { color: CHOSEN, width: 1.5, dash: "dot" };
  const upright = { yref: "paper", y0: frame.domain[0], y1: 1 };
  const found = ruler.map(({ mz, height }) => (
    { type: "line", x0: mz, x1: mz, y0: 0, y1: height, line }
  ));
  const span = ruler.length === 2 ? ruler.map((each) => each.mz) : massRange;
  if (span) {
    const fill = { fillcolor: CHOSEN, opacity: 0.1, line: { width: 0 }, layer: "below" };
    found.push({ type: "rect", x0: span[0], x1: span[1], ...fill, ...upright });
  }
  return found;
}

// The difference has the scale of the spectrum, so that a small misfit looks small, unless it needs
// more room. It is cut off only where the spectrum is.
function differenceAxis(view, frame, yaxis) {
  const reach = frame.heights[1];
  const [under, over] = extent(view.traces[2], view.range)
    .map((each) => 1.05 * Math.min(Math.max(each, -reach), reach));
  const toScale = ((reach - frame.heights[0]) * LOWER[1]) / (UPPER[1] - UPPER[0]);
  const span = Math.max(toScale, over - under);
  const bottom = (under + over - span) / 2;
  const title = { ...yaxis.title, text: "Difference" };
  return { ...yaxis, title, domain: LOWER, range: [bottom, bottom + span], nticks: 3 };
}

// `state` holds the `tool`, and the peaks that are `chosen`, `marked` and on the `ruler`.
export function spectrumFigure(opening, view, state) {
  const frame = frameOf(view);
  const inView = opening.peaks.filter((each) => view.contains(each.mz));
  const isTall = (peak) => frame.heightPx(peak) > LEAST_MARKED_PX;
  const leads = inView.filter((each) => each.lead && (each.assigned || isTall(each)));
  const chosen = [state.chosen, ...state.ruler].filter(Boolean);
  const labels = placeLabels(inView, new Set(chosen), view.traces.slice(0, 2), frame);
  const lifted = labels.filter((each) => each.isLifted);
  const isCrowded = leads.length > frame.width / 12;
  const data = [
    ...view.traces.map(({ x, y }, index) => ({
      name: opening.names[index],
      x,
      y,
      mode: "lines",
      line: { ...LINES[index], ...(isCrowded && { width: 1 }), simplify: false },
      ...(index === 1 && { fill: "tozeroy", fillcolor: "rgba(213,94,0,0.22)" }),
      yaxis: index === 2 ? "y2" : "y",
    })).reverse(), // so that nothing hides what was measured
    ...opening.groups.map(({ marker }, index) => {
      const own = opening.names.length > 1 ? leads.filter((each) => each.group === index) : [];
      return marks("group", own, { ...marker, size: isCrowded ? 4 : 7 });
    }),
    marks("marked", state.marked, { color: CHOSEN, symbol: "triangle-down", size: 9 }),
    marks("chosen", chosen, { color: CHOSEN, symbol: "circle-open", size: 13, line: { width: 2 } }),
    {
      name: "leaders",
      x: lifted.flatMap(({ mz }) => [mz, mz, null]),
      y: lifted.flatMap(({ peak, height }) => [peak.height, height, null]),
      mode: "lines",
      line: { ...LINES[2], dash: "dot" },
    },
    {
      ...marks("labels", labels),
      mode: "text",
      text: labels.map((each) => each.lines.join("<br>")),
      textposition: labels.map((each) => each.position),
      textfont: { size: FONT_PX },
    },
  ];
  const { xaxis, yaxis } = structuredClone(opening.layout);
  Object.assign(yaxis, { fixedrange: true, automargin: false });
  yaxis.title.standoff = 2;
  const hasDifference = view.traces.length > 2;
  const layout = {
    ...opening.layout,
    width: view.area.clientWidth,
    height: view.area.clientHeight,
    margin: MARGIN,
    hovermode: false,
    dragmode: state.tool === "range" ? "select" : "zoom",
    selectdirection: "h",
    selections: [],
    shapes: shapes(state, frame),
    xaxis: {
      ...xaxis,
      automargin: false,
      showgrid: false,
      ticks: "outside",
      range: [...view.range],
      anchor: hasDifference ? "y2" : "y",
    },
    yaxis: { ...yaxis, domain: frame.domain, range: frame.heights },
    ...(hasDifference && { yaxis2: differenceAxis(view, frame, yaxis) }),
  };
  return [data.map((each) => ({ ...each, unselected: { marker: { opacity: 1 } } })), layout];
}
