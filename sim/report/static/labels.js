// Names on the schematic, placed so that they hide neither each other nor a train.

class Labels {
  /** `trains` and `tracks` are pixels to keep clear of. */
  constructor(pen, width, trains, tracks) {
    Object.assign(this, { pen, width, trains, boxes: [] });
    this.tracks = tracks.length < 2000 ? tracks : []; // Among so many there is no clear ground to look for.
  }

  /** Write beside a pixel, beyond `across` on whichever side has room, or else not at all. */
  write(text, pixel, across, { font, ink, margin = 0, leader = false }) {
    const { pen } = this;
    pen.font = `${font} system-ui, sans-serif`;
    const [width, height] = [pen.measureText(text).width + 4, 13];
    const covers = (box, other, gap) =>
      Math.abs(box.x - other.x) < (width + (other.width ?? 0)) / 2 + gap &&
      Math.abs(box.y - other.y) < (height + (other.height ?? 0)) / 2 + gap;
    const free = this.spots(pixel, across, width, height).filter(
      (box) =>
        !this.boxes.some((other) => covers(box, other, margin)) &&
        !this.trains.some((train) => covers(box, train, 5)),
    );
    const box = free.find((spot) => !this.tracks.some((track) => covers(spot, track, 3))) ?? free[0];
    if (!box) return;
    this.boxes.push(box);
    if (leader) {
      pen.beginPath();
      pen.moveTo(pixel.x, pixel.y);
      pen.lineTo(box.foot.x, box.foot.y);
      Object.assign(pen, { strokeStyle: ink, lineWidth: 0.5, globalCompositeOperation: "destination-over" });
      pen.stroke();
      pen.globalCompositeOperation = "source-over";
    }
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { fillStyle: ink, strokeStyle: "white", lineWidth: 3 });
    pen.strokeText(text, box.x, box.y);
    pen.fillText(text, box.x, box.y);
  }

  /** Boxes on both sides, the nearest first. Each has an edge or a corner at its foot. */
  spots(pixel, across, width, height) {
    const length = Math.hypot(across.x, across.y) || 1;
    const lean = (part) => Math.max(-1, Math.min(3 * part, 1)) / 2;
    return [3, 17].flatMap((gap) =>
      [1, -1].map((side) => {
        const [u, v] = [(side * across.x) / length, (side * across.y) / length];
        const foot = { x: pixel.x + u * (length + gap), y: pixel.y + v * (length + gap) };
        const x = Math.max(width / 2, Math.min(foot.x + lean(u) * width, this.width - width / 2));
        return { x, y: foot.y + lean(v) * height, width, height, foot };
      }),
    );
  }
}
