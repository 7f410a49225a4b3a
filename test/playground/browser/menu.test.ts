import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { button, cell, configBox, configText, header } from "./shell.ts";

const CONFIG = '[\n  # Mine.\n  ["json_load"],\n]';
const EVENTS = [
  '{"day":"03/04/2024","stamp":20240314,"user":{"plan":"free"},"id":9007199254740993}',
  '{"day":"05/06/2024","stamp":20240315,"user":{"plan":"paid"},"id":9007199254740992}',
];

async function open() {
  const files = { "in.ndjson": EVENTS.join("\n"), config: CONFIG };
  const { page } = await openPlayground({ files, args: ["in.ndjson", "-c", "config"] });
  await header(page, "day").waitFor();
  return page;
}

const item = (page, name) => page.getByRole("menuitem", { name, exact: true });
const focused = (page) => page.evaluate(() => document.activeElement.getAttribute("aria-label"));

describe.skipIf(!has("chromium"))("a column's menu", () => {
  test("works by keyboard, stays inside the window, and gives the focus back", async () => {
    const page = await open();
    await page.getByRole("tab", { name: "Columns" }).click();
    await button(page, "Menu of user.plan").press("Enter");
    await page.getByRole("menu").waitFor();
    for (const [key, label] of [
      ["ArrowUp", "Hash"],
      ["ArrowDown", "Rename…"],
      ["p", "Parse as time…"],
      ["ArrowRight", "With a format to fill in"],
      ["ArrowLeft", "Parse as time…"],
      ["Home", "Rename…"],
      ["Enter", "New name"],
      ["Escape", "Rename…"],
      ["Escape", "Menu of user.plan"],
      ["Enter", "Rename…"],
      ["Enter", "New name"],
    ]) {
      await page.keyboard.press(key);
      await expect.poll(() => focused(page), { timeout: 30_000 }).toBe(label);
    }
    await page.keyboard.press("Enter");
    await page.getByText("Type a new name.").waitFor();
    await page.keyboard.type('ti"er\n');
    await button(page, 'Menu of user.ti"er').waitFor();
    expect(await configText(page)).toContain('# Mine.\n  ["json_load"],\n  ["rename", {"column": ["user", "plan"]');

    await page.setViewportSize({ width: 1200, height: 500 });
    await button(page, "9007199254740993 1").click();
    const { x, y, width, height } = await page.getByRole("menu").boundingBox();
    expect([x >= 0, y >= 0, x + width <= 1200, y + height <= 500]).toEqual([true, true, true, true]);
    await page.getByRole("tab", { name: "Columns" }).click();
    await page.getByRole("menu").waitFor({ state: "detached" });
  });

  test("offers what suits the column's values, and its Undo ends with the next edit", async () => {
    const page = await open();
    await header(page, "user").click();
    await item(page, "Hash").waitFor();
    expect(await page.getByRole("menuitem", { name: /^(Parse|Cast to integer)/ }).count()).toBe(0);
    await item(page, "Drop column").click();
    await page.getByText("Added the step omit.").waitFor();
    await configBox(page).press("Space");
    expect(await button(page, "Undo").count()).toBe(0);
  });

  test("parses times and filters by a value, and each can be undone", async () => {
    const page = await open();
    const pick = async (column, ...labels) => {
      await header(page, column).hover();
      await button(page, `Menu of ${column}`).click();
      for (const label of labels) await item(page, label).click();
    };
    await pick("stamp", "Parse as time…", "%Y%m%d");
    await cell(page, "2024-03-14T00:00:00.000000Z").waitFor();
    expect(await configText(page)).toMatch(/\n {2}\["cast".*\n {2}\["time_convert"/);
    await button(page, "Undo edit").click();
    await cell(page, "20240314").waitFor();
    expect(await configText(page)).toBe(CONFIG);

    await pick("day", "Parse as time…", "Month first");
    await cell(page, "2024-03-04T00:00:00.000000Z").waitFor();
    await cell(page, "9007199254740993").click({ button: "right" });
    await item(page, "Drop rows with this value").click();
    await button(page, "1 filtered").waitFor();
    await cell(page, "9007199254740992").waitFor();
  });
});
