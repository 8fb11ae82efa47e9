// A page in Chromium, which notes every error and every request that leaves the disk.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { chromium } from "playwright-core";

const browser = await chromium.launch({
  executablePath: execSync("command -v chromium || command -v chromium-browser").toString().trim(),
  args: ["--disable-background-networking", "--disable-component-update", "--disable-quic"],
});
export const page = await browser.newPage();
const errors = [];
page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
page.on("pageerror", (error) => errors.push(error.message));
page.on("request", (request) => /^(file|data):/.test(request.url()) || errors.push(request.url()));

export async function finish() {
  assert.deepEqual(errors, []);
  console.log("no errors");
  await browser.close();
}
