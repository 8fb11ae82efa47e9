// The report of a sweep.

const meanings = {
  above: "above the published value",
  tight: "meets the upper bound",
  equal: "equals the published value",
  below: "below the published value",
  unlisted: "not in the table of bounds",
  imported: "rests on an import, so not our find",
  contradicts: "exceeds an upper bound",
  unvisited: "not searched yet",
};
const kind = (cell) => (cell.imported ? "imported" : cell.standing ?? "unvisited");
const sides = (key) => [...new Set(data.cells.map((cell) => cell[key]))].sort((a, b) => a - b);
const bySize = new Map(data.cells.map((cell) => [`${cell.m}x${cell.n}`, cell]));

function openCell(cell) {
  const title = cell.transposed ? `Block, for ${cell.n}×${cell.m}` : "Block";
  openDialog(`${caseName(cell)} ≥ ${cell.ones}`, describeFind(cell.best), drawMatrix(cell.best.matrix), listing(title, cell.best.block));
}

function drawCell(cell) {
  if (!cell) return html("td", {});
  const gap = cell.ones - cell.published_lower;
  const differs = ["above", "below"].includes(kind(cell));
  const button = html("button", { class: `swatch ${kind(cell)}`, title: `${caseName(cell)}: ${meanings[kind(cell)]}`, onclick: () => openCell(cell) },
    html("b", {}, cell.ones ?? "–", differs && html("small", {}, gap > 0 ? ` +${gap}` : ` −${-gap}`)),
    html("small", {}, cell.published_lower, cell.lower_derived && "d", cell.published_lower < cell.upper && `–${cell.upper}${cell.upper_derived ? "d" : ""}`,
      cell.best_upper < cell.upper && ` [${cell.best_upper}]`));
  button.disabled = !cell.best;
  if (differs) button.style.setProperty("--depth", `${Math.min(20 + 4 * Math.abs(gap), 55)}%`);
  return html("td", {}, button);
}

const legend = Object.entries(meanings).map(([name, meaning]) => {
  const count = data.cells.filter((cell) => kind(cell) === name).length;
  return count > 0 && html("span", { class: `swatch ${name}` }, `${meaning}: ${count}`);
});
const reached = data.standings.at_published;
const authors = [...new Set(data.cells.map((cell) => cell.best?.author).filter(Boolean))];
const [{ s, t }] = data.cells;
fill(main, {}, [
  html("h1", {}, `A sweep of Z(m,n,${s},${t})`),
  html("p", {}, `${reached} of ${data.cells.length} cells reach the published value, in our table as of ${data.as_of}.`),
  authors.length > 0 && html("p", { class: "faint" }, `Blocks by ${authors.join(", ")}.`),
  section("cells", "The best matrix of each size",
    html("p", { class: "faint" }, "The large number is its count of ones. Below that stand the published lower and upper bounds. ",
      data.cells.some((cell) => cell.best_upper < cell.upper) && "In brackets is a better upper bound, which evolve proves. ",
      data.cells.some((cell) => cell.lower_derived || cell.upper_derived) && "A “d” marks a figure that we derived, and did not quote. ",
      "Open a cell to see its matrix."),
    html("div", { class: "controls" }, legend),
    html("div", { class: "scroll" }, html("table", { class: "heat" },
      html("tr", {}, html("th", {}, "m \\ n"), sides("n").map((n) => html("th", {}, n))),
      sides("m").map((m) => html("tr", {}, html("th", {}, m), sides("n").map((n) => drawCell(bySize.get(`${m}x${n}`)))))))),
]);
