"use strict";
const { agents, objects } = JSON.parse(document.getElementById("details").textContent);
const panel = document.getElementById("detail");
const boxes = [...document.querySelectorAll(".agent")];

// Names only ever enter the page as text nodes.
function add(parent, tag, text, className) {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

function describe(list, agent, object) {
  const entry = add(list, "li", objects[object]);
  if (object === agent.gets) add(entry, "small", "★ their own", "own");
  for (const other of agent.sees.filter((at) => agents[at].gets === object)) {
    const envied = agent.envies.includes(other);
    const text = envied ? `▲ envies ${agents[other].name}` : `○ neighbour ${agents[other].name}`;
    add(entry, "small", text, envied ? "envied" : "");
  }
  return entry;
}

function select(index) {
  const agent = agents[index];
  boxes.forEach((box, at) => {
    box.setAttribute("aria-pressed", at === index);
    box.classList.toggle("seen", agent.sees.includes(at));
  });
  for (const edge of document.querySelectorAll(".edge")) {
    edge.classList.toggle("seen", edge.dataset.ends.split(" ").includes(String(index)));
  }
  panel.replaceChildren();
  add(panel, "h3", agent.name);
  const list = add(panel, "ol", "");
  for (const [object, rank] of agent.ranking) describe(list, agent, object).value = rank + 1;
  // In a long ranking the marked objects would be lost, so the others start folded away.
  const plain = [...list.children].slice(5).filter((entry) => !entry.children.length);
  if (plain.length > 20) {
    plain.forEach((entry) => (entry.hidden = true));
    const unfold = add(panel, "button", `Show ${plain.length} more`);
    unfold.addEventListener("click", () => {
      plain.forEach((entry) => (entry.hidden = false));
      unfold.remove();
      panel.focus();
    });
  }
  const shown = new Set(agent.ranking.map(([object]) => object));
  const held = new Set([index, ...agent.sees].map((at) => agents[at].gets));
  const rest = [...held].filter((object) => object !== null && !shown.has(object));
  if (rest.length) {
    add(panel, "h3", agent.listed > shown.size ? "Further down" : "Not listed");
    const others = add(panel, "ul", "", "plain");
    for (const object of rest) describe(others, agent, object);
  }
}

boxes.forEach((box, index) => {
  box.setAttribute("tabindex", 0);
  box.setAttribute("role", "button");
  box.setAttribute("aria-pressed", false);
  box.addEventListener("click", () => select(index));
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    select(index);
  });
});
document.querySelectorAll("#allocation tbody th").forEach((cell, index) => {
  const name = cell.textContent;
  cell.replaceChildren();
  add(cell, "button", name).addEventListener("click", () => {
    select(index);
    boxes[index].focus();
  });
});
panel.hidden = false;
