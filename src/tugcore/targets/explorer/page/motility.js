// The maxima of p(n₊, n₋), and the motility state that they define, as in exact/maxima.py.

// Logarithms this close are tied: symmetry makes them equal, and rounding does not.
const TIE = 1e-9;

/** The states that none of their eight neighbours exceeds, directly or through ties. */
export function maximaOf({ states }, logP) {
  const all = [...states.keys()];
  const neighbours = states.map((one) => all.filter((other) => areNear(one, states[other])));
  const isExceeded = (state) => neighbours[state].some((other) => logP[other] > logP[state] + TIE);
  const maxima = new Set(all.filter((state) => !isExceeded(state)));
  const isShoulder = (state) =>
    neighbours[state].some((other) => !maxima.has(other) && logP[other] + TIE >= logP[state]);
  while ([...maxima].some(isShoulder)) {
    maxima.delete([...maxima].find(isShoulder));
  }
  return [...maxima];
}

/** "0", "+", "-", "-+", "0+", "-0" or "-0+"; or "unbound", if (0, 0) is the highest maximum. */
export function motilityOf({ states }, logP, maxima) {
  const attached = maxima.filter((state) => state > 0);
  if (attached.every((state) => logP[0] > logP[state] + TIE)) return "unbound";
  const kinds = attached.map((state) => kindOf(states[state].bound));
  return ["-", "0", "+"].filter((kind) => kinds.includes(kind)).join("");
}

/** The kinds of maximum that are lower than this share of the highest, as in exact/names.py. */
export function rareKinds({ states }, probability, maxima, share) {
  const heights = new Map();
  for (const state of maxima.filter((each) => each > 0)) {
    const kind = kindOf(states[state].bound).replace("-", "−");
    heights.set(kind, Math.max(probability[state], heights.get(kind) ?? 0));
  }
  const highest = Math.max(...heights.values());
  return [...heights.keys()].filter((kind) => heights.get(kind) < share * highest);
}

function areNear(one, other) {
  const plusApart = Math.abs(one.bound.plus - other.bound.plus);
  const minusApart = Math.abs(one.bound.minus - other.bound.minus);
  return plusApart <= 1 && minusApart <= 1;
}

function kindOf(bound) {
  if (bound.plus === 0) return "-";
  return bound.minus === 0 ? "+" : "0";
}
