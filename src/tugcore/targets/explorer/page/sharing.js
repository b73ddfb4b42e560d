// A cargo as text: in the page's address, and as an entry of a config.

import { GROUPS, PARAMETERS, faultOf, numberIn, withValue, wordsFor } from "./parameters.js";

const MOST_NAMED = 3;

export function addressOf(name, cargo) {
  return `#${new URLSearchParams({ name, ...cargo })}`;
}

/** What the address leaves out, or has wrong, is taken from `fallback`. `notes` name the faults. */
export function readAddress(address, fallback) {
  const given = new URLSearchParams(address.slice(1));
  const cargo = { ...fallback, ...(given.size && { coordination: 0 }) };
  const faults = [];
  for (const parameter of PARAMETERS.filter(({ name }) => given.has(name))) {
    const value = numberIn(given.get(parameter.name));
    const fault = faultOf(parameter, value);
    if (fault) faults.push(`In the address, the ${wordsFor(parameter)} must be ${fault}.`);
    else cargo[parameter.name] = value;
  }
  // An address from a page without coordination is whole.
  const absent = PARAMETERS.filter(({ name }) => !given.has(name) && name !== "coordination");
  if (given.size && absent.length) {
    const named = absent.length > MOST_NAMED ? `${absent.length} values` : absent.map(wordsFor).join(", ");
    faults.push(`The address is incomplete. It lacks ${named}; the first cargo in the list gives those.`);
  }
  const settled = withValue(cargo, "drag", cargo.drag);
  return { name: given.get("name"), cargo: settled.cargo, notes: [...faults, ...settled.notes] };
}

export function configEntry(name, cargo) {
  const lines = ["cargos:", `  ${quoted(name)}:`];
  for (const team of ["plus", "minus"]) {
    lines.push(`    ${team}:`);
    for (const { key, name: fullName, unit } of GROUPS[team].filter((each) => each.key)) {
      lines.push(`      ${key}: ${cargo[fullName]} ${unit.replace(/^1/, "")}`);
    }
  }
  for (const key of ["n_plus", "n_minus", "external_force", "drag", "coordination"]) {
    lines.push(`    ${key}: ${cargo[key]}`);
  }
  return `${lines.join("\n")}\n`;
}

/** YAML reads JSON's strings, but for a few characters that JSON leaves bare. */
function quoted(text) {
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g, escaped);
}
