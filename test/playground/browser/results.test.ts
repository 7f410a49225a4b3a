import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { button, cell, configBox, header, lines, setConfig, setText } from "./shell.ts";

const EVENTS = `${lines([
  { user: "ada", plan: "pro", cents: "12" },
  { user: "ada", plan: "pro", cents: "12" },
  { user: "bot", plan: "free", cents: "1" },
  { user: "eve", plan: "pro", cents: "many" },
])}{"user": broken\n`;
const CONFIG = [
  ["json_load"],
  ["filter", { condition: ["not_equals", { column: "user", value: "bot" }] }],
  ["cast", { columns: { cents: "int" } }],
  ["rename", { column: "user", new_name: "name" }],
];

async function open(options = {}) {
  const opened = await openPlayground({
    files: { a: EVENTS, config: CONFIG },
    args: ["a", "-c", "config"],
    ...options,
  });
  await cell(opened.page, "eve").waitFor();
  return opened;
}

describe.runIf(has("chromium"))("the playground's results", () => {
  test("each count leads to its records", async () => {
    const { page } = await open();
    const textOf = (name) => page.getByRole("grid", { name }).textContent();
    await button(page, "1 duplicate").click();
    expect(await textOf("Duplicates")).toMatch(/line 1.*ada/s);
    await button(page, "1 filtered").click();
    expect(await textOf("Filtered records")).toMatch(/filter.*bot/s);
    await button(page, "1 rejected").click();
    expect(await textOf("Rejected records")).toMatch(/json_load.*"user": broken/s);
    await button(page, "1 warning").click();
    await page.getByRole("region", { name: "Warnings" }).getByRole("button", { name: "Line 4" }).click();
    await page.getByRole("region", { name: "Record" }).getByText("many").first().waitFor();
    await button(page, "2 written").click();
    expect(await textOf("Written events")).not.toContain("bot");
  });

  test("a picked step shows the table as it is there, until the step is gone", async () => {
    const { page } = await open();
    await button(page, "Step 1, json_load").click();
    await cell(page, "bot").waitFor();
    await page.getByText("4 events after step 1, json_load").waitFor();
    await button(page, "Step 3, cast").click();
    await page.getByText("after step 3, cast").waitFor();
    expect(await header(page, "user").count()).toBe(1);
    await setConfig(page, [["json_load"]]);
    await button(page, "3 written").waitFor();
    expect(await button(page, "Result").getAttribute("aria-pressed")).toBe("true");
  });

  test("a broken config keeps the last good table, marked as stale", async () => {
    const { page } = await open();
    await setConfig(page, '[["json_load"],\n["renam"]]');
    await page.getByText("Stale").waitFor();
    expect(await page.getByRole("list", { name: "Problems" }).textContent()).toMatch(/Error on line 2: .*"rename"/);
    await cell(page, "eve").click();
    await page.getByRole("region", { name: "Record" }).getByText("rename").waitFor();
    expect(await button(page, "Keep as test case").isDisabled()).toBe(true);
    await button(page, "Step 1, json_load").click();
    await cell(page, "bot").waitFor();
    await setConfig(page, [["json_load"]]);
    await button(page, "3 written").waitFor();
    expect(await page.getByText("Stale").count()).toBe(0);
  });

  test("an endless snippet gets a clear message, and the page goes on working", async () => {
    const { page } = await open({ args: ["a", "-c", "config", "--python", "python3", "--limit", "snippetMs=600000"] });
    await setConfig(page, [["json_load"], ["code_snippet", { code: "while True: pass" }]]);
    expect(await page.getByRole("alert").textContent({ timeout: 60_000 })).toContain("code_snippet");
    expect(await page.getByRole("tabpanel").textContent()).toContain("The run stopped before it finished a record");
    await setConfig(page, [["json_load"]]);
    await cell(page, "bot").waitFor();
  });

  test("a question in SQL is answered, follows the config, and shows its mistakes", async () => {
    const { page } = await open();
    await page.getByRole("tab", { name: "SQL" }).click();
    const query = page.getByRole("tabpanel").getByRole("textbox");
    await setText(query, "SELECT plan, COUNT(*) * 111 AS n FROM events GROUP BY 1 ");
    await query.press("ControlOrMeta+Enter");
    await cell(page, "222").waitFor();
    await setConfig(page, [["json_load"]]);
    await cell(page, "111").waitFor();
    await setText(query, "SELECT NO_SUCH(plan) FROM events ");
    await button(page, "Ask").click();
    expect(await page.getByRole("alert").textContent()).toContain("NO_SUCH");
  });

  test("an answer from a sample says so, and the whole file can be asked", async () => {
    const files = { a: lines(Array.from({ length: 12_345 }, (_, n) => ({ n }))) };
    const { page } = await openPlayground({ files, args: ["a"] });
    await page.getByRole("tab", { name: "SQL" }).click();
    await button(page, "Ask").click();
    await page.getByText("1 row, from only the first 10,000 records").waitFor();
    await button(page, "Ask the whole file").click();
    await page.getByText("1 row, from the whole file").waitFor();
    expect(await cell(page, "12345").count()).toBe(1);
  });

  test("an answer names the column that stood for __time", async () => {
    const files = { a: lines([{ sent: { at: 1710406800 } }]), config: [["json_load"]] };
    const { page } = await openPlayground({ files, args: ["a", "-c", "config"] });
    await page.getByRole("tab", { name: "SQL" }).click();
    await setText(page.getByRole("tabpanel").getByRole("textbox"), "SELECT __time FROM events ");
    await button(page, "Ask").click();
    await page.getByText("1 row, from the whole file, with sent.at as __time").waitFor();
    expect(await cell(page, "2024-03-14T09:00:00.000Z").count()).toBe(1);
  });

  test("the table says how many columns it had no room for", async () => {
    const wide = Object.fromEntries(Array.from({ length: 5002 }, (_, n) => [`c${n}`, n]));
    const files = { a: lines([wide]), config: [["json_load"]] };
    const { page } = await openPlayground({ files, args: ["a", "-c", "config"] });
    expect(await page.getByText("are not shown").textContent()).toBe("3 more columns are not shown");
  });

  test("the summary says how many events it had no room for", async () => {
    const files = {
      a: lines([{ n: Array.from({ length: 50_002 }, (_, n) => n) }]),
      config: [["json_load"], ["explode", { column: "n" }]],
    };
    const { page } = await openPlayground({ files, args: ["a", "-c", "config"] });
    await page.getByRole("tab", { name: "Columns" }).click();
    expect(await page.getByText("the first of").textContent()).toContain("in 50,000 events, the first of 50,002");
  });

  test("the keyboard alone goes from the config to a record's steps, and back", async () => {
    const { page } = await open();
    for (const key of ["Alt+Shift+Digit2", "ArrowDown"]) await page.keyboard.press(key, { delay: 100 });
    await page.keyboard.press("Enter");
    const record = page.getByRole("region", { name: "Record" });
    await record.getByText("rename").waitFor();
    await page.keyboard.press("Escape");
    await record.waitFor({ state: "detached" });
    await page.keyboard.press("Alt+Shift+Digit1");
    expect(await configBox(page).evaluate((box) => box === document.activeElement)).toBe(true);
  });

  test("it follows the system's dark colours, and remembers another choice", async () => {
    const { page } = await open({ colorScheme: "dark" });
    const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await red()).toBeLessThan(64);
    await button(page, "Light or dark").click();
    await page.reload();
    await cell(page, "eve").waitFor();
    expect(await red()).toBeGreaterThan(192);
  });

  test("when the command has ended, the table stays and the page says why it is stale", async () => {
    const { page, stop } = await open({ allowErrors: /ERR_CONNECTION_REFUSED/ });
    await stop();
    await setConfig(page, [["json_load"]]);
    expect(await page.getByRole("alert").textContent()).toContain("does not answer");
    expect(await page.getByText("Stale").count()).toBe(1);
    expect(await cell(page, "eve").count()).toBe(1);
  });
});
