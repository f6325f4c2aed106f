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

/** Seconds, as of the train's last move. */
function lateness({ late }, time) {
  let seconds = 0;
  for (let i = 0; i < late.length && late[i] <= time; i += 2) seconds += late[i + 1];
  return seconds;
}

/** Null outside the network. A train is in a block from when it enters until just before it leaves. */
function position(journey, time) {
  const { train, times, ports } = journey;
  if (time < times[0] || time >= times.at(-1)) return null;
  const move = times.findLastIndex((entered) => entered <= time);
  const [from, to] = [portAt(ports[move]), portAt(ports[move] ^ 1)];
  const block = ports[move] >> 1;
  const stranded = times[move + 1] === Infinity;
  const stands = stranded || block in network.stations;
  const share = stands ? 0.5 : (time - times[move]) / (times[move + 1] - times[move]);
  return {
    train,
    block,
    stranded,
    x: from.x + share * (to.x - from.x),
    y: from.y + share * (to.y - from.y),
    heading: Math.atan2(to.y - from.y, to.x - from.x),
    late: lateness(journey, time),
    wrong: journey.wrong?.includes(move),
    into: move === ports.length - 1 ? journey.into : undefined, // Empty if it ends with no turn.
  };
}

function blockName(block) {
  return network.blocks[block] + (block in network.stations ? ` (${network.stations[block]})` : "");
}

function whereabouts({ block, late, stranded, wrong, into }) {
  const state = stranded ? ", stranded" : late >= 60 ? `, ${Math.floor(late / 60)} min late` : "";
  const measure = into ? `, turning into ${into}` : into === "" ? ", where it ends" : "";
  return `in ${blockName(block)}${wrong ? ", on the wrong line" : ""}${state}${measure}`;
}
