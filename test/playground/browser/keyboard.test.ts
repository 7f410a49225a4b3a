import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { soon } from "./events.ts";
import { button, cell, configBox, configText, header, setConfig } from "./shell.ts";

const MOST_TAB_STOPS = 50;
const hasFocus = (target) => target.evaluate((element) => element === document.activeElement);

async function tabTo(target) {
  for (let stops = 0; !(await hasFocus(target)); stops++) {
    expect(stops).toBeLessThan(MOST_TAB_STOPS);
    await target.page().keyboard.press("Tab");
  }
}

async function choose(target) {
  await tabTo(target);
  await target.page().keyboard.press("Enter");
}

describe.runIf(has("chromium"))("the playground by keyboard", () => {
  test("the keys alone go from a sample to a saved config, a test case and an output", async () => {
    const { page, read, shell } = await openPlayground();
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key, { delay: 50 });
    };
    await choose(page.getByRole("button", { name: "events.ndjson.gz" }));
    const grid = page.getByRole("grid", { name: "Written events" });
    await grid.waitFor();

    await press("Alt+Shift+Digit2");
    await soon(() => hasFocus(grid)).toBe(true);
    await press("ArrowRight", "ArrowRight", "ArrowUp", "Enter");
    await page.getByRole("menu").waitFor();
    await press("ArrowDown", "Enter");
    await header(page, /^ts$/).waitFor({ state: "detached" });
    await press("ControlOrMeta+z");
    await header(page, /^ts$/).waitFor();
    await press("ControlOrMeta+Shift+z");
    await header(page, /^ts$/).waitFor({ state: "detached" });
    expect(await hasFocus(grid)).toBe(true);

    await press("ArrowDown", "Enter");
    await page.getByRole("region", { name: "Record" }).getByText("omit").waitFor();
    await choose(button(page, "Keep as test case"));
    await page.keyboard.type("a view\n");
    await button(page, "Done").waitFor();
    await press("Enter");
    await soon(() => hasFocus(button(page, "Keep as test case"))).toBe(true);
    await press("Escape");
    await soon(() => hasFocus(grid)).toBe(true);
    expect(read("events.config")).toBe(await configText(page));
    expect(shell("eventmill test events.config.cases")).toMatchObject({ status: 0 });

    await choose(button(page, "2 rejected"));
    await page.getByRole("grid", { name: "Rejected records" }).waitFor();
    await press("Alt+Shift+Digit4");
    await soon(() => hasFocus(page.getByRole("textbox", { name: "SQL query" }))).toBe(true);
    await press("ControlOrMeta+Enter");
    await cell(page, "1265").waitFor();

    await choose(button(page, "Run whole file"));
    await press("Shift+Tab", "ArrowDown");
    await choose(button(page, "Run"));
    await choose(button(page, "Done"));
    expect(read("events.clean.ndjson").trimEnd().split("\n")).toHaveLength(1265);
  });

  test("a problem that comes up does not cover the line that is being typed", async () => {
    const { page } = await openPlayground({ files: { "a.csv": "id,city\n1,Oslo\n" }, args: ["a.csv"] });
    await cell(page, "Oslo").waitFor();
    await setConfig(page, `${"# a comment\n".repeat(60)}[["no_such_step"]]`);
    const problems = page.getByRole("list", { name: "Problems" });
    await problems.waitFor();
    const room = async () => {
      const line = await configBox(page).locator(".cm-line").last().boundingBox();
      return (await problems.boundingBox()).y - (line.y + line.height);
    };
    await soon(room).toBeGreaterThanOrEqual(0);
  });
});
