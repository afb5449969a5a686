// Reads the inputs of the correction form as the values of a correction's keywords.

export function valueOf(input) {
  const text = input.value.trim();
  if (!("list" in input.dataset)) return text && input.type === "number" ? +text : text || null;
  if ("numbers" in input.dataset) return text.split(/,?[;\s]+/).filter(Boolean).map(massOf);
  // The name of an end may hold commas and spaces, which that of a cation never does.
  const between = input.dataset.names === "cation" ? /[;,\s]+/ : ";";
  return text.split(between).map((each) => each.trim()).filter(Boolean);
}

function massOf(text) {
  // 1,046 could be a thousand or one, and is refused.
  const mass = /,\d{3}$/.test(text) && !/^\d{4,},/.test(text) ? NaN : +text.replace(",", ".");
  if (mass > 0) return mass;
  throw new Error(`${text} is not an m/z; write them as 1046.542; 2465.198`);
}

// The inputs that differ from what the page came with.
export function changesIn(form) {
  const inputs = form.querySelectorAll("[name][data-names], [name][type=number]");
  const changed = [...inputs].filter((input) => input.value !== input.defaultValue);
  return Object.fromEntries(changed.map((input) => [input.name, valueOf(input)]));
}
