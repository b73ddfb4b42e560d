// The steady state, by elimination without subtraction on logarithms, as in exact/elimination.py.
// Grassmann, Taksar and Heyman, Operations Research 33:1107 (1985).

/** log(exp(a) + exp(b)) */
export function logAdd(a, b) {
  const larger = Math.max(a, b);
  return larger === -Infinity ? larger : larger + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** The logarithm of each state's probability. */
export function logSteadyState({ width, states }) {
  const rates = states.map(({ moves }) => {
    const row = new Float64Array(states.length).fill(-Infinity);
    for (const move of moves) row[move.to] = move.logRate;
    return row;
  });

  // Remove the states from the last on. Each passes its rates to the earlier ones within its reach.
  const leaving = new Float64Array(states.length);
  for (let last = states.length - 1; last > 0; last--) {
    const first = Math.max(last - width, 0);
    leaving[last] = rates[last].subarray(first, last).reduce(logAdd);
    for (let from = first; from < last; from++) {
      for (let to = first; to < last; to++) {
        const detour = rates[from][last] + (rates[last][to] - leaving[last]);
        rates[from][to] = logAdd(rates[from][to], detour);
      }
    }
  }

  // Put them back, each with as much flux in as out.
  const weights = [0];
  for (let state = 1; state < states.length; state++) {
    let inflow = -Infinity;
    for (let from = Math.max(state - width, 0); from < state; from++) {
      inflow = logAdd(inflow, weights[from] + rates[from][state]);
    }
    weights.push(inflow - leaving[state]);
  }
  const total = weights.reduce(logAdd);
  return weights.map((weight) => weight - total);
}
