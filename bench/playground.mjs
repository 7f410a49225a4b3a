// The time from a key in the playground's editor to the new table, against running the command on the same records.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";
import { here, measure, median, mostCores, pairedRatios } from "./process.mjs";

const CLI = here("../dist/cli.js");
const BROWSER_FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
];
const WARM_UP_EDITS = 2;

/** Each step ends in a text, which the edits make longer. */
const label = (column, text) => ["add_label", { column, label: text }];
const snippet = (column, text) => ["code_snippet", { code: `line['${column}'] = '${text}'` }];

const CASES = [
  { title: "mobile, 1,000 records", workload: "mobile", records: 1000, step: label },
  { title: "mobile with Python, 1,000 records", workload: "mobile", records: 1000, step: snippet },
  { title: "mobile, 10,000 records", workload: "mobile", records: 10_000, step: label },
  { title: "wide, 1,000 records", workload: "wide", records: 1000, step: label },
  { title: "wide, 10,000 records", workload: "wide", records: 10_000, step: label },
];
const INPUTS = { mobile: "mobile.ndjson.gz", wide: "wide.ndjson" };

export async function benchPlayground({ dataDir, rounds }) {
  const executablePath = spawnSync("which", ["chromium"], { encoding: "utf8" }).stdout.trim();
  const browser = await chromium.launch({ executablePath, args: BROWSER_FLAGS });
  const cwd = mkdtempSync(join(tmpdir(), "eventmill-bench-"));
  try {
    const rows = [];
    for (const each of CASES) {
      const { page, command } = await timeEdits(browser, each, { dataDir, rounds, cwd });
      const speed = median(pairedRatios(page, command)).toFixed(1);
      rows.push({ measure: each.title, value: Math.round(median(page)), unit: `ms, ${speed}× the command's speed` });
    }
    return rows;
  } finally {
    await browser.close();
    rmSync(cwd, { recursive: true });
  }
}

async function timeEdits(browser, { workload, records, step }, { dataDir, rounds, cwd }) {
  spawnSync("sh", ["-c", `gzip -cdf "$0" | head -n ${records} > input`, join(dataDir, INPUTS[workload])], { cwd });
  const [column] = Object.keys(JSON.parse(readFileSync(join(cwd, "input"), "utf8").split("\n", 1)[0]));
  const steps = JSON.parse(readFileSync(here(`configs/${workload}.json`), "utf8"));
  const kept = steps.filter(([name]) => !["gunzip", "json_dump"].includes(name));
  let text = "edit";
  const config = JSON.stringify([...kept, step(column, text)]);
  writeFileSync(join(cwd, "config"), config);

  const server = spawn(process.execPath, [CLI, "playground", "input", "-c", "config", "--no-open"], { cwd });
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  try {
    await page.goto((await once(createInterface(server.stdout), "line"))[0]);
    await page.getByRole("gridcell", { name: text, exact: true }).first().waitFor();
    await page.getByRole("textbox", { name: "Config" }).press("ControlOrMeta+End");
    for (let at = config.length; at > config.lastIndexOf(text) + text.length; at--)
      await page.keyboard.press("ArrowLeft");
    const times = { page: [], command: [] };
    for (let round = -WARM_UP_EDITS; round < rounds; round++) {
      text += "x";
      await page.evaluate(startClock, text);
      await page.keyboard.press("x");
      const elapsed = await page.evaluate(() => window.elapsed);
      if (round < 0) continue;
      const { seconds } = measure([process.execPath, CLI, "-c", "config", "-i", "input", "-o", "out"], cwd, mostCores);
      times.page.push(elapsed);
      times.command.push(1000 * seconds);
    }
    return times;
  } finally {
    await page.close();
    server.kill();
    await once(server, "exit");
  }
}

/** Runs in the page. The clock stops after the frame that first shows `text` in the table. */
function startClock(text) {
  const grid = () => document.querySelector("[role=grid]");
  window.elapsed = new Promise((resolve) => {
    const watch = ({ timeStamp }) =>
      requestAnimationFrame(() => {
        if (grid().textContent.includes(text)) setTimeout(() => resolve(performance.now() - timeStamp));
        else watch({ timeStamp });
      });
    addEventListener("keydown", watch, { once: true, capture: true });
  });
}
