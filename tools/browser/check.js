// Opens each report in headless Chromium and clicks through it. Any console error, and any
// request for more than the file itself, is a failure. Screenshots go beside the reports.
"use strict";
const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");

const [folder, executablePath] = process.argv.slice(2);

// A point of the canvas at which a click meets an edge and no box, even if it is a little off.
function findEdge() {
  const { width, height } = document.getElementById("network").getBoundingClientRect();
  const edgeAt = (at) => (report.network.getNodeAt(at) === undefined ? report.network.getEdgeAt(at) : undefined);
  const around = [[-2, -2], [-2, 2], [2, -2], [2, 2]];
  for (let y = height / 2; y < height; y += 7) {
    for (let x = 20; x < width; x += 3) {
      const edge = edgeAt({ x, y });
      if (edge !== undefined && around.every(([dx, dy]) => edgeAt({ x: x + dx, y: y + dy }) === edge)) return { x, y };
    }
  }
  return null;
}

// The marks of the dot plot and the buttons of groups that are missing, cut off or scrolled away.
function hiddenSides() {
  const wanted = [".dots .mean.side1", ".dots .mean.side2", ".dots .key b"].concat(document.getElementById("tree") ? ["#tree .latent"] : []);
  const isShown = (node) => {
    const box = node.getBoundingClientRect();
    const frame = node.closest(".dots, #tree").getBoundingClientRect();
    return box.width > 0 && box.left >= 0 && box.right <= innerWidth && box.bottom <= frame.bottom;
  };
  return wanted.filter((selector) => {
    const nodes = [...document.querySelectorAll(selector)];
    return nodes.length === 0 || !nodes.every(isShown);
  });
}

async function clickThrough(page, name) {
  const { networks, likely, sure } = JSON.parse(fs.readFileSync(path.join(folder, `${name}.json`)));
  const cells = (table, j) => page.locator(`${table} tbody td:nth-child(${j})`).allTextContents();
  const count = async () => Number((await page.textContent("#shown")).match(/(\d+) edges?$/)[1]);

  assert.deepEqual(await page.locator("#tree button").allTextContents(), networks);
  await page.locator("#tree button").last().click();
  assert((await page.textContent("#shown")).startsWith(networks.at(-1)));
  if (name === "large") {
    assert.match(await page.textContent("#shown"), /the clearest 30 of/);
    await page.check("#all");
    assert.match(await page.textContent("#shown"), /the clearest 300 of/);
    await page.uncheck("#all");
    assert.match(await page.textContent("#cut"), /only the strongest/);
  } else {
    assert.equal(await count(), likely.length);
    const ends = [...await cells("#edges", 2), ...await cells("#edges", 3)];
    assert.deepEqual(ends.sort(), likely.flatMap((edge) => [edge.from, edge.to]).sort());
    await page.locator("#threshold").fill("0.9");
    assert.equal(await count(), sure);
    await page.locator("#threshold").fill("0.5");
  }

  const position = await page.evaluate(findEdge);
  await page.locator("#network").hover({ position });
  await page.locator(".vis-tooltip").waitFor({ state: "visible" });
  await page.locator("#network").click({ position });
  assert.deepEqual(await cells("#details", 1), networks);
  assert((await page.textContent(".vis-tooltip")).startsWith(await page.textContent("#details h3")));

  await page.locator("#edges th button", { hasText: "from" }).click();
  const sorted = await cells("#edges", 2);
  assert.deepEqual(sorted, [...sorted].sort());
  await page.locator("#edges tbody tr").first().click();
  assert((await page.textContent("#details h3")).startsWith(sorted[0]));

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  const csv = fs.readFileSync(await download.path(), "utf8");
  assert.equal(csv.trim().split("\n").length, 1 + (await count()));
  assert.doesNotMatch(csv, /(^|,)"?=/m);

  await page.selectOption("#first", String(networks.length - 1));
  assert((await cells("#comparison", 3)).every((gap) => gap === "0.00"));
  await page.selectOption("#first", "1");
  assert((await cells("#comparison", 3)).some((gap) => gap !== "0.00"));

  await page.fill("#search", sorted[0]);
  const [from, to] = [await cells("#edges", 2), await cells("#edges", 3)];
  assert(from.length > 0 && from.every((one, i) => `${one} ${to[i]}`.includes(sorted[0])));
  await page.fill("#search", "");
  const scale = () => page.evaluate(() => report.network.getScale());
  const before = await scale();
  await page.click("#zoom-in");
  assert((await scale()) > before);
  assert.equal(await page.locator("img").count(), 0);
}

async function check(browser, name) {
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  const url = `file://${path.resolve(folder, name)}.html`;
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => {
    if (request.url() !== url && !/^(data|blob):/.test(request.url())) faults.push(request.url());
  });
  await page.goto(url);
  assert.deepEqual(faults, []);
  const explorer = (await page.locator("#network").count()) > 0;
  if (explorer) await clickThrough(page, name);
  else assert((await page.locator("#strengths tbody tr").count()) > 0);
  for (const [size, width] of [["wide", 1280], ["narrow", 390]]) {
    await page.setViewportSize({ width, height: 900 });
    await page.waitForTimeout(300);
    if (explorer) await page.click("#zoom-all");
    if (explorer && width < 700) assert(await page.evaluate(() => 15 * report.network.getScale() >= 10), "the names are too small");
    assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page scrolls sideways");
    if (["steady", "strengths"].includes(name)) assert.deepEqual(await page.evaluate(hiddenSides), []);
    await page.screenshot({ path: path.join(folder, `${name}-${size}.png`), fullPage: true });
  }
  assert.deepEqual(faults, []);
  console.log(`The report "${name}" works.`);
}

(async () => {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  const browser = await chromium.launch({ executablePath, args });
  try {
    const reports = fs.readdirSync(folder).filter((file) => file.endsWith(".html"));
    assert(reports.length > 0);
    for (const file of reports) await check(browser, path.basename(file, ".html"));
  } finally {
    await browser.close();
  }
})();
