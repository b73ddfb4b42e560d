// The cargo and its motors, above a filament that slides by as the cargo moves. Not to scale.

import { COLOURS, blank, disc, stroke, write } from "./canvas.js";

// Sizes in pixels. The drawing shrinks to fit a lower canvas.
const SCENE_HEIGHT = 175;
const PIXELS_A_MICRON = 200;
const STRIPE = 20;
const FILAMENT = { top: 138, thickness: 14 };
const CARGO = { y: 56, radius: 34 };
const DANGLE = 26; // the length of an unbound motor
const SIDES = { plus: 1, minus: -1 };

export function drawScene(canvas, cargo, walk) {
  const { pen, width, height } = blank(canvas);
  const middle = width / 2;
  const shrink = height / SCENE_HEIGHT;
  pen.save();
  pen.scale(shrink, shrink);
  drawCargo(pen, width / shrink, walk);
  pen.restore();
  if (cargo.external_force) {
    const size = `${Number(Math.abs(cargo.external_force).toPrecision(3))} pN`;
    write(pen, cargo.external_force > 0 ? `← ${size}` : `${size} →`, [middle, 10]);
  }
  write(pen, "← minus end", [2, height - 10], "left");
  write(pen, "plus end →", [width - 2, height - 10], "right");
  for (const [team, x, align] of [["minus", 2, "left"], ["plus", width - 2, "right"]]) {
    const { bound, load } = walk.state;
    write(pen, `${bound[team]} of ${cargo[`n_${team}`]} ${team} bound`, [x, 10], align);
    write(pen, `load ${load[team].toFixed(1)} pN`, [x, 26], align);
  }
}

function drawCargo(pen, width, walk) {
  const middle = width / 2;
  drawFilament(pen, width, walk.position);
  for (const team of ["plus", "minus"]) drawTeam(pen, middle, team, walk);
  disc(pen, [middle, CARGO.y], CARGO.radius, "#EEEEEE");
  write(pen, `${walk.state.velocity.toFixed(2)} µm/s`, [middle, CARGO.y]);
}

function drawFilament(pen, width, position) {
  pen.fillStyle = "#CFE8DF";
  pen.fillRect(0, FILAMENT.top, width, FILAMENT.thickness);
  pen.fillStyle = "#7CC4AC";
  const shift = (position * PIXELS_A_MICRON) % (2 * STRIPE);
  for (let x = -shift - 2 * STRIPE; x < width; x += 2 * STRIPE) {
    pen.fillRect(x, FILAMENT.top, STRIPE, FILAMENT.thickness);
  }
}

/** A bound motor stands on the filament, on the side that it pulls to. It thickens under load. */
function drawTeam(pen, middle, team, walk) {
  const motors = walk.isBound[team];
  const side = SIDES[team];
  const eachLoad = Math.abs(walk.state.load[team]) / Math.max(walk.state.bound[team], 1);
  const reach = Math.min(middle - 20, 60 + 16 * motors.length);
  motors.forEach((isBound, motor) => {
    const outward = (motor + 0.5) / motors.length;
    const angle = 0.1 + 1.4 * outward; // from straight down
    const way = [side * Math.sin(angle), Math.cos(angle)];
    const out = (length) => [middle + length * way[0], CARGO.y + length * way[1]];
    pen.globalAlpha = isBound ? 1 : 0.45;
    if (isBound) {
      const hip = [middle + side * (8 + reach * outward), FILAMENT.top - 14];
      stroke(pen, [out(CARGO.radius), hip], COLOURS[team], 1.5 + Math.min(eachLoad, 3));
      drawFeet(pen, hip, (walk.position * PIXELS_A_MICRON) / 8 + motor, COLOURS[team]);
    } else {
      stroke(pen, [out(CARGO.radius), out(CARGO.radius + DANGLE)], COLOURS[team], 1.5);
      disc(pen, out(CARGO.radius + DANGLE), 3, COLOURS[team]);
    }
  });
  pen.globalAlpha = 1;
}

/** The two heads pass each other as the cargo moves. */
function drawFeet(pen, hip, phase, colour) {
  for (const own of [phase, phase + Math.PI]) {
    const lift = 3 * Math.max(Math.cos(own), 0);
    const foot = [hip[0] + 5 * Math.sin(own), FILAMENT.top - 3 - lift];
    stroke(pen, [hip, foot], colour, 1.5);
    disc(pen, foot, 3, colour);
  }
}
