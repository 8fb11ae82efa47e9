// Picks cases in an atlas, follows their links, and downloads their matrices into this folder.
// Usage: node atlas.mjs ATLAS/index.html

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { finish, page } from "./browser.mjs";

const dialogTitled = (text) => page.locator("dialog[open] h2", { hasText: text }).waitFor();

async function download() {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("text=Download the matrix")]);
  await file.saveAs(`downloads/${file.suggestedFilename()}`);
}

async function close(shape) {
  await page.keyboard.press("Escape");
  await page.waitForURL((url) => url.hash === shape);
}

await page.goto(pathToFileURL(process.argv[2]).href);
await page.locator("#news .cases a").first().click();
await page.locator("dialog[open]", { hasText: "Settled here" }).waitFor();
await page.click("text=Copy as BibTeX");
assert.match(await page.textContent(".copyable pre"), /^@misc.*note = \{\$Z\(.*\) = \d+\$/s);
await close("#new");

await page.click("nav >> text=3×4");
const cell = page.locator('#grid a[href="#10x13-3x4"]');
assert.match(await cell.textContent(), /^82✓▼$/);
assert.equal(await page.locator("#grid td").count(), 28 * 27);
await cell.click();
await dialogTitled("Z(10,13,3,4) = 82");

// The link alone is enough.
const link = page.url();
await page.goto("about:blank");
await page.goto(link);
await dialogTitled("Z(10,13,3,4) = 82");
assert.equal(await page.locator("dialog rect.one").count(), 82);
assert.match(await page.textContent("dialog"), /Settled here.*peer-reviewed.*Construction.*Cite it.*evolve prove --case 10x13 --forbid 3x4/s);
await download();
await close("#3x4");

await page.fill("nav input", "Z(29,17,5,2)");
await page.keyboard.press("Enter");
await dialogTitled("Z(29,17,5,2)");
await download();
await close("#2x5");

await page.locator("#grid a").first().focus();
for (const key of ["ArrowDown", "ArrowRight", "ArrowRight", "Enter"]) await page.keyboard.press(key);
await dialogTitled("Z(3,7,2,5)");
await close("#2x5");

await page.locator("#open a").first().click();
await page.locator("dialog[open]", { hasText: "Open, with a gap of 1." }).waitFor();
await page.goBack();
await page.locator("dialog").waitFor({ state: "hidden" });

await page.setViewportSize({ width: 360, height: 700 });
assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
await page.click("nav >> text=What is new");
await page.locator("#news").waitFor();
assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
await page.goto(`${link.split("#")[0]}#40x40-3x3`);
await dialogTitled("is not in the atlas");

await finish();
