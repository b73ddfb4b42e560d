// How often the cargo turns, as in exact/averages.py. A standstill keeps the last direction.

import { logAdd } from "./steady.js";

const TOO_RARE = 120; // s between reversals; few would watch for longer
const TIME_UNITS = { years: 3.156e7, days: 86400, hours: 3600, minutes: 60 };
const AGES = 1000; // years

/** The mean time between reversals in s. Infinity if there are none. */
export function reversalTime({ states }, logP) {
  const rates = states.map(({ moves }) => new Map(moves.map((move) => [move.to, move.logRate])));
  states.forEach(({ velocity }, state) => {
    if (velocity === 0) bypass(rates, state);
  });
  let logFlux = -Infinity; // from plus to minus, which is half of all reversals
  rates.forEach((onward, from) => {
    for (const [to, logRate] of onward) {
      const isTurn = states[from].velocity > 0 && states[to].velocity < 0;
      if (isTurn) logFlux = logAdd(logFlux, logP[from] + logRate);
    }
  });
  return Math.exp(-logFlux) / 2;
}

/** A sentence, if the cargo can turn, but would hardly be seen to; or else "". */
export function aboutReversals({ states }, seconds) {
  const goesBothWays = [1, -1].every((way) => states.some(({ velocity }) => way * velocity > 0));
  if (!goesBothWays || seconds < TOO_RARE) return "";
  const [unit, size] = Object.entries(TIME_UNITS).find(([, each]) => seconds >= 2 * each);
  const isAges = seconds > AGES * TIME_UNITS.years;
  const count = isAges ? `over ${AGES}` : Number((seconds / size).toPrecision(2));
  return `Reversals are too rare to be seen: one in ${count} ${unit}.`;
}

/** Lead each move into this state on to where the cargo goes from there. */
function bypass(rates, state) {
  const onward = rates[state];
  onward.delete(state);
  const leaving = [...onward.values()].reduce(logAdd, -Infinity);
  for (const row of rates.filter((each) => each.has(state))) {
    for (const [to, logRate] of onward) {
      row.set(to, logAdd(row.get(to) ?? -Infinity, row.get(state) + logRate - leaving));
    }
    row.delete(state);
  }
}
