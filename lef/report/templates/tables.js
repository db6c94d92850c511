"use strict";

// Names only ever enter the page as text nodes.
function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

const collator = new Intl.Collator(undefined, { numeric: true });

function sortBy(table, heading) {
  const ascending = heading.getAttribute("aria-sort") !== "ascending";
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
  const keyed = [...table.tBodies[0].rows].map((row) => [row.cells[heading.cellIndex].textContent, row]);
  // Empty cells come last in either direction.
  keyed.sort(([a], [b]) => !a - !b || (ascending ? 1 : -1) * collator.compare(a, b));
  const sorted = document.createDocumentFragment();
  for (const [, row] of keyed) sorted.appendChild(row);
  table.tBodies[0].appendChild(sorted);
}

for (const table of document.querySelectorAll(".sortable table")) {
  for (const heading of table.tHead.rows[0].cells) {
    const label = heading.textContent;
    heading.replaceChildren();
    add(heading, "button", label).addEventListener("click", () => sortBy(table, heading));
  }
}

// Letter case and accents do not matter in a search.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

for (const frame of document.querySelectorAll(".searchable")) {
  const rows = [...frame.querySelector("tbody").rows];
  // A search for a name should find that agent, and not everyone who envies it.
  const headings = frame.querySelector("thead tr").cells;
  const isSearched = (cell) => headings[cell.cellIndex].textContent !== "Envies";
  const textOf = (row) => [...row.cells].filter(isSearched).map((cell) => cell.textContent).join("\n");
  const texts = rows.map((row) => folded(textOf(row)));
  const bar = document.createElement("p");
  bar.className = "search";
  const field = add(add(bar, "label", "Search "), "input");
  const count = add(bar, "output", "", "note");
  field.type = "search";
  field.addEventListener("input", () => {
    const wanted = folded(field.value.trim());
    rows.forEach((row, at) => (row.hidden = !texts[at].includes(wanted)));
    const found = rows.filter((row) => !row.hidden).length;
    count.textContent = wanted ? `${found} of ${rows.length} rows match.` : "";
  });
  frame.before(bar);
}
