// Names on the map, placed so that each is whole and hides no other, no mark and, if possible, no track.

const CELL = 4; // Pixels.
const [TRACK, MARK, TEXT] = [1, 2, 3]; // What a cell holds.
const LINE_HEIGHT = 14;

class Labels {
  constructor(pen, width, height) {
    Object.assign(this, { pen, width, height, columns: Math.ceil(width / CELL) });
    this.ground = new Uint8Array(this.columns * Math.ceil(height / CELL));
  }

  /** The cells of the ground under a box, which is given by its middle and its size. */
  *cells({ x, y, width = 0, height = 0 }, margin = 0) {
    const span = (middle, size, most) =>
      [Math.max(0, middle - size / 2 - margin), Math.min(most - 1, middle + size / 2 + margin)].map((edge) =>
        Math.floor(edge / CELL),
      );
    const [[left, right], [top, bottom]] = [span(x, width, this.width), span(y, height, this.height)];
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) yield row * this.columns + column;
    }
  }

  /** The cells under a line between two pixels. */
  *cellsAlong(a, b) {
    const steps = Math.ceil(Math.hypot(b.x - a.x, b.y - a.y) / CELL) || 1;
    for (let step = 0; step <= steps; step++) {
      const [x, y] = [a.x + ((b.x - a.x) * step) / steps, a.y + ((b.y - a.y) * step) / steps];
      if (x >= 0 && y >= 0 && x < this.width && y < this.height) {
        yield Math.floor(y / CELL) * this.columns + Math.floor(x / CELL);
      }
    }
  }

  fill(cells, content) {
    for (const cell of cells) this.ground[cell] = Math.max(this.ground[cell], content);
  }

  /** No label covers this box. */
  take(box) {
    this.fill(this.cells(box), MARK);
  }

  /** A label covers this line only for want of room. */
  avoid(a, b) {
    this.fill(this.cellsAlong(a, b), TRACK);
  }

  /**
   * Write lines of text near a pixel, beyond `across` on whichever side has room. False if neither has.
   * A `callout` may stand further off, with a line to its pixel, and has its first line in bold.
   */
  write(lines, pixel, across, { ink, margin = 0, callout = false }) {
    const { pen } = this;
    const font = (index) => `${callout && !index ? "bold " : ""}12px system-ui, sans-serif`;
    const widths = lines.map((line, index) => ((pen.font = font(index)), pen.measureText(line).width));
    const size = { width: Math.max(...widths) + 6, height: LINE_HEIGHT * lines.length };
    let [box, least] = [null, Infinity];
    for (const spot of this.spots(pixel, across, size, callout)) {
      if (spot.cost >= least) break;
      const cost = spot.cost + this.covered(spot, margin) + (callout ? this.crossed(pixel, spot) : 0);
      if (cost < least) [box, least] = [spot, cost];
    }
    if (!box) return false;
    this.fill(this.cells(box), TEXT);
    if (callout) this.lead(pixel, box, ink);
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: ink, strokeStyle: "white", lineWidth: 4 });
    for (const method of ["strokeText", "fillText"]) {
      lines.forEach((line, index) => {
        pen.font = font(index);
        pen[method](line, box.x, box.y + LINE_HEIGHT * (index - (lines.length - 1) / 2));
      });
    }
    return true;
  }

  /** What it costs to cover the ground there, as pixels further off. */
  covered(box, margin) {
    let tracks = 0;
    for (const cell of this.cells(box, margin)) if (this.ground[cell] === TEXT) return Infinity;
    for (const cell of this.cells(box)) {
      if (this.ground[cell] === MARK) return Infinity;
      tracks += this.ground[cell];
    }
    return tracks && 60 + tracks;
  }

  /** Likewise for the line from a pixel to its box, which must not strike through any text. */
  crossed(pixel, box) {
    const under = [...this.cellsAlong(pixel, foot(pixel, box))].map((cell) => this.ground[cell]);
    return under.includes(TEXT) ? Infinity : 4 * under.reduce((sum, content) => sum + content, 0);
  }

  /** Boxes inside the picture, the nearest first. Each has an edge or a corner towards the pixel. */
  spots(pixel, across, { width, height }, callout) {
    const [length, angle] = [Math.hypot(across.x, across.y), Math.atan2(across.y, across.x)];
    const lean = (part) => Math.max(-1, Math.min(2 * part, 1)) / 2;
    const turns = callout ? [0, 4, 1, -1, 3, -3, 1.5, -1.5, 2.5, -2.5, 2, -2] : [0, 4];
    const spots = (callout ? [6, 20, 36, 54, 74, 100] : [8, 12, 18]).flatMap((gap) =>
      turns.map((turn) => {
        const [u, v] = [Math.cos, Math.sin].map((part) => part(angle + (turn * Math.PI) / 4));
        const x = pixel.x + u * (length + gap) + lean(u) * width;
        const y = pixel.y + v * (length + gap) + lean(v) * height;
        const cost = gap + (turn % 4 ? 12 : 0); // Straight across, it is plain what a label belongs to.
        return { x: Math.max(width / 2, Math.min(x, this.width - width / 2)), y, width, height, cost };
      }),
    );
    const whole = ({ y }) => width <= this.width && y >= height / 2 && y <= this.height - height / 2;
    return spots.filter(whole).sort((a, b) => a.cost - b.cost);
  }

  /** A line to the box, beneath all that is drawn. */
  lead(pixel, box, ink) {
    const { pen } = this;
    const end = foot(pixel, box);
    pen.beginPath();
    pen.moveTo(pixel.x, pixel.y);
    pen.lineTo(end.x, end.y);
    Object.assign(pen, { strokeStyle: ink, lineWidth: 0.8, globalCompositeOperation: "destination-over" });
    pen.stroke();
    pen.globalCompositeOperation = "source-over";
    this.fill(this.cellsAlong(pixel, end), MARK);
  }
}

/** The point of a box that is nearest to a pixel. */
function foot(pixel, { x, y, width, height }) {
  const within = (value, middle, size) => Math.max(middle - size / 2, Math.min(value, middle + size / 2));
  return { x: within(pixel.x, x, width - 10), y: within(pixel.y, y, height) };
}

/** A long name in two lines, parted at the space nearest to its middle. */
function wrapped(text, most) {
  const offCentre = ({ index }) => Math.abs(index - text.length / 2);
  const [space] = [...text.matchAll(/ /g)].sort((a, b) => offCentre(a) - offCentre(b));
  return space && text.length > most ? [text.slice(0, space.index), text.slice(space.index + 1)] : [text];
}
