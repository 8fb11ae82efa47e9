// The report of a family's run.

const best = data.attempts.find((attempt) => attempt.id === data.best);
const tally = ({ won, tied, lost }) => `won\u00a0${won}, tied\u00a0${tied}, lost\u00a0${lost}`;
const gainOf = ({ ones, against }) => (ones === null ? -Infinity : against === null ? Infinity : ones - against);
const kindOf = (gain) => (gain > 0 ? "won" : gain < 0 ? "lost" : "tied");
const signed = (number) => (number > 0 ? `+${number}` : `${number}`.replace("-", "−"));
const label = (x, y, anchor, words) => svg("text", { x, y, "text-anchor": anchor }, words);

// One forbidden shape: rows downward, columns across, and a mark for each case that was run.
function drawGrid(shape, results) {
  const [side, margin] = [120, 26];
  const ends = [0, 1].map((k) => [Math.min, Math.max].map((end) => end(...data.sizes.map((size) => size[k]))));
  const place = (value, [low, high]) => margin + 10 + (side - 20) * (high > low ? (value - low) / (high - low) : 0.5);
  const mark = (result) => {
    const [gain, x, y] = [gainOf(result), place(result.case.n, ends[1]), place(result.case.m, ends[0])];
    const words = `${caseName(result.case)}: ${result.ones ?? result.outcome} against ${result.against ?? "a failure"}`;
    return svg("g", { class: kindOf(gain) }, svg("title", {}, words),
      svg("circle", { cx: x, cy: y, r: gain ? 10 : 4 }),
      gain !== 0 && label(x, y + 3, "middle", Number.isFinite(gain) ? signed(gain) : gain > 0 ? "+" : "×"));
  };
  const picture = svg("svg", { viewBox: `0 0 ${side + margin + 4} ${side + margin + 4}`, role: "img", "aria-label": `Cases for ${shape}` },
    svg("rect", { class: "zero", x: margin, y: margin, width: side, height: side, rx: 6 }),
    [...new Set(ends[0])].map((m) => label(margin - 5, place(m, ends[0]) + 4, "end", m)),
    [...new Set(ends[1])].map((n) => label(place(n, ends[1]), margin - 6, "middle", n)),
    results.map(mark));
  return html("figure", {}, html("figcaption", {}, `no ${shape}`), picture);
}

function drawGrids(results) {
  const byShape = Map.groupBy(results, (result) => `${result.case.s}×${result.case.t}`);
  return html("div", { class: "grids" }, [...byShape.keys()].sort().map((shape) => drawGrid(shape, byShape.get(shape))));
}

// For each attempt, the shares of its cases that it won and lost.
function drawProgress() {
  const judged = data.attempts.filter((attempt) => (attempt.contest?.against ?? null) !== null);
  const [width, height, left] = [Math.min(1100, Math.max(320, main.clientWidth - 90)), 230, 44];
  const [middle, reach] = [height / 2 - 8, height / 2 - 28];
  const last = Math.max(1, ...data.attempts.map((attempt) => attempt.id));
  const pitch = (width - left) / (last + 0.5);
  const x = (id) => left + (id - 0.25) * pitch;
  const bars = (attempt) => {
    const { won, tied, lost, decision } = attempt.contest;
    const [up, down] = [won, lost].map((cases) => (reach * cases) / (won + tied + lost));
    const thickness = Math.min(0.7 * pitch, 28);
    const bar = (kind, y, tall) => svg("rect", { class: kind, x: x(attempt.id) - thickness / 2, y, width: thickness, height: tall });
    return svg("g", { class: decision === "best" ? "attempt" : "attempt faded", onclick: () => openAttempt(attempt) },
      svg("title", {}, `Attempt ${attempt.id}: ${attempt.result}`),
      bar("won", middle - up, up), bar("lost", middle, down),
      decision === "best" && label(x(attempt.id), middle - up - 4, "middle", "★"));
  };
  const step = Math.ceil(last / (width / 60));
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Wins and losses of each attempt" },
    [[-1, "all"], [-0.5, "won"], [0, "0"], [0.5, "lost"], [1, "all"]].map(([level, words]) => [
      svg("line", { class: "grid", x1: left, x2: width, y1: middle + level * reach, y2: middle + level * reach }),
      label(left - 8, middle + level * reach + 4, "end", words),
    ]),
    Array.from({ length: Math.floor(last / step) }, (_, k) => label(x((k + 1) * step), height - 18, "middle", (k + 1) * step)),
    label((width + left) / 2, height - 2, "middle", "attempt"),
    judged.map(bars));
}

function openAttempt(attempt) {
  openDialog(`Attempt ${attempt.id}`,
    html("p", {}, attempt.idea),
    html("p", { class: "faint" }, `Written by ${attempt.author}: ${attempt.result}.`),
    (attempt.contest?.against ?? null) !== null && drawGrids(attempt.cases),
    listing("Diagnostics", attempt.message),
    listing("Block", attempt.block) || html("p", {}, "`evolve show` has its block."));
}

function listAttempts() {
  const row = (attempt) => html("tr", { onclick: () => openAttempt(attempt) },
    html("td", { class: "number" }, attempt.id),
    html("td", { class: attempt.contest?.decision === "best" ? "valid" : attempt.outcome === "valid" ? "" : "failed" }, attempt.result),
    html("td", {}, attempt.idea));
  return html("table", {}, html("thead", {}, html("tr", {}, ["Attempt", "Result", "Idea"].map((name) => html("th", {}, name)))),
    html("tbody", {}, data.attempts.toReversed().map(row)));
}

const headline = !data.held_out ? "Not yet tried on held-out cases"
  : data.best === 0 ? "No block has beaten the first" : `Held out: ${tally(data.held_out.score)}`;
const isJudged = data.held_out && data.best !== 0;
fill(main, {}, [
  html("h1", {}, headline),
  isJudged && html("p", {}, `The best block against the first, on cases that no prompt showed: ${data.verdict}.`),
  best && html("p", { class: "faint" }, `The best is attempt ${best.id}, written by ${best.author}.`),
  html("p", { class: "faint" }, `${data.family}, with ${data.seconds} s of CPU for each. Seed ${data.seed}.`, data.spent && ` Spent: ${data.spent}.`),
  isJudged && section("held-out", "Gains on the held-out cases",
    html("p", { class: "faint" }, "Rows run downward and columns across. A number is the gain in ones, and a dot is a tie."),
    drawGrids(data.held_out.cases)),
  section("progress", "Each attempt against the best of its time",
    html("p", { class: "faint" }, "A star marks a new best. Choose a bar to see its cases and its block."), drawProgress()),
  section("attempts", "Attempts", listAttempts()),
  best && section("block", "The best block", html("pre", {}, best.block)),
]);
