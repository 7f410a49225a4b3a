// Makes docs/playground.png: the built playground on the web shop's sample, with one record followed.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";
import { tsImport } from "tsx/esm/api";

const { CHROMIUM, CHROMIUM_FLAGS } = await tsImport("../test/support/needs.ts", import.meta.url);
if (!CHROMIUM) throw new Error("There is no Chromium. Run .ci/chromium.sh, or name one in EVENTMILL_TEST_CHROMIUM.");

// In an empty folder, the config's name does not depend on the files of the clone.
const folder = mkdtempSync(join(tmpdir(), "eventmill-picture-"));
// Text without coloured fringes scales well, and makes a smaller file.
const args = [...CHROMIUM_FLAGS, "--disable-lcd-text"];
const browser = await chromium.launch({ executablePath: CHROMIUM, headless: true, args });
const server = spawn(process.execPath, [resolve("dist/cli.js"), "playground", "--no-open"], {
  cwd: folder,
  stdio: ["ignore", "pipe", "inherit"],
});
const ended = once(server, "close");
try {
  const [url] = await Promise.race([once(createInterface(server.stdout), "line"), ended.then(() => [])]);
  if (url === undefined) throw new Error("The playground did not start.");
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, colorScheme: "light" });
  await page.goto(url);
  await arrange(page);
  await page.screenshot({ path: "docs/playground.png", animations: "disabled" });
} finally {
  await browser.close();
  server.kill();
  await ended;
  rmSync(folder, { recursive: true, force: true });
}

async function arrange(page) {
  // A bare Linux gives DejaVu Sans for `system-ui`, which is much wider than what a desktop gives.
  await page.evaluate(() => document.documentElement.style.setProperty("--sans", "Inter, system-ui"));
  await page.getByRole("button", { name: "events.ndjson.gz" }).click();
  await page.getByRole("row").nth(2).getByRole("gridcell").nth(1).click();
  await page.getByRole("region", { name: "Record" }).getByText("anonymize").waitFor();
  await page.getByRole("textbox", { name: "Config", exact: true }).getByText("time_convert").click();
  await page.getByRole("complementary", { name: "Docs" }).getByText("time_convert").first().waitFor();
  await page.getByRole("heading", { level: 1 }).click();
  await page.mouse.move(0, 0);
}
