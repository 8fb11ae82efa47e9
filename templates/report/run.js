// The report of a run.

const byId = new Map(data.attempts.map((attempt) => [attempt.id, attempt]));
const valid = data.attempts.filter((attempt) => attempt.outcome === "valid");
const hasCost = data.attempts.at(-1).dollars > 0;
const result = (attempt) => (attempt.outcome === "valid" ? `${attempt.ones} ones` : attempt.outcome);

function ticks(low, high, leastStep) {
  const rough = Math.max((high - low) / 5, leastStep);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((k) => k * unit >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => +((first + k) * step).toPrecision(6));
}

// They are named below the chart, since they often lie too close together for labels.
const bounds = [
  [data.upper, data.upper_derived ? "upper bound that we derived" : "published upper bound", "upper"],
  data.best_upper < data.upper && [data.best_upper, "upper bound that evolve proves", "proved"],
  [data.lower, !data.listed ? "floor from our table" : data.lower_derived ? "lower bound that we derived" : "published lower bound", "lower"],
].filter(Boolean);
const drawKey = () => html("ul", { class: "key" }, bounds.map(([ones, name, kind]) => html("li", { class: kind }, html("b", {}, ones), ` ${name}`)));

// Ones against `key`: every valid attempt, the record so far, the bounds and the phases.
function drawChart(key, label, leastStep) {
  // On a narrow screen it is drawn smaller, so that its text is not scaled down.
  const width = Math.max(260, Math.min(540, innerWidth - 44));
  const [height, left, right, top, bottom] = [hasCost || width < 540 ? 250 : 400, 40, 22, 20, 42];
  const end = Math.max(data.attempts.at(-1)[key], leastStep);
  // The seed and other weak tries would squash the part that matters, so they are left below the floor.
  const sorted = valid.filter((attempt) => attempt.id > 0).map((attempt) => attempt.ones).sort((a, b) => a - b);
  const floor = Math.max(0, Math.min(sorted[Math.floor(sorted.length / 10)] ?? 0, data.lower) - 3);
  const ceiling = Math.max(data.upper, data.best?.ones ?? 0) + 1;
  const x = (value) => left + ((width - left - right) * value) / end;
  const y = (ones) => height - bottom - ((height - top - bottom) * (Math.max(ones, floor) - floor)) / (ceiling - floor);
  const across = (ones, kind) => svg("line", { class: kind, x1: left, x2: width - right, y1: y(ones), y2: y(ones) });
  const text = (at, words, anchor, kind = "") => svg("text", { x: at[0], y: at[1], "text-anchor": anchor, class: kind }, words);

  const isShown = (attempt) => attempt.ones >= floor;
  const records = [];
  for (const attempt of valid) if (attempt.ones > (records.at(-1)?.ones ?? -1)) records.push(attempt);
  const stairs = records.map((r, k) => (k ? `H${x(r[key])}V${y(r.ones)}` : `M${x(r[key])} ${y(r.ones)}`)).join("");
  const phases = data.attempts.filter((attempt, k) => attempt.phase > 1 && attempt.phase > data.attempts[k - 1].phase);
  const labelled = [];
  for (const first of phases) if (!(x(first[key]) - x(labelled.at(-1)?.[key]) < 56)) labelled.push(first);
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `Ones against ${label}` },
    ticks(floor, ceiling, 1).map((ones) => [across(ones, "grid"), text([left - 8, y(ones) + 4], ones, "end")]),
    ticks(0, end, leastStep).map((value) => text([x(value), height - bottom + 18], value, "middle")),
    text([(width + left) / 2, height - 4], label, "middle"),
    phases.length < 12 && phases.map((first) => [
      svg("line", { class: "phase", x1: x(first[key]), x2: x(first[key]), y1: top, y2: height - bottom }),
      labelled.includes(first) && text([Math.min(x(first[key]), width - 26), top - 6], `phase ${first.phase}`, "middle"),
    ]),
    bounds.map(([ones, , kind]) => across(ones, `bound ${kind}`)),
    svg("path", { class: "tries", d: valid.filter(isShown).map((attempt) => `M${x(attempt[key])} ${y(attempt.ones)}h0`).join("") }),
    stairs && svg("path", { class: "record", d: `${stairs}H${x(end)}` }),
    records.filter(isShown).map((r) =>
      svg("circle", { class: "one", cx: x(r[key]), cy: y(r.ones), r: 4.5, onclick: () => openAttempt(r) },
        svg("title", {}, `Attempt ${r.id}: ${r.ones} ones`))),
  );
}

function describeAttempt(attempt) {
  const detail = data.details[attempt.id];
  if (!detail) return html("p", { class: "faint" }, `Its code is not in this page. See: evolve show RUN ${attempt.id}`);
  const tone = { "+": "added", "-": "removed", "@": "faint" };
  const diff = detail.diff && detail.diff.split("\n").map((line) => html("span", { class: tone[line[0]] ?? "" }, `${line}\n`));
  return [
    listing("Diagnostics", detail.message),
    listing("Notes", detail.notes),
    listing("Searches", detail.searches),
    listing("Block", detail.block),
    listing(`Changes from attempt ${attempt.parent}`, diff),
    detail.replies.map((reply) => listing("Reply", reply)),
  ];
}

function openAttempt(attempt) {
  openDialog(`Attempt ${attempt.id}: ${result(attempt)}`, html("p", {}, attempt.idea), describeAttempt(attempt));
}

function drawLineage() {
  return data.lineage.map((id) => {
    const attempt = byId.get(id);
    const note = html("span", { class: "faint" }, ` · ${[attempt.mutator, attempt.idea].filter(Boolean).join(" · ")}`);
    const step = html("details", {}, html("summary", {}, `Attempt ${id}: `, html("b", {}, result(attempt)), note));
    step.addEventListener("toggle", () => step.append(html("div", {}, describeAttempt(attempt))), { once: true });
    step.open = id === data.best.id;
    return step;
  });
}

const cell = (tag, value, kind) => html(tag, { class: kind ?? (typeof value === "number" ? "number" : "") }, value);

function drawAccounts() {
  const rows = data.tallies.filter((tally) => tally.mutator !== "seed").map((tally) => [
    tally.mutator === "builtin" ? "builtin (not an LLM)" : tally.mutator,
    tally.phase,
    tally.improvements,
    tally.spending.input_tokens,
    tally.spending.output_tokens,
    tally.cost,
    Object.entries(tally.outcomes).map(([outcome, count]) => `${count} ${outcome}`).join(", "),
  ]);
  const names = ["Mutator", "Phase", "Improvements", "Tokens in", "Tokens out", "Cost", "Outcomes"];
  const heading = names.map((name, k) => cell("th", name, k > 0 && k < 5 ? "number" : ""));
  return html("div", { class: "scroll" },
    html("table", {}, html("tr", {}, heading), rows.map((row) => html("tr", {}, row.map((value) => cell("td", value))))));
}

function drawAttempts() {
  const pageSize = 50;
  const keys = ["id", "parent", "phase", "ones", "own", "score", "run_ms", "outcome", "mutator", "idea"];
  const align = (key) => (keys.indexOf(key) < keys.indexOf("outcome") ? "number" : "");
  const view = { key: "id", sign: 1, page: 0, outcome: "" };
  const [head, body, position] = [html("tr", {}), html("tbody", {}), html("span", { class: "faint" })];
  const turn = (name, by) => html("button", { onclick: () => redraw({ page: view.page + by }) }, name);
  const [previous, next] = [turn("Previous", -1), turn("Next", 1)];

  function heading(key) {
    const sort = () => redraw({ key, sign: view.key === key ? -view.sign : align(key) ? -1 : 1, page: 0 });
    const order = view.key !== key ? "none" : view.sign > 0 ? "ascending" : "descending";
    return html("th", { class: align(key), "aria-sort": order }, html("button", { onclick: sort }, key.replace("_", " ")));
  }

  function row(attempt) {
    const shown = { ...attempt, score: attempt.score?.toFixed(2) };
    const tone = attempt.outcome === "valid" ? "valid" : "failed";
    const open = () => openAttempt(attempt);
    return html("tr", { tabindex: 0, onclick: open, onkeyup: (event) => event.key === "Enter" && open() },
      keys.map((key) => cell("td", shown[key] ?? "–", key === "outcome" ? tone : align(key))));
  }

  function redraw(change) {
    const { key, sign, page, outcome } = Object.assign(view, change);
    const rank = (attempt) => attempt[key] ?? -Infinity;
    const rows = data.attempts.filter((attempt) => !outcome || attempt.outcome === outcome);
    rows.sort((a, b) => sign * ((rank(a) > rank(b)) - (rank(a) < rank(b))));
    const [from, to] = [page * pageSize, Math.min((page + 1) * pageSize, rows.length)];
    head.replaceChildren(...keys.map(heading));
    body.replaceChildren(...rows.slice(from, to).map(row));
    position.textContent = `${from + 1}–${to} of ${rows.length}`;
    [previous.disabled, next.disabled] = [from === 0, to === rows.length];
  }

  const outcomes = [...new Set(data.attempts.map((attempt) => attempt.outcome))];
  const filter = html("select", { "aria-label": "Outcome", onchange: () => redraw({ outcome: filter.value, page: 0 }) },
    html("option", { value: "" }, "All outcomes"), outcomes.map((outcome) => html("option", {}, outcome)));
  redraw({});
  return [html("div", { class: "controls" }, filter, previous, next, position), html("div", { class: "scroll" }, html("table", {}, html("thead", {}, head), body))];
}

const { best } = data;
const iterations = data.attempts.filter((attempt) => attempt.change !== "seed").length;
fill(main, {}, [
  html("h1", {}, best ? `${caseName(data.case)} ≥ ${best.ones}` : caseName(data.case)),
  best ? describeFind(best) : html("p", {}, "No valid matrix yet."),
  html("p", { class: "faint" }, `${iterations} iteration${iterations === 1 ? "" : "s"} · seed ${data.seed} · cost ${data.cost}`),
  html("div", { class: "pair" },
    best && section("best", `No all-ones ${data.case.s}×${data.case.t} submatrix`, drawMatrix(best.matrix)),
    section("progress", "Ones found", drawChart("id", "iteration", 1), hasCost && drawChart("dollars", "dollars", 0.001), drawKey())),
  data.lessons && section("lessons", "The latest lessons, in a model's words", html("pre", {}, data.lessons)),
  section("accounts", "Outcomes and cost", drawAccounts()),
  best && section("lineage", "Lineage of the winner", drawLineage()),
  section("attempts", "All attempts", drawAttempts()),
]);
