// The replay's controls, and its list of where the trains are.

const MOST_LISTED = 30;
const [canvas, slider] = [byId("map"), byId("time")];
const map = new Schematic(canvas);
const { view } = map;
let now = Number(slider.value);
let playing = null; // The frame that is asked for.

function show(time) {
  now = Math.max(data.start, Math.min(time, data.until));
  slider.value = Math.floor(now);
  slider.ariaValueText = byId("clock").value = clock(now);
  const { picked } = chosen;
  const rank = (at) => (at.train.number === picked ? 1e9 : at.weight);
  const positions = journeys.flatMap((each) => position(each, now) ?? []).sort((a, b) => rank(b) - rank(a));
  const restrictions = data.restrictions.filter(
    ({ start, until }) => (start ?? -Infinity) <= now && now < (until ?? Infinity),
  );
  const followed = positions.find((at) => at.train.number === picked);
  if (followed && byId("follow").checked) view.centre = { x: followed.x, y: followed.y };
  map.scene = { positions, restrictions, picked };
  map.draw();
  const texts = restrictions.map(({ name, state, where }) => `${state} ${where}${name && ` (${name})`}`);
  if (texts.length > 5) texts.splice(4, Infinity, `and ${texts.length - 4} more`);
  byId("restrictions").textContent = texts.length ? `In force: ${texts.join("; ")}.` : "";
  list(positions, picked !== null && !followed ? trains[picked] : null);
}

/** Look at what matters now: the closures and slow sections, or else the trains that are worst off. */
function focus() {
  const { positions, restrictions } = map.scene;
  const worst = positions.filter((at) => at.mark !== "punctual" && 3 * at.weight >= positions[0].weight);
  const restricted = restrictions.flatMap(({ ports }) => middles(ports));
  view.focus([restricted, worst, positions].find((points) => points.length) ?? []);
  map.draw();
}

/** An action that moves the view, and then draws it. */
const moving =
  (action) =>
  (...values) => {
    action(...values);
    map.draw();
  };
const zoom = moving((...values) => view.zoom(...values));
const pan = moving((x, y) => view.pan(x, y));

function list(positions, absent) {
  const items = positions.slice(0, MOST_LISTED).map((at) => listItem(at.train, whereabouts(at)));
  if (absent) items.unshift(listItem(absent, "is not in the network"));
  const rest = positions.length - MOST_LISTED;
  const note = rest > 0 ? `And ${rest} more, none of them worse off.` : items.length ? "" : "No train is out.";
  if (note) items.push(Object.assign(document.createElement("li"), { textContent: note }));
  byId("positions").replaceChildren(...items);
}

function listItem(train, text) {
  const item = document.createElement("li");
  const name = Object.assign(document.createElement("span"), { className: "train", textContent: train.name });
  item.dataset.train = train.number;
  item.classList.toggle("picked", train.number === chosen.picked);
  item.append(name, ` ${text}`);
  return item;
}

function play() {
  let last = null;
  const advance = (stamp) => {
    show(now + ((stamp - (last ?? stamp)) / 1000) * Number(byId("speed").value));
    last = stamp;
    if (now < data.until) playing = requestAnimationFrame(advance);
    else pause();
  };
  if (now >= data.until) show(data.start);
  playing = requestAnimationFrame(advance);
  byId("play").textContent = "Pause";
}

function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  byId("play").textContent = "Play";
}

function pointOnMap({ offsetX, offsetY, clientX, clientY }) {
  const at = map.nearest(map.marks, offsetX, offsetY);
  choose("pointed", at && at.train.number);
  canvas.style.cursor = at ? "pointer" : "";
  if (at) {
    const lines = [story(at.train.number), `Now ${whereabouts(at)} (block ${network.blocks[at.block]}).`];
    if (at.others.length) lines.push(`Also here: ${at.others.map(({ train }) => train.name).join(", ")}.`);
    return showTip(lines.join("\n"), clientX, clientY);
  }
  const middle = (block) => view.pixel(middles([2 * block, 2 * block + 1])[0]);
  const block = map.nearest(network.blocks.keys(), offsetX, offsetY, middle);
  showTip(block === null ? "" : `${network.blocks[block]}\n${place(block)}`, clientX, clientY);
}

/** Keys that act as listed, in place of what the browser would do. */
function bindKeys(element, actions) {
  element.addEventListener("keydown", (event) => {
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key](event);
  });
}

let dragged = 0; // Pixels since the button went down, to tell a drag from a click.
let grip = null; // Not every browser tells how far a finger moved.
canvas.addEventListener("pointerdown", (event) => {
  [dragged, grip] = [0, event];
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", (event) => {
  if (!event.buttons || event.pointerId !== grip?.pointerId) return pointOnMap(event);
  const [x, y] = [event.clientX - grip.clientX, event.clientY - grip.clientY];
  [dragged, grip] = [dragged + Math.hypot(x, y), event];
  pan(x, y);
});
canvas.addEventListener("click", ({ offsetX, offsetY }) => {
  const at = map.nearest(map.marks, offsetX, offsetY);
  if (at && dragged < 5) togglePick(at.train.number);
});
canvas.addEventListener("dblclick", ({ offsetX, offsetY }) => zoom(2, offsetX, offsetY));
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return; // The wheel alone scrolls the page.
  event.preventDefault();
  zoom(Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 100), event.offsetX, event.offsetY);
});
bindKeys(canvas, {
  ArrowLeft: () => pan(60, 0),
  ArrowRight: () => pan(-60, 0),
  ArrowUp: () => pan(0, 60),
  ArrowDown: () => pan(0, -60),
  "+": () => zoom(1.6),
  "-": () => zoom(1 / 1.6),
});
bindKeys(slider, {
  ArrowLeft: ({ shiftKey }) => show(now - (shiftKey ? 1 : 60)),
  ArrowRight: ({ shiftKey }) => show(now + (shiftKey ? 1 : 60)),
});

slider.addEventListener("input", () => show(Number(slider.value)));
byId("play").addEventListener("click", () => (playing === null ? play() : pause()));
byId("zoom-in").addEventListener("click", () => zoom(1.6));
byId("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
byId("fit").addEventListener("click", moving(() => view.look(view.all, view.least)));
byId("follow").addEventListener("change", () => show(now));
document.addEventListener("pick", () => show(now));
for (const link of document.querySelectorAll("[data-time]")) {
  link.addEventListener("click", () => {
    show(Number(link.dataset.time));
    focus();
  });
}

function open() {
  map.resize();
  show(now);
  focus();
}

addEventListener("resize", () => canvas.clientWidth !== view.width && open());
open();
