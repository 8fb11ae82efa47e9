// The comparison of several arms, each a group of runs.

const { subject, arms, curves } = data;
const tone = (k) => `arm-${k % 6}`;
const named = (arm, k) => html("span", {}, html("span", { class: `key ${tone(k)}` }), arm.name);
const rounded = (value) => +value.toFixed(3);

function roundValues(low, high, count, leastStep) {
  const rough = Math.max((high - low) / count, leastStep);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((k) => k * unit >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => +((first + k) * step).toPrecision(6));
}

// The starting block is far below the rest, so the scale begins where the arms are after a tenth of their effort.
function resultRange(lines) {
  const early = lines.filter((line) => line.length).map((line) => line.findLast((p, k) => k < 2 || p.at <= line.at(-1).at / 10).low);
  const low = Math.min(...early, ...arms.map((arm) => arm.low));
  const high = Math.max(...arms.map((arm) => arm.high));
  const margin = (high - low || 1) / 10;
  return [low - margin, high + margin];
}

function drawCurves(kind, label, leastStep) {
  const lines = curves.map((curve) => curve[kind]);
  if (!lines.some((line) => line.length)) return null;
  const [width, height, left, right, top, bottom] = [Math.min(540, main.clientWidth - 90), 280, 44, 14, 10, 42];
  const end = Math.max(...lines.map((line) => line.at(-1)?.at ?? 0));
  const [floor, ceiling] = resultRange(lines);
  const x = (at) => left + ((width - left - right) * at) / end;
  const y = (value) => height - bottom - ((height - top - bottom) * (Math.max(value, floor) - floor)) / (ceiling - floor);
  const stairs = (line, key) => line.flatMap((p, k) => [p.at, line[k + 1]?.at ?? p.at].map((at) => `${x(at)},${y(p[key])}`));
  const text = (atX, atY, words, anchor) => svg("text", { x: atX, y: atY, "text-anchor": anchor }, words);
  const isWhole = arms.every((arm) => arm.results.every(Number.isInteger));
  const absent = arms.filter((_, k) => !lines[k].length).map((arm) => arm.name);
  return section(kind, `Best result against ${label}`,
    html("div", { class: "legend" }, arms.map((arm, k) => lines[k].length > 0 && named(arm, k))),
    svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${subject.measure} against ${label}` },
      roundValues(floor, ceiling, 6, isWhole ? 1 : 0).map((value) => [
        svg("line", { class: "grid", x1: left, x2: width - right, y1: y(value), y2: y(value) }),
        text(left - 8, y(value) + 4, value, "end"),
      ]),
      roundValues(0, end, width / 90, leastStep).map((at) => text(x(at), height - bottom + 18, at, "middle")),
      text((width + left) / 2, height - 4, `${label} of one run`, "middle"),
      lines.map((line, k) => svg("polygon", { class: `band ${tone(k)}`, points: [...stairs(line, "high"), ...stairs(line, "low").reverse()].join(" ") })),
      // Dashes keep an arm visible where it lies on another.
      lines.map((line, k) => svg("polyline", { class: `median ${tone(k)}`, "stroke-dasharray": k ? `${12 / k} 4` : "none", points: stairs(line, "median").join(" ") }))),
    absent.length > 0 && html("p", { class: "faint" }, `None, or not known, for: ${absent.join(", ")}.`));
}

// The first column holds the arms, and all others up to `numbers` hold numbers.
function drawTable(headings, numbers, cellsOf) {
  const row = (tag, cells) => html("tr", {}, cells.map((cell, k) => html(tag, { class: k > 0 && k <= numbers ? "number" : "" }, cell)));
  return html("table", {}, row("th", ["Arm", ...headings]), arms.map((arm, k) => row("td", [named(arm, k), ...cellsOf(arm)])));
}

function drawArms() {
  return drawTable(["Runs", "Median", "Interval", "Iterations", "Calls", "CPU s", "Total cost", "Mutators"], 7, (arm) => [
    arm.runs,
    rounded(arm.median),
    `${rounded(arm.low)} to ${rounded(arm.high)}`,
    arm.per_run.iterations,
    arm.per_run.calls,
    arm.per_run.cpu_seconds.toFixed(1),
    arm.cost_usd === null ? "unknown" : `$${arm.cost_usd.toFixed(arm.cost_usd > 0 && arm.cost_usd < 0.1 ? 4 : 2)}`,
    arm.mutators.map((name) => (name === "builtin" ? "built-in (not an LLM)" : name)).join(", "),
  ]);
}

function drawOutcomes() {
  const outcomes = [...new Set(arms.flatMap((arm) => Object.keys(arm.outcomes)))];
  const percent = (share) => (share ? `${(100 * share).toFixed(1)}%` : "–");
  return drawTable(outcomes, outcomes.length, (arm) => outcomes.map((outcome) => percent(arm.outcomes[outcome])));
}

fill(main, {}, [
  html("h1", {}, `Comparison on ${subject.name}`),
  data.differences.map((difference) => html("p", { class: "verdict" }, difference.verdict)),
  data.warnings.map((warning) => html("p", { class: "warning" }, warning)),
  section("arms", `Each run's best result, in ${subject.measure}`, drawArms()),
  html("p", { class: "faint" }, "Iterations, calls and CPU time are those of a median run. Each line below is the median over an arm's runs. " +
    "Its band, like the interval, holds the true median 95% of the time; with under 6 runs it is their range."),
  html("div", { class: "pair" },
    drawCurves("calls", "calls", 1),
    drawCurves("dollars", "dollars", 0),
    drawCurves("cpu_seconds", "CPU seconds", 0),
    drawCurves("iterations", "iterations", 1)),
  section("outcomes", "Share of iterations with each outcome", drawOutcomes()),
]);
