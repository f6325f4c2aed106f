// The schematic, on a canvas, as a national network has too many blocks for elements.

const palette = getComputedStyle(document.documentElement);
const colour = (name) => palette.getPropertyValue(`--${name}`);
const BLOCK = 100; // About the length of one, in the network's units.

/** A path of straight lines, each between two ports. */
function segments(ports) {
  const path = new Path2D();
  ports.forEach((port, index) => {
    const { x, y } = portAt(port);
    if (index % 2) path.lineTo(x, y);
    else path.moveTo(x, y);
  });
  return path;
}

class Schematic {
  constructor(canvas) {
    this.canvas = canvas;
    this.pen = canvas.getContext("2d");
    this.scene = { positions: [], restrictions: [], picked: null };
    const ports = Array.from({ length: 2 * network.blocks.length }, (_, port) => port);
    this.ports = ports;
    this.paths = {
      unusual: segments(network.unusual),
      usual: segments(network.usual),
      line: segments(ports.filter((port) => !(port >> 1 in network.stations))),
      station: segments(ports.filter((port) => port >> 1 in network.stations)),
    };
    const [xs, ys] = ["x", "y"].map((axis) => ports.map((port) => portAt(port)[axis]).sort((a, b) => a - b));
    this.middle = { x: (xs[0] + xs.at(-1)) / 2, y: (ys[0] + ys.at(-1)) / 2 };
    this.extent = { x: xs.at(-1) - xs[0] + 1, y: ys.at(-1) - ys[0] + 1 };
    this.inks = Object.fromEntries(
      ["ink", "muted", "blue", "orange", "vermilion", "sky", "picked"].map((name) => [name, colour(name)]),
    );
  }

  /** Show the whole network, on a canvas no taller than it needs. */
  fit() {
    const { canvas, extent } = this;
    this.width = canvas.clientWidth;
    const across = Math.min(Math.max(this.width - 120, 50) / extent.x, 1.2);
    this.height = Math.round(Math.max(220, Math.min(across * extent.y + 110, 0.72 * innerHeight)));
    canvas.style.height = `${this.height}px`;
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    this.scale = this.whole = Math.min(across, (this.height - 70) / extent.y);
    this.centre = { ...this.middle };
    this.draw();
  }

  /** The pixel at x and y stays where it is. */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = Math.max(this.whole / 2, Math.min(this.scale * factor, 3));
    const shift = 1 / this.scale - 1 / scale;
    this.centre.x += (x - this.width / 2) * shift;
    this.centre.y += (y - this.height / 2) * shift;
    this.scale = scale;
    this.draw();
  }

  pan(x, y) {
    this.centre.x -= x / this.scale;
    this.centre.y -= y / this.scale;
    this.draw();
  }

  pixel({ x, y }) {
    return {
      x: (x - this.centre.x) * this.scale + this.width / 2,
      y: (y - this.centre.y) * this.scale + this.height / 2,
    };
  }

  /** The item whose place is nearest to a pixel, if any is near. */
  nearest(items, x, y, place = (item) => item) {
    let [found, least] = [null, 14];
    for (const item of items) {
      const pixel = this.pixel(place(item));
      const distance = Math.hypot(pixel.x - x, pixel.y - y);
      if (distance < least) [found, least] = [item, distance];
    }
    return found;
  }

  /** Draw at the next frame, once for any number of changes. */
  draw() {
    this.frame ??= requestAnimationFrame(() => {
      const { positions, restrictions, picked } = this.scene;
      this.frame = null;
      this.pen.reset();
      this.pen.scale(devicePixelRatio, devicePixelRatio);
      this.drawTracks(restrictions);
      for (const { closed, ports } of restrictions) if (closed) this.drawCrosses(ports);
      const seen = positions.filter((at) => this.shows(this.pixel(at)));
      for (const at of seen.toReversed()) this.drawTrain(at, at.train.number === picked);
      this.drawLabels(seen, picked);
    });
  }

  shows({ x, y }) {
    return x > -10 && y > -10 && x < this.width + 10 && y < this.height + 10;
  }

  drawTracks(restrictions) {
    const { pen, paths, scale, inks } = this;
    const origin = this.pixel({ x: 0, y: 0 });
    const width = Math.max(0.7, Math.min(scale * 8, 3));
    const stroke = (path, ink, pixels) => {
      Object.assign(pen, { strokeStyle: ink, lineWidth: pixels / scale });
      pen.stroke(path);
    };
    pen.save();
    pen.transform(scale, 0, 0, scale, origin.x, origin.y);
    for (const { closed, ports } of restrictions) {
      stroke(segments(ports), closed ? `${inks.vermilion}66` : inks.sky, width + 4);
    }
    if (scale * BLOCK > 10) stroke(paths.unusual, "#dcdcdc", width / 3);
    stroke(paths.usual, "#9a9a9a", width / 2);
    stroke(paths.line, "#8a8a8a", width);
    stroke(paths.station, "#444444", width * 1.6);
    pen.restore();
  }

  drawCrosses(ports) {
    const { pen } = this;
    pen.beginPath();
    for (let i = 0; i < ports.length; i += 2) {
      const [a, b] = [this.pixel(portAt(ports[i])), this.pixel(portAt(ports[i + 1]))];
      const [x, y] = [(a.x + b.x) / 2, (a.y + b.y) / 2];
      for (const side of [-4, 4]) {
        pen.moveTo(x - 4, y - side);
        pen.lineTo(x + 4, y + side);
      }
    }
    Object.assign(pen, { strokeStyle: this.inks.ink, lineWidth: 1.5 });
    pen.stroke();
  }

  drawTrain(at, picked) {
    const { pen, inks } = this;
    const { x, y } = this.pixel(at);
    const grade = at.stranded || at.late >= 600 ? 2 : at.late >= 180 ? 1 : 0;
    const size = Math.max(4, Math.min(this.scale * 32, 10)) + grade;
    pen.save();
    pen.translate(x, y);
    pen.rotate(at.heading);
    if (picked) {
      Object.assign(pen, { fillStyle: inks.picked, strokeStyle: inks.ink, lineWidth: 1.5 });
      pen.beginPath();
      pen.arc(0, 0, size + 5, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
    pen.beginPath();
    if (at.stranded) pen.rect(-0.6 * size, -0.6 * size, 1.2 * size, 1.2 * size);
    else for (const [u, v] of [[1, 0], [-0.8, 0.65], [-0.8, -0.65]]) pen.lineTo(u * size, v * size);
    pen.closePath();
    pen.fillStyle = [inks.blue, inks.orange, inks.vermilion][grade];
    Object.assign(pen, { strokeStyle: "white", lineWidth: 2 });
    pen.stroke();
    pen.fill();
    pen.restore();
  }

  /** Labels that would overlap are left out, so the most wanted come first. */
  drawLabels(seen, picked) {
    const tracks = this.ports.map((port) => this.pixel(portAt(port))).filter((pixel) => this.shows(pixel));
    const labels = new Labels(this.pen, this.width, seen.map((at) => this.pixel(at)), tracks);
    const name = (at) => {
      const late = at.late >= 180 ? ` +${Math.floor(at.late / 60)}` : "";
      const text = at.train.name + late + (at.into ? ` → ${at.into}` : "");
      const across = { x: -10 * Math.sin(at.heading), y: 10 * Math.cos(at.heading) };
      labels.write(text, this.pixel(at), across, { font: "bold 11px", ink: this.inks.ink, leader: true });
    };
    seen.filter((at) => at.train.number === picked).forEach(name);
    // From afar there is room for few names, and the tracks must show between them.
    const style = { font: "12px", ink: this.inks.muted, margin: this.scale * BLOCK < 6 ? 36 : 0 };
    for (const [station, x, y, acrossX, acrossY] of network.labels) {
      const pixel = this.pixel({ x, y });
      const across = { x: -acrossX * this.scale, y: -acrossY * this.scale };
      if (this.shows(pixel)) labels.write(station, pixel, across, style);
    }
    const named = seen.length <= 30 ? seen : seen.slice(0, 15).filter((at) => at.stranded || at.late >= 180);
    named.filter((at) => at.train.number !== picked).forEach(name);
  }
}
