// The run's data, and where each train is at a given time. The page joins its scripts into one module.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { network, trains } = data;

trains.forEach((train, number) => {
  train.number = number;
  // Measures may leave a train with no journey, or with several, each on other stock.
  for (const journey of train.journeys) {
    let time = 0;
    journey.train = train;
    journey.times = journey.times.map((step) => (time += step));
    if (journey.times.length === journey.ports.length) journey.times.push(Infinity); // It is stranded.
  }
});
const journeys = trains.flatMap((train) => train.journeys);

function clock(seconds) {
  const whole = Math.floor(Math.abs(seconds));
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return (seconds < 0 ? "-" : "") + parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function portAt(port) {
  return { x: network.ports[2 * port], y: network.ports[2 * port + 1] };
}

/** The point halfway between each two ports. */
function middles(ports) {
  return ports.flatMap((port, index) => {
    if (index % 2) return [];
    const [a, b] = [portAt(port), portAt(ports[index + 1])];
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
  });
}

/** Seconds, as of the train's last move. */
function lateness({ late }, time) {
  let seconds = 0;
  for (let i = 0; i < late.length && late[i] <= time; i += 2) seconds += late[i + 1];
  return seconds;
}

/** The seconds between two times in which a train is neither held nor broken down. */
function running({ held = [], broken = [] }, from, to) {
  const within = ([start, until]) => Math.max(0, Math.min(until, to) - Math.max(start, from));
  return Math.max(0, [...held, ...broken].reduce((left, stop) => left - within(stop), to - from));
}

/** Null outside the network. A train is in a block from when it enters until just before it leaves. */
function position(journey, time) {
  const { train, times, ports } = journey;
  if (time < times[0] || time >= times.at(-1)) return null;
  const move = times.findLastIndex((entered) => entered <= time);
  const [from, to] = [portAt(ports[move]), portAt(ports[move] ^ 1)];
  const [block, way] = [ports[move] >> 1, { x: to.x - from.x, y: to.y - from.y }];
  const stranded = times[move + 1] === Infinity;
  const whole = stranded || network.kinds[block] !== "l" ? 0 : running(journey, times[move], times[move + 1]);
  const share = whole ? running(journey, times[move], time) / whole : 0.5;
  const current = (stops) => stops?.find(([start, until]) => start <= time && time < until);
  const at = {
    train,
    block,
    way,
    stranded,
    x: from.x + share * way.x,
    y: from.y + share * way.y,
    late: lateness(journey, time),
    held: current(journey.held),
    broken: current(journey.broken),
    wrong: journey.wrong?.includes(move),
    into: move === ports.length - 1 ? journey.into : undefined, // Empty if it ends with no turn.
  };
  return { ...at, ...standing(at) };
}

const minutes = (seconds) => (seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min`);

/** A train's mark, a few words on it, and a weight by which the trains that matter most come first. */
function standing({ stranded, broken, held, into, wrong, late }) {
  const as = (mark, weight, words) => ({ mark, weight, words });
  const hold = held ? held[1] - held[0] : 0;
  if (stranded) return as("stranded", 4e8, "stranded");
  if (broken) return as("broken", 3e8 + late, `broken down, ${minutes(broken[1] - broken[0])}`);
  if (into !== undefined) return as("cut", 2e8 + late, into ? `turns into ${into}` : "ends short");
  if (held) return as("held", 180 + late + hold, `held ${minutes(hold)}`);
  if (wrong) return as("wrong", 180 + late, "on the wrong line");
  return as(late >= 600 ? "veryLate" : late >= 180 ? "late" : "punctual", late, "");
}

/** The lines of a train's label on the map. */
function callout({ train, late, words, others }) {
  const state = words || (late >= 60 ? `${minutes(late)} late` : "");
  return [train.name + (others.length ? ` and ${others.length} more` : ""), state].filter(Boolean);
}

function place(block) {
  return network.phrases[network.where[block]];
}

function whereabouts({ block, late, words, mark, held, wrong }) {
  const notes = [
    place(block),
    wrong && mark !== "wrong" && "on the wrong line",
    late >= 60 && `${minutes(late)} late`,
    mark === "held" ? `${words}, waiting for ${held[2]}` : words,
  ];
  return notes.filter(Boolean).join(", ");
}
