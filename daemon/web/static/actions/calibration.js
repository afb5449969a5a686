// The calibration part of the correction form.

import { throwWithLabels, valueOf } from "./fields.js";
import { ask } from "../requests.js";
import { reanalyse } from "./resubmit.js";

const standard = document.getElementById("standard");
const isDefault = (select) => select.selectedOptions[0].defaultSelected;

export function followCalibration(form) {
  const { calibration, calibrant } = form.elements;
  const showFields = () => {
    for (const each of form.querySelectorAll("[data-for]")) {
      each.hidden = each.dataset.for !== calibration.value;
    }
  };
  showFields();
  calibration.addEventListener("change", () => {
    showFields();
    standard.hidden = true;
    calibrant.selectedIndex = 0;
    if (calibration.value !== "series") return;
    // What was found is put before the user, who vouches for it by sending the form.
    for (const input of form.querySelectorAll("[data-found]")) input.value ||= input.dataset.found;
  });
  calibrant.addEventListener("change", () => askForStandard(calibrant).catch(() => {}));
}

// A spot that is not yet calibrated on its own peaks needs its standard named.
async function askForStandard(select) {
  const seq = select.value;
  standard.hidden = true;
  if (!seq) return;
  const { calibration, repeat, series } = await ask(`/api/results/${seq}`);
  if (select.value !== seq) return;
  standard.hidden = Boolean(calibration?.internal);
  const listed = (key) => [...new Set(series.map((each) => each[key]).filter(Boolean))].join("; ");
  const found = {
    repeat: repeat?.name,
    end_groups: listed("end_groups"),
    cations: listed("cation"),
  };
  for (const input of standard.elements) input.value = found[input.dataset.keyword] ?? "";
}

// The keywords for the chosen calibration, or none if it is as it was.
export async function calibrationChanges(form) {
  const { calibration, calibrant, calibrant_masses: masses } = form.elements;
  const kind = calibration.value;
  const isSame = kind === "spot" ? isDefault(calibrant) : masses.value === masses.defaultValue;
  if (isDefault(calibration) && isSame) return {};
  const had = calibration.querySelector("[selected]").value;
  const changes = {};
  if ([kind, had].some((each) => ["series", "masses"].includes(each))) {
    changes.recalibrate = ["series", "masses"].includes(kind);
  }
  if (kind === "masses") {
    changes.calibrant_masses = valueOf(masses);
    if (!changes.calibrant_masses.length) throw new Error("Give the true m/z of the standard");
  } else if (kind === "series" && masses.defaultValue) changes.calibrant_masses = [];
  if (kind === "spot") changes.calibrant = await calibratedSpot(calibrant);
  else if (had === "spot") changes.calibrant = null;
  return changes;
}

async function calibratedSpot(select) {
  if (!select.value) throw new Error("Choose the calibrant spot");
  if (standard.hidden) return Number(select.value);
  const given = [...standard.elements].filter((input) => input.value.trim());
  const changes = Object.fromEntries(given.map((input) => [input.dataset.keyword, valueOf(input)]));
  if (!changes.calibrant_masses && !(changes.repeat && changes.end_groups && changes.cations)) {
    throw new Error("Give the standard's polymer, ends and cations, or the true m/z of its peaks");
  }
  const { successor } = await reanalyse(select.value, {
    changes: { ...changes, recalibrate: true },
  }).catch((error) => throwWithLabels(error, standard.elements));
  select.selectedOptions[0].value = successor; // for another try
  return successor;
}
