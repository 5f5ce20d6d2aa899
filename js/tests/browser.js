// Opens the example and a worker in Chromium: under Vite's server, as Vite builds them, and with no bundler.
// `.ci/javascript` runs this in a user's project that has the package, Vite and the example.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import process from "node:process";

import { chromium } from "playwright-core";
import { build, createServer, preview } from "vite";

// The worker also tries a `Float16Array`, which Node 20 lacks.
const worker = (entry) => `import { Transform } from "${entry}"; postMessage(String(Transform.scale([2, 2, 2]).points(Float16Array.of(1, 2, 3))));`;
const starter = `new Worker(new URL("./worker.js", import.meta.url), { type: "module" }).onmessage = ({ data }) => (document.title = data);`;
writeFileSync("worker.js", worker("affinery"));
writeFileSync("main.js", starter, { flag: "a" });
writeFileSync("node_modules/worker.js", worker("./affinery/js/src/index.js"));
writeFileSync("node_modules/index.html", `<link rel="icon" href="data:,"><script type="module">${starter}</script>`);

const browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--enable-unsafe-swiftshader"] });

async function check(server, isExample) {
  const [page, errors] = [await browser.newPage({ viewport: { width: 960, height: 540 } }), []];
  page.setDefaultTimeout(300_000);
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(server.resolvedUrls.local[0]);
  await page.waitForFunction(() => document.title === "2,4,6");
  if (isExample) {
    await page.waitForFunction(() => /\d/.test(document.getElementById("difference").value));
    assert.ok(Number(await page.textContent("#difference")) < 1e-5);
    for (const id of ["#ours", "#theirs"]) assert.match(await page.textContent(id), /^\d+\.\d ms$/);
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  }
  assert.deepEqual(errors, []);
  await page.close();
  await server.close();
}

const logLevel = "error";
await check(await (await createServer({ logLevel })).listen(), true);
await build({ logLevel });
await check(await preview({ logLevel }), true);
await check(await preview({ logLevel, build: { outDir: "node_modules" } }), false);
await browser.close();
