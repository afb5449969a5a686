// Between the inputs of the correction form and a correction's keywords.

const SETTING = /^\w+(?=:)|\w+[._]\w+(\[\d+\])?/g; // calibrant:, mz_max, calibrant.masses[0]

export function valueOf(input) {
  const text = input.value.trim();
  if (!("list" in input.dataset)) return text && input.type === "number" ? +text : text || null;
  if ("numbers" in input.dataset) return text.split(/,?[;\s]+|,$/).filter(Boolean).map(massOf);
  // The name of an end may hold commas and spaces, which that of a cation never does.
  const between = input.dataset.names === "cation" ? /[;,\s]+/ : ";";
  return text.split(between).map((each) => each.trim()).filter(Boolean);
}

function massOf(text) {
  // 1,046 could be a thousand or one, and the 1 of "1 046.5" a mass of its own.
  const isUnclear = /^\d{1,3},\d{3}$|^\d{1,2}$/.test(text);
  const mass = +text.replace(",", ".");
  if (!isUnclear && mass > 0 && mass < Infinity) return mass;
  throw new Error(`${text} is not an m/z; write them as 1046.542; 2465.198`);
}

// The inputs that differ from what the page came with.
export function changesIn(form) {
  const inputs = form.querySelectorAll("[name][data-names], [name][type=number]");
  const changed = [...inputs].filter((input) => input.value !== input.defaultValue);
  return Object.fromEntries(changed.map((input) => [input.name, valueOf(input)]));
}

// Throws a refusal again, with the label of each of these inputs in place of its setting's key.
export function throwWithLabels(error, inputs) {
  const labels = new Map(
    [...inputs].map((each) => [each.dataset.keyword ?? each.name, each.labels[0].firstChild.data]),
  );
  throw new Error(error.message.replace(SETTING, (found) => {
    const key = found.split("[")[0];
    const label = labels.get(key.replace(".", "_")) ?? labels.get(key.split(".").at(-1));
    return label ? `“${label.trim()}”` : found;
  }));
}
