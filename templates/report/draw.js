// What the reports and the atlas use. Every string becomes a text node, never markup.

const data = JSON.parse(document.getElementById("data").textContent);
const main = document.querySelector("main");
const dialog = document.querySelector("dialog");

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const section = (id, title, ...children) => html("section", { id }, html("h2", {}, title), children);
const caseName = ({ m, n, s, t }) => `Z(${m},${n},${s},${t})`;
const listing = (title, text) => text && [html("h3", {}, title), html("pre", {}, text)];

// The ones as filled squares, with each row's and column's degree at its end.
function drawMatrix(rows) {
  const pitch = 18;
  const columns = [...rows[0]].map((_, j) => rows.map((row) => row[j]).join(""));
  const [width, height] = [columns.length * pitch, rows.length * pitch];
  const degree = (line, x, y) => svg("text", { x, y, "text-anchor": "middle" }, line.replaceAll("0", "").length);
  const square = (digit, i, j) =>
    svg("rect", { x: j * pitch, y: i * pitch, width: 16.5, height: 16.5, rx: 2, class: digit === "1" ? "one" : "zero" });
  return svg(
    "svg",
    { class: "matrix", viewBox: `0 0 ${width + pitch} ${height + pitch}`, role: "img", "aria-label": "The matrix" },
    rows.map((row, i) => [[...row].map((digit, j) => square(digit, i, j)), degree(row, width + 9, i * pitch + 12)]),
    columns.map((column, j) => degree(column, j * pitch + 8, height + 11)),
  );
}

function describeFind(best) {
  return [
    html("p", {}, best.standing),
    html("p", { class: "faint" }, best.author ? `Attempt ${best.id}, written by ${best.author}.` : `A record, ${best.provenance}.`),
    best.imported && html("p", { class: "warning" }, "It rests on an imported matrix, so it is not our find."),
  ];
}

function openDialog(title, ...children) {
  const close = html("button", { class: "close", onclick: () => dialog.close() }, "Close");
  dialog.replaceChildren(html("div", {}, close, html("h2", {}, title), children));
  dialog.showModal();
}

document.getElementById("theme").onclick = () => {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
