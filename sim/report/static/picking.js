// Pointing at a train, and picking one. Whatever stands for a train has its number in `data-train`.

const chosen = { picked: null, pointed: null };
const tableRows = new Map(
  [...document.querySelectorAll("#trains tbody tr")].map((row) => [Number(row.dataset.train), row]),
);

function choose(role, number) {
  if (chosen[role] === number) return;
  chosen[role] = number;
  for (const element of document.querySelectorAll(`.${role}`)) element.classList.remove(role);
  for (const element of document.querySelectorAll(`[data-train="${number}"]`)) element.classList.add(role);
  if (role === "picked") {
    byId("pick").value = number ?? "";
    document.dispatchEvent(new Event("pick"));
  }
}

function togglePick(number) {
  choose("picked", number === chosen.picked ? null : number);
}

function story(number) {
  const [state, cause] = [".state", ".cause"].map((cell) => tableRows.get(number).querySelector(cell));
  const ending = state.matches(".alarm") ? "" : " at its last call";
  return `${trains[number].name}: ${state.textContent}${ending}\n${cause.textContent}`.trimEnd();
}

function showTip(text, x, y) {
  const tip = byId("tip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const below = y + 16 + tip.offsetHeight < innerHeight;
  tip.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${below ? y + 16 : y - tip.offsetHeight - 10}px`;
}

function point(number, x, y) {
  choose("pointed", number);
  showTip(number === null ? "" : story(number), x, y);
}

function trainOf(element) {
  const owner = element.closest("[data-train]");
  return owner && Number(owner.dataset.train);
}

/** Lines are too thin to point at, so each gets a wide, unseen twin. */
function widenLines(drawing) {
  for (const line of drawing.querySelectorAll('[data-train] > path[style*="fill: none"]')) {
    const twin = line.cloneNode();
    twin.removeAttribute("style");
    twin.classList.add("reach");
    line.after(twin);
  }
}

for (const drawing of document.querySelectorAll(".drawing")) {
  drawing.addEventListener("pointerenter", () => widenLines(drawing), { once: true });
}
document.addEventListener("pointermove", ({ target, clientX, clientY }) => {
  if (target !== byId("map")) point(trainOf(target), clientX, clientY);
});
document.addEventListener("pointerout", () => point(null)); // As when the page scrolls from under it.
document.addEventListener("focusin", ({ target }) => {
  const box = target.getBoundingClientRect();
  point(trainOf(target), box.right, box.top);
});
document.addEventListener("click", ({ target }) => {
  if (trainOf(target) !== null) togglePick(trainOf(target));
});
document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  choose("picked", null);
  point(null);
});
byId("pick").addEventListener("change", ({ target }) => {
  choose("picked", target.value ? Number(target.value) : null);
});
byId("find").addEventListener("input", ({ target }) => {
  const words = target.value.toLowerCase();
  for (const row of tableRows.values()) row.hidden = !row.textContent.toLowerCase().includes(words);
});
