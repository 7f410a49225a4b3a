import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { ndjson } from "../../support/run.ts";

const EVENTS = ndjson([{ ip: "203.0.113.9", user: { id: 7 }, from: "mail" }]);
const CONFIG = '[\n  ["json_load"],  # one a line\n  # ["omit", {"columns": ["ip"]}],\n]\n';
const PATIENCE = { timeout: 20_000 };

async function openEditor(config = CONFIG) {
  const opened = await openPlayground({
    files: { "events.ndjson": EVENTS, config },
    args: ["events.ndjson", "-c", "config"],
  });
  const { page } = opened;
  const editor = page.getByRole("textbox", { name: "Config" });
  const column = (name) => page.getByRole("columnheader", { name });
  await column("from").waitFor();
  const text = async (of = editor) => (await of.locator(".cm-line").allTextContents()).join("\n");
  const choose = async (typed, label) => {
    await page.keyboard.type(typed);
    const list = page.locator(".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled)");
    await list
      .getByRole("option")
      .filter({ has: page.getByText(label, { exact: true }) })
      .click();
  };
  const goToEndOfLine = async (number) => {
    await editor.press("ControlOrMeta+Home");
    for (let line = 1; line < number; line++) await page.keyboard.press("ArrowDown");
    await page.keyboard.press("End");
  };
  return { ...opened, editor, column, text, choose, goToEndOfLine };
}

describe.runIf(has("chromium"))("the playground's editors", () => {
  test("complete a step and its columns, show its docs, and let Tab leave", async () => {
    const { page, editor, column, text, choose, goToEndOfLine } = await openEditor();
    await goToEndOfLine(3);
    await page.keyboard.press("Enter");
    await choose('["ren', "rename");
    await choose("uid", "user.id");
    await page.keyboard.press("Tab");
    await page.keyboard.type("id");
    await page.getByRole("article", { name: "Docs of rename" }).waitFor();
    await page.keyboard.press("Tab");
    expect(await text()).toContain('\n  ["rename", {"column": ["user", "id"], "new_name": "id"}]\n]');
    await column(/^id/).waitFor();

    await page.keyboard.press("Tab");
    expect(await editor.evaluate((element) => element === document.activeElement)).toBe(false);
    await editor.getByText('"new_name"').hover();
    await page.locator(".cm-tooltip-hover").getByText("column, required").waitFor();
  });

  test("turn a step on, mark a problem in place, and keep a file's line breaks", async () => {
    const windows = (text) => text.replaceAll("\n", "\r\n");
    const { page, editor, column, read, goToEndOfLine } = await openEditor(windows(CONFIG));
    await goToEndOfLine(3);
    await page.keyboard.press("ControlOrMeta+/");
    await column(/^ip/).waitFor({ state: "detached" });
    await page.keyboard.press("ControlOrMeta+s");
    await expect.poll(() => read("config"), PATIENCE).toBe(windows(CONFIG.replace("# [", "[")));

    await page.keyboard.type(' ["qqq"],');
    const marked = async () => (await editor.locator(".cm-lintRange-error").allTextContents()).join("");
    await expect.poll(marked, PATIENCE).toBe('"qqq"');
    await editor.getByText('"qqq"').hover();
    await page.locator(".cm-tooltip-lint").getByText(/qqq/).waitFor();
  });

  test("leave a config that is typed out in full as it was typed", async () => {
    const { page, editor, text, choose } = await openEditor();
    const typed = String.raw`[['json_load'], ["add_label", {"column": "it's [", "label": r"\d\""}], `;
    await editor.press("ControlOrMeta+a");
    await page.keyboard.type("# it's (new\n");
    await page.keyboard.type(typed);
    await choose('["omi', "omit");
    await page.keyboard.type('ip"]}]]');
    expect(await text()).toBe(`# it's (new\n${typed}["omit", {"columns": ["ip"]}]]`);
  });

  test("take a step from a column's menu as one change", async () => {
    const { page, editor, column, text } = await openEditor();
    await column("from").click({ button: "right" });
    await page.getByRole("menuitem", { name: /^Drop/ }).click();
    await expect.poll(text, PATIENCE).toBe(CONFIG.replace("\n]", '\n  ["omit", {"columns": ["from"]}],\n]'));
    expect(await editor.evaluate((element) => element === document.activeElement)).toBe(false);
    await editor.press("ControlOrMeta+z");
    expect(await text()).toBe(CONFIG);
  });

  test("complete a query's functions and columns, and run it", async () => {
    const { page, text, choose } = await openEditor();
    await page.getByRole("tab", { name: "SQL" }).click();
    const query = page.getByRole("textbox", { name: "SQL query" });
    await query.press("ControlOrMeta+a");
    await choose("SELECT upp", "UPPER");
    await choose("fr", "from");
    await page.keyboard.type(") AS loud FROM events");
    expect(await text(query)).toBe('SELECT UPPER("from") AS loud FROM events');
    await page.keyboard.press("ControlOrMeta+Enter");
    await page.getByRole("gridcell", { name: /^MAIL/ }).waitFor();
  });
});
