// The schematic, on a canvas, as a national network has too many blocks for elements.

const AREA_PER_CALLOUT = 30000; // Square pixels. More would bury the tracks.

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
    this.marks = []; // The trains in view, merged where they would overlap.
    const ports = Array.from({ length: 2 * network.blocks.length }, (_, port) => port);
    const blocks = (kind) => segments(ports.filter((port) => network.kinds[port >> 1] === kind));
    this.tracks = [...ports, ...network.usual];
    this.paths = {
      unusual: segments(network.unusual),
      usual: segments(network.usual),
      line: blocks("l"),
      station: blocks("s"),
      yard: blocks("y"),
      all: segments(this.tracks),
    };
    this.view = new View(ports.map(portAt));
  }

  resize() {
    const { canvas, view } = this;
    view.resize(canvas.clientWidth);
    canvas.style.height = `${view.height}px`;
    canvas.width = view.width * devicePixelRatio;
    canvas.height = view.height * devicePixelRatio;
  }

  /** The item whose pixel is nearest to x and y, if any is near. */
  nearest(items, x, y, pixelOf = (item) => item.pixel) {
    let [found, least] = [null, 16];
    for (const item of items) {
      const pixel = pixelOf(item);
      const distance = Math.hypot(pixel.x - x, pixel.y - y);
      if (distance < least) [found, least] = [item, distance];
    }
    return found;
  }

  /** Draw at the next frame, once for any number of changes. */
  draw() {
    this.frame ??= requestAnimationFrame(() => {
      const { pen, view, canvas } = this;
      this.frame = null;
      // A finger scrolls the page, unless there is map to be moved that way.
      canvas.style.touchAction = view.zoomed && !network.level ? "none" : "pan-y";
      pen.reset();
      pen.scale(devicePixelRatio, devicePixelRatio);
      this.labels = new Labels(pen, view.width, view.height);
      this.drawTracks();
      const placed = this.scene.positions.map((at) => ({ ...at, pixel: view.pixel(at) }));
      this.marks = merged(placed.filter(({ pixel }) => view.shows(pixel)), this.afar ? 12 : 14);
      const signs = this.drawSigns();
      this.drawTrains();
      if (view.zoomed) this.drawOverview();
      this.drawLabels(signs);
    });
  }

  /** Whether blocks are too small to tell apart. */
  get afar() {
    return this.view.scaleY * BLOCK < 8;
  }

  stroke(path, strokeStyle, lineWidth, { dashes = [], matrix = this.view.matrix } = {}) {
    const moved = new Path2D();
    moved.addPath(path, matrix);
    Object.assign(this.pen, { strokeStyle, lineWidth }).setLineDash(dashes);
    this.pen.stroke(moved);
    this.pen.setLineDash([]);
  }

  drawTracks() {
    const { paths, view, tracks } = this;
    const width = Math.max(0.9, Math.min(view.scaleY * 7, 2.4));
    if (!this.afar) this.stroke(paths.unusual, "#e0e0e0", width / 3);
    this.stroke(paths.usual, INKS.track, this.afar ? width : width / 2);
    this.stroke(paths.line, INKS.track, width);
    this.stroke(paths.yard, INKS.track, width * 1.6, { dashes: [2, 2] });
    this.stroke(paths.station, this.afar ? INKS.track : INKS.muted, width * 1.6);
    for (const { closed, ports } of this.scene.restrictions) {
      const path = segments(ports);
      this.stroke(path, closed ? INKS.vermilion : INKS.sky, width + 5);
      this.stroke(path, closed ? "white" : INKS.ink, 1.5, { dashes: closed ? [4, 4] : [] });
    }
    for (let i = 0; i < tracks.length; i += 2) {
      const [a, b] = [view.pixel(portAt(tracks[i])), view.pixel(portAt(tracks[i + 1]))];
      if (view.shows(a) || view.shows(b)) this.labels.avoid(a, b);
    }
  }

  /** One sign for each unbroken stretch of a closure or a slow section. */
  drawSigns() {
    const clear = ({ x, y }) => !this.nearest(this.marks, x, y);
    const signs = this.scene.restrictions.flatMap((restriction) => {
      const pixels = middles(restriction.ports).map((point) => this.view.pixel(point));
      const reach = Math.max(30, 4 * BLOCK * this.view.scale);
      const seen = pixels.filter((pixel) => this.view.shows(pixel)).map((pixel) => ({ pixel }));
      return merged(seen, reach).map((group, index) => {
        const own = [group, ...group.others].map(({ pixel }) => pixel);
        const middle = bounds(own);
        const off = ({ x, y }) => Math.hypot(x - middle.x, y - middle.y);
        // It gives way to trains, as the band along the track tells the same.
        const spots = own.sort((a, b) => off(a) - off(b));
        const free = (off(spots[0]) < 20 ? [middle, ...spots] : spots).find(clear);
        return { restriction, hidden: !free, first: !index, pixel: free ?? spots[0] };
      });
    });
    const kept = merged(signs, 20);
    for (const { restriction, pixel, others } of kept.filter(({ hidden }) => !hidden)) {
      drawMark(this.pen, restriction.closed ? "closed" : "slow", pixel, { several: others.length > 0 });
      this.labels.take({ ...pixel, width: 20, height: 20 });
    }
    return kept;
  }

  drawTrains() {
    const { view, scene } = this;
    const scale = (at) => (!this.afar ? 1 : at.mark === "punctual" ? 0.5 : 0.7);
    for (const at of this.marks.toReversed()) {
      const heading = Math.atan2(at.way.y * view.scaleY, at.way.x * view.scale);
      const picked = at.train.number === scene.picked;
      const several = at.others.length > 0;
      drawMark(this.pen, at.mark, at.pixel, { heading, scale: scale(at), several, picked });
      const size = picked ? 32 : 18 * scale(at) * (MARKS[at.mark].size ?? 1);
      const speck = this.afar && at.mark === "punctual" && !picked; // A name may cover it.
      if (!speck) this.labels.take({ ...at.pixel, width: size, height: size });
    }
  }

  /** The whole network in small, with the part that is in view and whatever matters beyond it. */
  drawOverview() {
    const { pen, view, scene } = this;
    const { all } = view;
    const side = Math.min(130, view.width / 4) / Math.max(all.width, all.height);
    const [width, height] = network.level ? [view.width - 24, 8] : [side * all.width, side * all.height];
    const box = { x: 12 + width / 2, y: view.height - 10 - height / 2, width: width + 12, height: height + 10 };
    const matrix = new DOMMatrix()
      .translate(box.x, box.y)
      .scale(width / all.width, height / all.height)
      .translate(-all.x, -all.y);
    const rectangle = (from, to, fillStyle) => {
      Object.assign(pen, { fillStyle }).fillRect(from.x, from.y, to.x - from.x, to.y - from.y);
    };
    const corner = (way) => ({ x: box.x + (way * box.width) / 2, y: box.y + (way * box.height) / 2 });
    const [first, last] = [corner(-1), corner(1)];
    const seen = [{ x: 0, y: 0 }, { x: view.width, y: view.height }].map((pixel) => {
      const { x, y } = matrix.transformPoint(view.point(pixel));
      return { x: Math.max(first.x, Math.min(x, last.x)), y: Math.max(first.y, Math.min(y, last.y)) };
    });
    rectangle(first, last, "#f6f7f8");
    rectangle(...seen, `${INKS.sky}66`);
    this.stroke(this.paths.all, INKS.track, 0.6, { matrix });
    for (const { ports } of scene.restrictions) this.stroke(segments(ports), INKS.vermilion, 4, { matrix });
    for (const at of scene.positions.filter(({ mark }) => mark !== "punctual")) {
      const { x, y } = matrix.transformPoint({ x: at.x, y: at.y });
      rectangle({ x: x - 1.5, y: y - 1.5 }, { x: x + 1.5, y: y + 1.5 }, INKS.ink);
    }
    this.labels.take(box);
  }

  /** Labels that find no room are left out, so the most wanted come first. */
  drawLabels(signs) {
    const { view, labels, marks, scene } = this;
    const room = (view.width * view.height) / AREA_PER_CALLOUT;
    const below = { x: 0, y: 10 };
    const nameTrain = (at) => labels.write(callout(at), at.pixel, below, { ink: INKS.ink, callout: true });
    const stations = () => {
      const seen = network.labels.filter(([, x, y]) => view.shows(view.pixel({ x, y })));
      // From afar only the largest are named, and the tracks must show between them.
      const style = { ink: INKS.muted, margin: this.afar ? 10 : 0 };
      for (const [name, x, y, acrossX, acrossY] of seen.slice(0, this.afar ? 2 * room : undefined)) {
        const [pixel, up] = [view.pixel({ x, y }), acrossY > 0 ? -1 : 1];
        const edge = { x: up * acrossX * view.scale, y: up * acrossY * view.scaleY };
        const across = this.afar ? { x: 0, y: -1 } : edge;
        if (labels.write(wrapped(name, 11), pixel, across, style) && this.afar) {
          Object.assign(this.pen, { fillStyle: INKS.muted }).fillRect(pixel.x - 2, pixel.y - 2, 4, 4);
        }
      }
    };
    const wanted = marks.filter((at) => at.mark !== "punctual" || at.train.number === scene.picked);
    const most = this.afar ? Math.max(2, room / 4) : Math.max(4, room);
    if (!this.afar) stations();
    for (const { restriction, pixel } of signs.filter(({ first }) => first).slice(0, most)) {
      const lines = [restriction.name, restriction.state].filter(Boolean).flatMap((text) => wrapped(text, 30));
      const style = { ink: restriction.closed ? INKS.alarm : INKS.blue, callout: true };
      // If it can, it stands well off, as the trains that it stops need the room beside it.
      const far = !this.afar && labels.write(lines, pixel, { x: 0, y: 56 }, style);
      if (!far) labels.write(lines, pixel, below, style);
    }
    wanted.slice(0, most).forEach(nameTrain);
    if (this.afar) stations();
  }
}
