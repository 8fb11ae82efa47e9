// The atlas. `#new` shows what is new, `#follows` what follows from it, `#3x4` a grid, and `#13x15-3x4` one of its cases.

const SIDE = 30;
const LISTED = 12;
const NEWS = "new";
const FOLLOWS = "follows";
const key = ({ m, n, s, t }) => `${m}x${n}-${s}x${t}`;
const flags = ({ m, n, s, t }) => `--case ${m}x${n} --forbid ${s}x${t}`;
const number = (count) => count.toLocaleString("en");
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, k) => from + k);
const gap = (cell) => cell.best_upper - cell.best_lower;
const byKey = new Map(data.cells.map((cell) => [key(cell), cell]));
const sources = new Map(data.sources.map((source) => [source.key, source]));
const shapes = [...new Set(data.cells.map(({ s, t }) => `${s}x${t}`))];

// The table lists each case one way round.
function find(m, n, s, t) {
  const listed = byKey.get(key({ m, n, s, t }));
  const mirror = byKey.get(key({ m: n, n: m, s: t, t: s }));
  return listed ?? (mirror && { ...mirror, m, n, s, t, mirror });
}

// Kyoto's packing: row by row, with the first bit the lowest of its byte.
function rowsOf(cell) {
  const [, width, packed] = cell.packed.split(" ");
  const bytes = atob(packed);
  const bit = (k) => (bytes.charCodeAt(k >> 3) >> (k & 7)) & 1;
  const at = (i, j) => bit(cell.mirror ? j * width + i : i * width + j);
  return range(0, cell.m - 1).map((i) => range(0, cell.n - 1).map((j) => at(i, j)).join(""));
}

const tones = [
  ["known", "= exact as published", (cell) => cell.state === "exact-as-published"],
  ["settled", "✓ settled here", (cell) => cell.state.startsWith("settled")],
  ["wrong", "! exceeds an upper bound", (cell) => cell.state === "contradiction"],
  ["gap1", "open by 1", (cell) => gap(cell) === 1],
  ["gap2", "by 2 to 4", (cell) => gap(cell) <= 4],
  ["gap3", "by 5 to 14", (cell) => gap(cell) <= 14],
  ["gap4", "by 15 or more", () => true],
];
const toneOf = (cell) => tones.find(([, , holds]) => holds(cell));
const marks = [
  ["▲", "our matrix is above the published lower bound", (cell) => !cell.yours && cell.ones > cell.published_lower],
  ["▼", "our proof is below the published upper bound", (cell) => cell.best_upper < cell.published_upper],
  ["◆", "your records have a better matrix than ours", (cell) => cell.yours && !cell.imported],
  ["◇", "the same, but imported or built on an import", (cell) => cell.imported],
];

function statement(cell) {
  if (gap(cell) === 0) return `${caseName(cell)} = ${cell.best_lower}`;
  if (gap(cell) < 0) return `${caseName(cell)} ≥ ${cell.best_lower}`;
  return `${cell.best_lower} ≤ ${caseName(cell)} ≤ ${cell.best_upper}`;
}

function drawCell(cell) {
  const [tone, meaning] = toneOf(cell);
  const signs = marks.filter(([, , holds]) => holds(cell)).map(([sign]) => sign);
  const [ofLower, ofUpper] = [signs.filter((sign) => sign !== "▼"), signs.filter((sign) => sign === "▼")];
  const link = html("a", { href: `#${key(cell)}`, class: tone, tabindex: -1, title: statement(cell), "aria-label": statement(cell) },
    html("b", {}, cell.best_lower, html("i", {}, ofLower)),
    html("small", {}, gap(cell) > 0 ? `≤${cell.best_upper}` : meaning[0], html("i", {}, ofUpper)));
  return html("td", {}, link);
}

// The grid is one stop for the Tab key, and the arrow keys move inside it.
function moveFocus(event) {
  const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
  const from = event.target.closest("td");
  if (!step || !from || event.altKey) return;
  event.preventDefault();
  event.currentTarget.rows[from.parentNode.rowIndex + step[0]]?.cells[from.cellIndex + step[1]]?.querySelector("a")?.focus();
}

function drawGrid(s, t) {
  const cells = range(s, SIDE).map((m) => range(t, SIDE).map((n) => find(m, n, s, t)));
  const used = new Set(cells.flat().map(toneOf));
  const legend = [
    tones.filter((tone) => used.has(tone)).map(([tone, meaning]) => html("span", { class: tone }, meaning)),
    marks.filter(([, , holds]) => cells.flat().some(holds)).map(([sign, meaning]) => html("span", {}, `${sign} ${meaning}`)),
  ];
  const table = html("table", { class: "atlas", onkeydown: moveFocus },
    html("tr", {}, html("th", {}, "m\\n"), range(t, SIDE).map((n) => html("th", { scope: "col" }, n))),
    cells.map((row) => html("tr", {}, html("th", { scope: "row" }, row[0].m), row.map(drawCell))));
  table.querySelector("a").tabIndex = 0;
  return section("grid", `Z(m,n,${s},${t}): the best lower bound, and below it the best upper bound`,
    html("div", { class: "legend" }, legend), html("div", { class: "scroll" }, table));
}

const attack = (cell) => `evolve ${flags(cell)} --time 10m`;

function drawOpenCases(s, t) {
  const open = data.cells.filter((cell) => cell.state === "open");
  open.sort((a, b) => gap(a) - gap(b) || a.m * a.n - b.m * b.n);
  const item = (cell) => html("li", {}, html("a", { href: `#${key(cell)}` }, statement(cell)), html("code", {}, attack(cell)));
  const list = html("ul", { class: "cases" });
  const scope = html("select", { "aria-label": "Which cases", onchange: () => show(LISTED) },
    html("option", {}, `s = ${s}, t = ${t}`), html("option", {}, "every s and t"));
  const more = html("button", { onclick: () => show(4 * list.children.length) }, "Show more");
  function show(count) {
    const chosen = open.filter((cell) => scope.selectedIndex === 1 || (cell.s === s && cell.t === t));
    list.replaceChildren(...chosen.slice(0, count).map(item));
    more.disabled = count >= chosen.length;
  }
  show(LISTED);
  return section("open", "Open cases nearest to being settled",
    html("p", { class: "faint" }, "The smallest gap comes first. Each command looks for a better matrix; where none exists, only a stronger proof can close the gap."),
    list, html("div", { class: "controls" }, scope, more));
}

const raise = (cell) => (cell.imported ? 0 : cell.ones - cell.published_lower);
const cut = (cell) => cell.published_upper - cell.best_upper;
const isSettled = (cell) => !cell.imported && cell.state.startsWith("settled");
const tableRange = (cell) => `${cell.published_lower}${cell.lower_derived ? "d" : ""}–${cell.published_upper}${cell.upper_derived ? "d" : ""}`;

function drawNewCases(title, holds, weight) {
  const cases = data.cells.filter(holds).sort((a, b) => weight(b) - weight(a));
  const item = (cell) => html("li", {}, html("a", { href: `#${key(cell)}` }, statement(cell)),
    html("span", { class: "faint" }, `was ${tableRange(cell)}`, cell.state.startsWith("settled-on") && "; rests on a published bound"));
  const list = html("ul", { class: "cases" });
  const more = html("button", { onclick: () => show(4 * list.children.length) }, "Show more");
  function show(count) {
    list.replaceChildren(...cases.slice(0, count).map(item));
    more.disabled = count >= cases.length;
  }
  show(LISTED - 4);
  return html("div", {}, html("h3", {}, title), list, more);
}

function drawNews() {
  const columns = [["Settled", isSettled], ["Lower bounds raised", (cell) => raise(cell) > 0], ["Upper bounds lowered", (cell) => cut(cell) > 0], ["Still open", (cell) => cell.state === "open"]];
  const line = (shape) => {
    const cells = data.cells.filter(({ s, t }) => `${s}x${t}` === shape);
    return html("tr", {}, html("th", { scope: "row" }, html("a", { href: `#${shape}` }, shape.replace("x", "×"))),
      columns.map(([, holds]) => html("td", {}, cells.filter(holds).length)));
  };
  return section("news", "What our table of the literature lacks",
    html("p", { class: "faint" }, "None of it is peer-reviewed, and each case says how to check it. “Was” gives the table's bounds, with a “d” on a figure that we derived and did not quote."),
    html("div", { class: "pair" },
      drawNewCases("Settled, the widest published gaps first", isSettled, (cell) => cell.published_upper - cell.published_lower),
      drawNewCases("Lower bounds, the most raised first", (cell) => raise(cell) > 0, raise),
      drawNewCases("Upper bounds, the most lowered first", (cell) => cut(cell) > 0, cut)),
    html("h3", {}, "By the forbidden submatrix"),
    html("table", {}, html("tr", {}, html("th", {}, "s×t"), columns.map(([name]) => html("th", { scope: "col" }, name))), shapes.map(line)));
}

function drawConsequences() {
  const table = (headings, rows) => html("table", {}, html("tr", {}, headings.map((name) => html("th", { scope: "col" }, name))),
    rows.map((row) => html("tr", {}, row.map((value) => html("td", {}, value)))));
  const ramsey = ({ colours, at_most: n, edges, from_published }) =>
    [`b(${colours}) ≤ ${n}`, from_published ?? "none", `${edges.join(" + ")} < ${n * n}`];
  const term = ({ n, value, is_open_in_table }, k) => [k > 0 && ", ", html(is_open_in_table ? "b" : "span", {}, `a(${n})\u00a0=\u00a0${value}`)];
  const sequence = ({ id, s, t, extra_columns: more, terms }) =>
    [[id, html("div", { class: "faint" }, `Z(n,n${more ? `+${more}` : ""},${s},${t}) + 1`)], terms.map(term)];
  return [
    section("ramsey", "Bipartite Ramsey numbers",
      html("p", { class: "faint" }, "However the edges of K(n,n) are coloured, with n at least b(s,t,…), the first colour has a K(s,s), or the second a K(t,t), and so on. That holds once the proved bounds on Z(n,n,s,s), Z(n,n,t,t), … add up to less than n². We have not compared these with the literature on Ramsey numbers, so none is called new."),
      table(["Bound", "From our table", "Because"], data.ramsey_bounds.map(ramsey))),
    section("oeis", "Terms of OEIS sequences",
      html("p", { class: "faint" }, "Each has a matrix and a proof here. A term in bold is open in our table of published bounds; the OEIS itself may have it."),
      table(["Sequence", "Terms"], data.sequences.map(sequence))),
  ];
}

const verdicts = {
  "open": (cell) => `Open, with a gap of ${gap(cell)}.`,
  "exact-as-published": () => "Exact as published.",
  "settled-by-proof": () => "Settled here, by the matrix and the proof below. The published bounds leave it open.",
  "settled-on-published-upper": () => "Settled here, if the published upper bound holds: evolve cannot prove that bound.",
  "settled-on-published-lower": () => "Settled here, if the published lower bound holds: its matrix is not held here.",
  "contradiction": () => "The matrix has more ones than the upper bound allows. One of the two is wrong: check both before you publish.",
};

function drawPublished(cell, side) {
  const { citation, status } = sources.get(cell[`${side}_source`]);
  const from = cell[`${side}_from`];
  const size = from && (cell.mirror ? [...from].reverse() : from).join("×");
  const review = /review|elementary/.test(status) ? status : `${status}, not peer-reviewed`;
  return [
    html("p", {}, html("b", {}, cell[`published_${side}`]), cell[`${side}_derived`] ? " derived by us, not quoted " : " published ",
      html("span", { class: "tag" }, from ? `its source: ${review}` : review)),
    html("p", { class: "faint cite" }, citation, size && `. Carried from ${size} by elementary rules`),
  ];
}

function beside(ours, published) {
  if (ours === published) return "equal to the next figure";
  return `${Math.abs(ours - published)} ${ours > published ? "above" : "below"} the next figure`;
}

function cycles(images) {
  const seen = new Set();
  function cycle(start) {
    const points = [];
    for (let x = start; !seen.has(x); x = images[x]) points.push(x), seen.add(x);
    return points.length > 1 ? `(${points.join(" ")})` : "";
  }
  return images.map((_, start) => cycle(start)).join("") || "fixed";
}

function drawConstruction(cell) {
  const { construction: form, mirror } = cell;
  const command = html("code", {}, `evolve explain ${flags(cell)}`);
  const heading = html("h3", {}, "Construction", form && mirror && ", of its transpose");
  if (!form) return [heading, html("p", {}, "None that is short is known. To look for one, add --time 1m to ", command)];
  const cells = (list) => list.map(([i, j]) => `(${i},${j})`).join(" ");
  const step = (words, list) => list.length > 0 && html("li", {}, words, html("code", {}, list));
  const grows = form.rows - form.delete_rows.length < form.m || form.columns - form.delete_columns.length < form.n;
  return [
    heading,
    cell.phrase && html("p", {}, `It is ${cell.phrase}.`),
    html("ol", { class: "steps" },
      html("li", {}, `Take ${form.rows}×${form.columns} zeros, counting from 0`, form.generators.length > 0 && ", and the group that these generate:",
        form.generators.map(([rows, columns]) => html("div", {}, html("code", {}, `rows ${cycles(rows)}, columns ${cycles(columns)}`)))),
      step("Set the orbits of the cells ", cells(form.base)),
      step("Delete the rows ", form.delete_rows.join(" ")),
      step("Delete the columns ", form.delete_columns.join(" ")),
      (grows || form.clear.length + form.set.length > 0) &&
        html("li", {}, grows ? `Add empty lines at the end up to ${form.m}×${form.n}, and count` : "Count", " the lines from 0 again"),
      step("Clear the cells ", cells(form.clear)),
      step("Set the cells ", cells(form.set))),
    html("p", { class: "faint" }, "For LaTeX or Python, add --format to ", command),
  ];
}

// Each bound is credited to whoever had it first, as far as our table knows.
function drawCitation(cell) {
  const theirs = (side) => sources.get(cell[`${side}_source`]).citation + (cell[`${side}_derived`] ? " (the figure is derived from this)" : "");
  const credits = [
    ["lower", cell.ones <= cell.published_lower ? theirs("lower") : cell.imported ? "an imported matrix" : cell.yours && "a matrix from the records of this atlas's maker"],
    ["upper", cut(cell) === 0 && theirs("upper")],
  ].map(([side, credit]) => `The ${side} bound: ${credit || "evolve"}.`);
  const title = "evolve: lower and upper bounds on Zarankiewicz numbers";
  const where = `version ${data.version}, atlas of ${data.as_of}, case ${key(cell)}`;
  const tex = statement(cell).replaceAll("≤", "\\le").replaceAll("≥", "\\ge");
  const forms = {
    Text: `${statement(cell)}. The evolve project, ${title}, ${where}. ${credits.join(" ")}`,
    BibTeX: `@misc{evolve-${key(cell)},\n  author = {{The evolve project}},\n  title = {${title.replace("Zarankiewicz", "{Z}arankiewicz")}},\n  year = {${data.as_of.slice(-4)}},\n  note = {$${tex}$; ${where}}\n}`,
  };
  const text = html("pre", {}, forms.Text);
  function copy(name) {
    text.textContent = forms[name];
    // Where the clipboard is refused, the text is at least selected.
    getSelection().selectAllChildren(text);
    navigator.clipboard?.writeText(forms[name]).catch(() => {});
  }
  return html("div", { class: "copyable" }, html("h3", {}, "Cite it"), text,
    Object.keys(forms).map((name) => html("button", { onclick: () => copy(name) }, `Copy as ${name === "Text" ? "text" : name}`)));
}

function openCase(cell) {
  const { m, n, s, t, ones } = cell;
  const rows = rowsOf(cell);
  const file = `Z_${m}_${n}_${s}_${t}_${ones}.txt`;
  const proof = `proof-${key(cell)}.jsonl`;
  const text = [`${caseName(cell)} >= ${ones}`, ...rows, ""].join("\n");
  const around = (side) => `${Math.max(side - 1, 1)}-${side + 2}`;
  const ours = (value, what, published) =>
    html("p", {}, html("b", {}, value), ` ${what}, ${beside(value, published)} `, html("span", { class: "tag" }, "not peer-reviewed"));
  openDialog(statement(cell),
    html("p", { class: cell.state === "contradiction" ? "warning" : "" }, verdicts[cell.state](cell)),
    cell.classes && html("p", {}, cell.classes === 1 ? "The extremal matrix is unique" : `There are ${cell.classes} extremal matrices`,
      ", up to the order of the rows and columns, by ", html("code", {}, `evolve enumerate ${flags(cell)}`), ". No second checker counts these."),
    html("div", { class: "pair" },
      html("div", {},
        html("h3", {}, "Lower bound"),
        ours(ones, cell.yours ? "in your records" : "in evolve's matrix", cell.published_lower),
        html("p", { class: "faint cite" }, cell.mirror && `It is the transpose of that for ${caseName(cell.mirror)}. `,
          cell.construction && !cell.yours ? "A matrix with this many ones was " : "It was ", cell.provenance),
        drawPublished(cell, "lower"),
        html("h3", {}, "Upper bound"),
        ours(cell.proved_upper, "proved by evolve", cell.published_upper),
        drawPublished(cell, "upper")),
      html("div", {}, drawMatrix(rows),
        html("p", { class: "download" }, html("a", { download: file, href: `data:text/plain,${encodeURIComponent(text)}` }, "Download the matrix")))),
    drawConstruction(cell),
    drawCitation(cell),
    listing("Check the matrix, and write and check the proof",
      `evolve verify ${file}\nevolve prove ${flags(cell)} --out ${proof}\nevolve verify ${proof}`),
    cell.state === "open" && listing("Look for a better matrix, from nothing", attack(cell)),
    cell.state === "open" && listing("Or start from our matrices, and have the result marked as built on an import",
      `evolve import --bundled ${around(m)}x${around(n)} --forbid ${s}x${t} --records from-atlas\n${attack(cell)} --records from-atlas`));
}

function drawLookup() {
  const input = html("input", { "aria-label": "A case", placeholder: "m, n, s, t", size: 12, required: "" });
  input.oninput = () => input.setCustomValidity("");
  function go(event) {
    event.preventDefault();
    const [m, n, ...shape] = (input.value.match(/\d+/g) ?? []).map(Number);
    const [s, t = s] = shape.length > 0 ? shape : shapes.includes(shown) ? shown.split("x").map(Number) : [3, 3];
    if (find(m, n, s, t)) location.hash = key({ m, n, s, t });
    else input.setCustomValidity(`Give s ≤ m ≤ ${SIDE} and t ≤ n ≤ ${SIDE}, with s and t from 2 to 6.`);
    input.reportValidity();
  }
  return html("form", { onsubmit: go }, input, html("button", {}, "Find"));
}

const { counts } = data;
const figure = (count, meaning) => html("p", {}, html("b", {}, number(count)), meaning);
const titles = { [NEWS]: "What is new", [FOLLOWS]: "What follows" };
const tabs = [NEWS, FOLLOWS, ...shapes].map((name) => html("a", { href: `#${name}` }, titles[name] ?? name.replace("x", "×")));
const view = html("div", {});
let shown;

fill(main, {}, [
  html("h1", {}, "Zarankiewicz atlas"),
  html("p", { class: "faint" }, `Z(m,n,s,t) is the most ones in an m×n 0/1 matrix with no all-ones submatrix of s rows and t columns. “Published” means evolve's table of the literature, as of ${data.as_of}. It includes figures that we derived from classical objects or by elementary rules, which are marked.`),
  html("div", { class: "figures" },
    figure(counts.cases, "cases, each with a matrix"),
    figure(counts.above_published, `lower bounds raised, ${number(counts.above_peer_reviewed)} past a peer-reviewed figure`),
    figure(counts.below_published, `upper bounds lowered, ${number(counts.below_peer_reviewed)} past a peer-reviewed figure`),
    figure(counts.settled_by_proof, "open cases settled with a proof"),
    counts.settled_on_published_upper > 0 && figure(counts.settled_on_published_upper, "more if a published upper bound holds"),
    counts.yours > 0 && figure(counts.yours, `improved by your records, ${counts.imported} with an import`)),
  html("nav", { "aria-label": "The forbidden submatrix" }, tabs.slice(0, 2), html("span", { class: "faint" }, "s×t"), tabs.slice(2), drawLookup()),
  view,
  html("p", { class: "faint" }, "The whole table: ", html("a", { href: "atlas.csv" }, "CSV"), ", or ",
    html("a", { href: "atlas.json" }, "JSON"), " with the matrices. Their ", html("a", { href: "sources.csv" }, "sources"), " are apart."),
]);

function route() {
  const numbers = (location.hash.match(/\d+/g) ?? []).map(Number);
  if (numbers.length === 2 && Math.max(...numbers) > 6) numbers.push(3, 3);
  const cell = numbers.length === 4 && find(...numbers);
  const shape = numbers.slice(-2).sort().join("x");
  const wanted = shapes.includes(shape) ? shape : location.hash === `#${FOLLOWS}` ? FOLLOWS : NEWS;
  // A case from a list leaves the reader's place on the page as it is.
  if (shown !== wanted && !(cell && document.activeElement.closest(".cases"))) {
    shown = wanted;
    const [s, t] = shape.split("x").map(Number);
    view.replaceChildren(...(shown === NEWS ? [drawNews()] : shown === FOLLOWS ? drawConsequences() : [drawGrid(s, t), drawOpenCases(s, t)]));
    tabs.forEach((tab) => tab.setAttribute("aria-current", tab.hash === `#${shown}`));
  }
  document.title = `${cell ? caseName(cell) : "Zarankiewicz atlas"} · evolve`;
  if (cell) openCase(cell);
  else if (numbers.length === 4) openDialog(`Z(${numbers}) is not in the atlas`, html("p", {}, `It has the cases with s ≤ m ≤ ${SIDE} and t ≤ n ≤ ${SIDE}.`));
  else dialog.close();
}

dialog.onclose = () => {
  if (!dialog.open) location.replace(`#${shown}`);
};
onhashchange = route;
route();
