// The three charts: the trajectory, p(n₊, n₋), and the distribution of the velocity.

import { COLOURS, axes, disc, stroke } from "./canvas.js";
import { KEPT_SECONDS } from "./walk.js";

const LEAST_SPAN = 1; // µm in real time; so that no motion looks like it
const BINS_A_SIDE = 20;
const NEGLIGIBLE = 1e-4; // a rarer state does not widen the axis of velocities

/** In slow motion it shows a shorter stretch, so that the path crosses it as quickly. */
export function drawTrajectory(canvas, { path, time, position }, speed) {
  const shown = KEPT_SECONDS * speed;
  const start = Math.max(time - shown, 0);
  const points = [...path.filter((point) => point.time >= start), { time, position }];
  const positions = points.map((point) => point.position);
  const lowest = Math.min(...positions);
  const highest = Math.max(...positions);
  const middle = (lowest + highest) / 2;
  const reach = 0.55 * Math.max(highest - lowest, LEAST_SPAN * speed);
  const { pen, at } = axes(
    canvas,
    { label: "time (s)", low: start, high: start + shown },
    { label: "position (µm)", low: middle - reach, high: middle + reach },
  );
  const pixels = points.map((point) => at(point.time, point.position));
  stroke(pen, pixels, COLOURS.ink, 1.5);
}

/** Darker is likelier. The maxima are circled, and the present state has a frame. */
export function drawStates(canvas, { table, probability, maxima }, present) {
  const most = table.states.at(-1).bound;
  const axis = (team) => ({ label: `bound ${team}`, low: -0.5, high: most[team] + 0.5, isWhole: true });
  const { pen, at } = axes(canvas, axis("plus"), axis("minus"));
  const cell = ({ plus, minus }) => {
    const [left, top] = at(plus - 0.5, minus + 0.5);
    const [right, bottom] = at(plus + 0.5, minus - 0.5);
    return [left, top, right - left, bottom - top];
  };
  const highest = Math.max(...probability);
  table.states.forEach(({ bound }, state) => {
    pen.fillStyle = `rgb(8 64 140 / ${(probability[state] / highest).toFixed(3)})`;
    pen.fillRect(...cell(bound));
  });
  for (const state of maxima) {
    const { plus, minus } = table.states[state].bound;
    disc(pen, at(plus, minus), 3.5, "white");
  }
  Object.assign(pen, { strokeStyle: "#D55E00", lineWidth: 2 });
  pen.strokeRect(...cell(present.bound));
}

export function drawVelocities(canvas, { table, probability }) {
  const velocities = table.states.map((state) => state.velocity);
  const likely = velocities.filter((_, state) => probability[state] > NEGLIGIBLE);
  const width = (Math.max(...likely.map(Math.abs)) || 1) / BINS_A_SIDE;
  const shares = new Map();
  velocities.forEach((velocity, state) => {
    const bin = Math.sign(velocity) * Math.round(Math.abs(velocity) / width);
    if (Math.abs(bin) <= BINS_A_SIDE) shares.set(bin, (shares.get(bin) ?? 0) + probability[state]);
  });
  const reach = (BINS_A_SIDE + 2) * width;
  const { pen, at } = axes(
    canvas,
    { label: "velocity (µm/s)", low: -reach, high: reach },
    { label: "probability", low: 0, high: 1.05 * Math.max(...shares.values()) },
  );
  for (const [bin, share] of shares) {
    const [left, top] = at((bin - 0.5) * width, share);
    const [right, bottom] = at((bin + 0.5) * width, 0);
    pen.fillStyle = [COLOURS.minus, COLOURS.grey, COLOURS.plus][Math.sign(bin) + 1];
    pen.fillRect(left, top, right - left, bottom - top);
  }
}
