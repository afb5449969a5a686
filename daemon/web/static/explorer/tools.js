// What choosing a peak or a range does under each tool: inspect, measure or mass range.

const LEAST_STOP_PX = 4; // the height of the smallest peak that a step stops at

export class Tools {
  state = { tool: "inspect", chosen: null, ruler: [], marked: [], massRange: null };

  constructor(view, inspector) {
    Object.assign(this, { view, inspector });
  }

  // Measuring begins at the peak that was being inspected.
  use(tool) {
    const { chosen } = this.state;
    const ruler = tool === "measure" && chosen ? [chosen] : [];
    this.inspector.help(tool);
    this.update({ tool, ruler, massRange: null, chosen: ruler[0] ?? null });
    if (ruler.length) this.measureFrom(chosen);
  }

  update(change) {
    Object.assign(this.state, change);
    this.view.anchor = this.state.chosen?.mz ?? null;
    this.view.draw();
  }

  // A click begins a new distance once one is complete. A step moves its far end.
  choose(peak, isStep = false) {
    const { tool, ruler } = this.state;
    if (!this.view.contains(peak.mz)) this.view.centre(peak.mz);
    if (tool !== "measure" || (isStep && !ruler.length)) {
      this.update({ chosen: peak });
      if (tool === "inspect") this.inspector.about("peak", { mz: peak.mz });
    } else if (peak !== ruler[0] && (isStep || ruler.length === 1)) {
      this.update({ chosen: peak, ruler: [ruler[0], peak] });
      this.inspector.about("distance", { from: ruler[0].mz, to: peak.mz });
    } else {
      this.measureFrom(peak);
    }
  }

  measureFrom(peak) {
    this.update({ chosen: peak, ruler: [peak] });
    this.inspector.help("measure");
    this.inspector.say(`From m/z ${peak.mz.toFixed(3)}; now choose the second peak.`);
  }

  // Goes to the next peak that can be seen: the next cluster, or when zoomed in the next isotope.
  step(direction, peaks, frame) {
    const { chosen } = this.state;
    const stops = peaks.filter((each) =>
      (each.lead || frame.showsIsotopes) && frame.heightPx(each) > LEAST_STOP_PX
    );
    const inView = stops.filter((each) => this.view.contains(each.mz));
    const assigned = inView.filter((each) => each.assigned && each.group === 0);
    const next = chosen && this.view.contains(chosen.mz)
      ? (direction > 0
        ? stops.find((each) => each.mz > chosen.mz)
        : stops.findLast((each) => each.mz < chosen.mz))
      : (assigned.length ? assigned : inView).toSorted((a, b) => b.height - a.height)[0];
    if (next) this.choose(next, true);
  }

  chooseRange(range) {
    const [mzMin, mzMax] = [Math.min(...range), Math.max(...range)]
      .map((each) => Math.max(Math.round(10 * each) / 10, 0));
    this.update({ massRange: [mzMin, mzMax] });
    this.inspector.say(`m/z ${mzMin} to ${mzMax} is chosen.`);
    document.dispatchEvent(new CustomEvent("tofwatch:range", { detail: { mzMin, mzMax } }));
  }
}
