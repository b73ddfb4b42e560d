// What can be set, and what tugcore accepts for it. `low` and `high` are the ends of a slider.

const MOST_MOTORS = 12;
// As in model/checks.py.
const SMALLEST = 1e-12;
const LARGEST = 1e12;

const OF_A_MOTOR = [
  { key: "stall_force", unit: "pN", low: 0.1, high: 20 },
  { key: "detachment_force", unit: "pN", low: 0.1, high: 20 },
  { key: "unbinding_rate", unit: "1/s", low: 0.01, high: 20 },
  { key: "binding_rate", unit: "1/s", low: 0.1, high: 20 },
  { key: "forward_velocity", unit: "µm/s", low: 0.05, high: 5 },
  { key: "backward_velocity", unit: "µm/s", low: 0.001, high: 0.5 },
];

function ofTeam(team) {
  const count = { name: `n_${team}`, label: "motors", low: 0, high: MOST_MOTORS, step: 1 };
  const motor = OF_A_MOTOR.map((each) => ({
    ...each,
    name: `${team}.${each.key}`,
    label: `${each.key.replace("_", " ")} (${each.unit})`,
    least: SMALLEST,
    most: LARGEST,
  }));
  return [{ ...count, least: 0, most: MOST_MOTORS, isWhole: true }, ...motor];
}

// A slider without a step is logarithmic.
export const GROUPS = {
  plus: ofTeam("plus"),
  minus: ofTeam("minus"),
  load: [
    { name: "external_force", label: "force to minus (pN)", low: -20, high: 20, least: -LARGEST },
    { name: "drag", label: "drag (pN·s/µm)", low: 0, high: 20, least: 0 },
    { name: "coordination", label: "coordination", low: 0, high: 1, step: 0.01, least: 0, most: 1 },
  ].map((each) => ({ step: 0.1, most: LARGEST, ...each })),
};
export const PARAMETERS = Object.values(GROUPS).flat();

/** A number as people type it: 0.5, 0,5, 1/2 or 5e-1. Anything else is NaN, as is 1,000. */
export function numberIn(text) {
  const parts = text.replaceAll("−", "-").split("/");
  const [over, under = 1] = parts.map((part) => {
    const plain = part.trim();
    const mayBeThousands = /^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain);
    const isNumber = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(plain);
    return isNumber && !mayBeThousands ? Number(plain.replace(",", ".")) : NaN;
  });
  return parts.length > 2 ? NaN : over / under;
}

/** What the value must be, if this one cannot be used; or else "". */
export function faultOf({ least, most, isWhole }, value) {
  if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return "";
  if (isWhole) return `a whole number from ${least} to ${most}`;
  if (Number.isNaN(value)) return "a number such as 0.5";
  if (most < LARGEST) return `a number from ${least} to ${most}`;
  if (Math.abs(value) > LARGEST) return "a smaller number";
  if (least === 0) return "zero or more";
  return value > 0 ? "a larger number" : "a number above zero";
}

/** Such as "minus stall force". */
export function wordsFor({ name }) {
  return name.replace(/^n_(\w+)/, "number of $1 motors").replace(/[._]/g, " ");
}

/** The cargo with one new value. Others give way where they must, as `notes` say. */
export function withValue(before, name, value) {
  const cargo = { ...before, [name]: value };
  const notes = [];
  if (cargo.n_plus + cargo.n_minus === 0) {
    cargo[name === "n_plus" ? "n_minus" : "n_plus"] = 1;
    notes.push("A cargo needs a motor, so the other team got one.");
  }
  for (const team of ["plus", "minus"]) {
    const forward = `${team}.forward_velocity`;
    const backward = `${team}.backward_velocity`;
    if (cargo[backward] > cargo[forward]) {
      const isRaised = name === backward;
      cargo[isRaised ? forward : backward] = cargo[isRaised ? backward : forward];
      notes.push(`No motor is faster backward than forward, so both ${team} velocities are equal.`);
    }
  }
  return { cargo, notes };
}
