// Which part of the network the canvas shows. A level network zooms only lengthwise, so its tracks stay apart.

const BLOCK = 100; // About the length of one, in the network's units.
const LEGIBLE = 0.22; // Pixels to a unit, at which stations have room for their names.
const [TALLEST, NEAREST] = [0.46, 2]; // The greatest scales: across a level network, and of any zoom.
const EDGE = { x: 36, y: network.level ? 92 : 30 }; // Pixels kept free for names.

/** The middle and the size of the box round some points. */
function bounds(points) {
  const [xs, ys] = ["x", "y"].map((axis) => Float64Array.from(points, (point) => point[axis]).sort());
  const [x, y] = [xs, ys].map((all) => (all[0] + all.at(-1)) / 2);
  return { x, y, width: xs.at(-1) - xs[0] + 1, height: ys.at(-1) - ys[0] + 1 };
}

class View {
  constructor(points) {
    this.all = bounds(points);
  }

  /** Take this width, and no more height than the network needs. */
  resize(width) {
    const { all } = this;
    const along = Math.min(Math.max(width - 2 * EDGE.x, 50) / all.width, 1.2);
    const needed = (network.level ? TALLEST : along) * all.height + 2 * EDGE.y;
    this.width = width;
    this.height = Math.round(Math.max(network.level ? 270 : 340, Math.min(needed, 0.72 * innerHeight)));
    this.across = Math.min(TALLEST, (this.height - 2 * EDGE.y) / all.height);
    this.least = network.level ? along : Math.min(along, (this.height - 2 * EDGE.y) / all.height);
    this.look(all, this.least);
  }

  /** Look at a point, as far as that leaves no part of the canvas empty for nothing. */
  look(point, scale = this.scale) {
    this.scale = Math.max(this.least, Math.min(scale, NEAREST));
    this.scaleY = network.level ? this.across : this.scale;
    const kept = (axis, size, factor) => {
      const slack = Math.max(0, this.all[size] / 2 - (this[size] / 2 - EDGE[axis]) / factor);
      return Math.max(this.all[axis] - slack, Math.min(point[axis], this.all[axis] + slack));
    };
    this.centre = { x: kept("x", "width", this.scale), y: kept("y", "height", this.scaleY) };
  }

  /** Show these points close up, or the first if a level network cannot show them all legibly. */
  focus(points) {
    if (!points.length) return this.look(this.all, network.level ? LEGIBLE : this.least);
    const box = bounds(points);
    const fitting = 0.7 * Math.min(this.width / box.width, network.level ? Infinity : this.height / box.height);
    // A little cramped is better than a little cut off.
    if (this.least > 0.7 * LEGIBLE) this.look(this.all, this.least);
    else if (network.level) this.look(fitting < LEGIBLE ? points[0] : box, LEGIBLE);
    else this.look(box, fitting < 2 * this.least ? this.least : Math.min(fitting, LEGIBLE));
  }

  /** The pixel at x and y stays where it is. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const fixed = this.point({ x, y });
    this.look(this.centre, this.scale * factor);
    const moved = this.pixel(fixed);
    this.pan(x - moved.x, y - moved.y);
  }

  pan(x, y) {
    this.look({ x: this.centre.x - x / this.scale, y: this.centre.y - y / this.scaleY });
  }

  pixel({ x, y }) {
    return {
      x: (x - this.centre.x) * this.scale + this.width / 2,
      y: (y - this.centre.y) * this.scaleY + this.height / 2,
    };
  }

  point({ x, y }) {
    return {
      x: (x - this.width / 2) / this.scale + this.centre.x,
      y: (y - this.height / 2) / this.scaleY + this.centre.y,
    };
  }

  shows({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  get zoomed() {
    return this.scale > 1.001 * this.least;
  }

  get matrix() {
    const { x, y } = this.pixel({ x: 0, y: 0 });
    return new DOMMatrix([this.scale, 0, 0, this.scaleY, x, y]);
  }
}
