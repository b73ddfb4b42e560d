// What the drawings share: colours, a sharp canvas, and axes.

// As in plotting/style.py.
export const COLOURS = { plus: "#0072B2", minus: "#E69F00", ink: "#222222", grey: "#9A9A9A" };
const MARGIN = { left: 46, right: 10, top: 8, bottom: 34 }; // pixels around the axes
const PIXELS_A_TICK = 40;

/** An empty canvas, with its size in the page's pixels. */
export function blank(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px sans-serif", textAlign: "center", textBaseline: "middle" });
  return { pen, width, height };
}

export function stroke(pen, points, colour, lineWidth = 1) {
  Object.assign(pen, { strokeStyle: colour, lineWidth, lineJoin: "round" });
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

export function disc(pen, [x, y], radius, colour) {
  Object.assign(pen, { fillStyle: colour, strokeStyle: COLOURS.ink, lineWidth: 1 });
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
}

export function write(pen, text, [x, y], textAlign = "center") {
  Object.assign(pen, { fillStyle: COLOURS.ink, textAlign });
  pen.fillText(text, x, y);
}

/** Each axis is { label, low, high, isWhole }. Returns the pen, and at(x, y), which gives pixels. */
export function axes(canvas, across, up) {
  const { pen, width, height } = blank(canvas);
  const wide = width - MARGIN.left - MARGIN.right;
  const tall = height - MARGIN.top - MARGIN.bottom;
  const floor = MARGIN.top + tall;
  const at = (x, y) => [
    MARGIN.left + (wide * (x - across.low)) / (across.high - across.low),
    floor - (tall * (y - up.low)) / (up.high - up.low),
  ];
  const corners = [at(across.low, up.high), at(across.low, up.low), at(across.high, up.low)];
  stroke(pen, corners, COLOURS.grey);
  for (const x of ticks(across, wide)) write(pen, x, [at(x, 0)[0], floor + 10]);
  for (const y of ticks(up, tall)) write(pen, y, [MARGIN.left - 4, at(0, y)[1]], "right");
  write(pen, across.label, [MARGIN.left + wide / 2, height - 8]);
  pen.save();
  pen.rotate(-Math.PI / 2);
  write(pen, up.label, [-MARGIN.top - tall / 2, 8]);
  pen.restore();
  return { pen, at };
}

/** Multiples of 1, 2 or 5 times a power of ten. */
function ticks({ low, high, isWhole }, pixels) {
  const least = ((high - low) * PIXELS_A_TICK) / Math.max(pixels, 3 * PIXELS_A_TICK);
  const power = 10 ** Math.floor(Math.log10(least));
  const sizes = [0.5, 1, 2, 5, 10].map((factor) => factor * power);
  // Two ticks at least, or the axis would have no scale.
  const round = Math.min(
    sizes.find((size) => size >= least),
    sizes.findLast((size) => size <= (high - low) / 2),
  );
  const step = isWhole ? Math.max(round, 1) : round;
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, k) => Number(((first + k) * step).toPrecision(10)));
}
