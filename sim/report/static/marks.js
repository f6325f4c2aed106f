// The marks on the map and in its legend. Each has a shape of its own, so that none depends on its colour.

const palette = getComputedStyle(document.documentElement);
const INKS = Object.fromEntries(
  "ink muted quiet track alarm blue orange vermilion sky green yellow picked"
    .split(" ")
    .map((name) => [name, palette.getPropertyValue(`--${name}`)]),
);

// Paths reach about 10 from the middle.
const ARROW = "M10 0L-8 7L-8 -7Z";
const DISC = "M-10 0a10 10 0 1 0 20 0a10 10 0 1 0 -20 0";
const SQUARE = "M-9 -9H9V9H-9Z";
const MARKS = {
  punctual: { body: ARROW, fill: INKS.quiet, edge: "white", size: 0.7, heads: true },
  late: { body: ARROW, fill: INKS.orange, size: 0.85, heads: true },
  veryLate: { body: "M11 0L1 8V3L-9 9V-9L1 -3V-8Z", fill: INKS.vermilion, heads: true },
  wrong: { body: ARROW, fill: "white", edge: INKS.blue, line: 3, size: 0.85, heads: true },
  held: { body: DISC, fill: INKS.yellow, sign: "M-3 -5V5M3 -5V5", ink: INKS.ink, size: 0.85 },
  cut: { body: DISC, fill: INKS.green, sign: "M-4 -4H1a4 4 0 0 1 0 8H-5M-2 1L-5 4L-2 7" },
  broken: { body: "M0 -13L13 0L0 13L-13 0Z", fill: INKS.vermilion, sign: "M0 -7V2M0 4.5V7" },
  stranded: { body: SQUARE, fill: INKS.ink, sign: "M-5 0H5", size: 0.85 },
  closed: { body: SQUARE, fill: INKS.vermilion, sign: "M-5 -5L5 5M-5 5L5 -5", size: 0.9 },
  slow: { body: SQUARE, fill: INKS.sky, sign: "M-6 2Q-3 -7 0 0T6 -2", ink: INKS.ink, size: 0.9 },
};

/** A mark that stands for `several` has another behind it. */
function drawMark(pen, kind, { x, y }, { heading = 0, scale = 1, several = false, picked = false } = {}) {
  const { body, fill, sign, heads, edge = INKS.ink, ink = "white", line = 1, size = 1 } = MARKS[kind];
  const paint = (path, fillStyle, strokeStyle, lineWidth) => {
    Object.assign(pen, { fillStyle, strokeStyle, lineWidth });
    pen.fill(new Path2D(path));
    pen.stroke(new Path2D(path));
  };
  const at = (shift, factor, draw) => {
    pen.save();
    pen.translate(x + shift, y - shift);
    pen.rotate(heads ? heading : 0);
    pen.scale(factor, factor);
    draw();
    pen.restore();
  };
  if (picked) at(0, 1.6, () => paint(DISC, INKS.picked, INKS.ink, 1));
  if (several) at(4 * scale, size * scale, () => paint(body, fill, edge, line));
  at(0, size * scale, () => {
    paint(body, fill, "white", line + 3);
    paint(body, fill, edge, line);
    if (sign) paint(sign, "transparent", ink, 2.4);
  });
}

/** Items that lie within `reach` pixels of an earlier one join it, so the most wanted must come first. */
function merged(items, reach) {
  const groups = [];
  for (const item of items) {
    const near = groups.find(({ pixel }) => Math.hypot(pixel.x - item.pixel.x, pixel.y - item.pixel.y) < reach);
    if (near) near.others.push(item);
    else groups.push({ ...item, others: [] });
  }
  return groups;
}

for (const sample of document.querySelectorAll("canvas[data-mark]")) {
  sample.width = sample.height = 28 * devicePixelRatio;
  const pen = sample.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  drawMark(pen, sample.dataset.mark, { x: 14, y: 14 }, { several: "several" in sample.dataset });
}
