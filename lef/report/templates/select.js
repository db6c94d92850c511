const { agents, objects } = JSON.parse(document.getElementById("details").textContent);
const panel = document.getElementById("detail");
const boxes = [...document.querySelectorAll(".agent")];
const FIRST_SHOWN = 8;
let opener = null;

// In a long list the marked entries would be lost, so the others start folded away.
function fold(list, isMarked) {
  const plain = [...list.children].slice(FIRST_SHOWN).filter((entry) => !isMarked(entry));
  if (plain.length <= FIRST_SHOWN) return;
  plain.forEach((entry) => (entry.hidden = true));
  const unfold = add(panel, "button", `Show ${plain.length} more`);
  unfold.addEventListener("click", () => {
    plain.forEach((entry) => (entry.hidden = false));
    unfold.remove();
    panel.focus();
  });
}

function showRanking(agent) {
  add(panel, "h4", "Ranking");
  const list = add(panel, "ol", "", "ranking");
  for (const [object, tier] of agent.ranking) {
    const entry = add(list, "li", objects[object]);
    entry.value = tier + 1;
    if (object === agent.gets) add(entry, "small", "★ their own", "own");
  }
  fold(list, (entry) => entry.children.length);
  const omitted = agent.listed - agent.ranking.length;
  if (omitted) add(panel, "p", `The page leaves out ${omitted} more choices.`, "note");
  if (!agent.listed) add(panel, "p", "They listed nothing.", "note");
}

function showNeighbours(agent) {
  add(panel, "h4", `Neighbours (${agent.neighbours})`);
  const tiers = new Map(agent.ranking);
  const list = add(panel, "ul", "", "plain neighbours");
  agent.sees.forEach((index, at) => {
    const other = agents[index];
    const entry = add(list, "li");
    if (at < agent.envied) add(entry, "span", "▲ envies ", "envied");
    if (other.ranking) add(entry, "button", other.name, "link").addEventListener("click", () => select(index));
    else add(entry, "span", other.name);
    if (other.gets === null) return;
    const choice = tiers.has(other.gets) ? `choice ${tiers.get(other.gets) + 1}` : "not listed";
    add(entry, "small", `has ${objects[other.gets]} (${choice})`);
  });
  fold(list, () => false);
  const omitted = agent.neighbours - agent.sees.length;
  if (omitted) add(panel, "p", `The page leaves out ${omitted} more neighbours.`, "note");
}

function highlight(index) {
  const seen = new Set(index === null ? [] : agents[index].sees);
  for (const box of boxes) {
    box.setAttribute("aria-pressed", Number(box.dataset.agent) === index);
    box.classList.toggle("seen", seen.has(Number(box.dataset.agent)));
  }
  for (const link of document.querySelectorAll(".edge, .envy")) {
    const touches = link.dataset.ends.split(" ").includes(String(index));
    link.classList.toggle("faded", index !== null && !touches);
    link.classList.toggle("seen", touches);
  }
  panel.hidden = index === null;
}

function close() {
  highlight(null);
  opener?.focus();
}

function select(index, from = opener) {
  const agent = agents[index];
  opener = from;
  highlight(index);
  panel.replaceChildren();
  add(panel, "button", "Close", "close").addEventListener("click", close);
  add(panel, "h3", agent.name);
  if (agent.gets !== null) add(panel, "p", `Gets ${objects[agent.gets]}.`, "note");
  showNeighbours(agent);
  showRanking(agent);
  panel.focus({ preventScroll: true });
  panel.scrollTop = 0;
}

for (const box of boxes.filter((box) => agents[box.dataset.agent]?.ranking)) {
  box.setAttribute("tabindex", 0);
  box.setAttribute("role", "button");
  box.setAttribute("aria-pressed", false);
  box.addEventListener("click", () => select(Number(box.dataset.agent), box));
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    select(Number(box.dataset.agent), box);
  });
}
document.querySelectorAll("#allocation tbody th").forEach((cell, index) => {
  const name = cell.textContent;
  cell.replaceChildren();
  const button = add(cell, "button", name, "link");
  button.addEventListener("click", () => select(index, button));
});
document.addEventListener("keydown", (event) => event.key === "Escape" && !panel.hidden && close());
