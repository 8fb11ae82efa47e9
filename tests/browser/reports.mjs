// Clicks through a run's report, whose blocks and replies hold markup, and a sweep's report.
// Usage: node reports.mjs RUN/report.html SWEEP/report.html

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { finish, page } from "./browser.mjs";

const [run, sweep] = process.argv.slice(2).map((path) => pathToFileURL(path).href);
const column = (k) => page.locator(`#attempts tbody td:nth-child(${k})`).allTextContents();

async function inDialog(opener) {
  await opener.click();
  const text = await page.textContent("dialog");
  await page.click("dialog .close");
  return text;
}

await page.goto(run);
assert.equal(await page.textContent("h1"), "Z(11,22,3,3) ≥ 30");
assert.equal(await page.locator("#best rect.one").count(), 30);
assert.equal(await page.locator(".chart").count(), 2);
assert.match(await page.textContent("#accounts"), /\$0\.0400/);
for (const step of await page.locator("summary").all()) await step.click();
await page.locator("#lineage .added").first().waitFor({ state: "attached" });
assert.match(await inDialog(page.locator("#progress circle").last()), /Attempt 1: 30 ones/);
for (const row of (await page.locator("#attempts tbody tr").all()).slice(1)) {
  assert.match(await inDialog(row), /<\/script><!--<img src=x/);
}
await page.click("#attempts th >> text=ones");
assert.deepEqual(await column(4), ["30", "25", "11", "–", "–"]);
await page.selectOption("select", "panic");
assert.deepEqual(await column(1), ["2"]);
assert.equal(await page.locator("img").count(), 0);
assert.notEqual(await page.title(), "taken");

const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
const light = await background();
await page.click("#theme");
assert.notEqual(await background(), light);

await page.setViewportSize({ width: 360, height: 700 });
await page.reload();
const overlapping = await page.locator(".chart text").evaluateAll((labels) => {
  const boxes = labels.map((label) => label.getBoundingClientRect());
  const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return boxes.filter((a) => boxes.some((b) => meet(a, b))).length;
});
assert.equal(overlapping, 0);
assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);

await page.goto(sweep);
const cells = await page.locator(".heat button").all();
assert.equal(cells.length, 4);
for (const cell of cells) {
  assert.match(await inDialog(cell), /fn construct_graphs/);
  assert.equal(await page.locator("dialog rect.one").count(), Number(await cell.locator("b").textContent()));
}

await finish();
