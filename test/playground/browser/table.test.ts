import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { MARKUP, openEvents, soon, textsOf } from "./events.ts";

const activeOf = (widget) =>
  widget.evaluate((it) => document.getElementById(it.getAttribute("aria-activedescendant")).textContent);
const scrollOf = (grid) => grid.evaluate(({ scrollTop, scrollLeft }) => [scrollTop, scrollLeft]);
const clipboardOf = (page) => page.evaluate(() => navigator.clipboard.readText());
const cell = (grid, name) => grid.getByRole("gridcell", { name, exact: true });
const header = (grid, name) => grid.getByRole("columnheader", { name, exact: true });
const widthOf = async (locator) => (await locator.boundingBox()).width;

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

describe.runIf(has("chromium"))("the table", () => {
  test("shows and copies values as they were written, and markup as text", async () => {
    const values = ["12345678901234567890123", "5.0", '"5"', "null", '""', '"a\\n\\u202eb"', JSON.stringify(MARKUP)];
    const { page, grid } = await openEvents([...values.map((json) => `{"__proto__":${json}}`), '{"<b>k</b>":1}']);
    expect(await textsOf(grid.getByRole("columnheader"))).toEqual([
      "Line",
      "__proto__",
      "<b>k</b>",
      "__ia__unique__token__",
    ]);
    const column = grid.getByRole("gridcell").and(page.locator("[aria-colindex='2']"));
    expect(await textsOf(column)).toEqual([...values.slice(0, 5), "a\\n\\u202eb", MARKUP, ""]);
    expect(await column.last().getByRole("img", { name: "missing" }).count()).toBe(1);
    expect(await grid.locator("img, script, b").count()).toBe(0);

    await grid.focus();
    await press(page, "ArrowRight", "ControlOrMeta+c");
    await soon(() => clipboardOf(page)).toBe(values[0]);
    await press(page, ...Array(5).fill("ArrowDown"), "ControlOrMeta+c");
    await soon(() => clipboardOf(page)).toBe("a\n\u202eb");
  });

  test("draws only what is in view, moves by key, and keeps its place through an edit", async () => {
    const eventOf = (row) => Object.fromEntries(Array.from({ length: 60 }, (_, at) => [`c${at}`, `${row}/${at}`]));
    const { page, grid } = await openEvents(Array.from({ length: 2000 }, (_, row) => JSON.stringify(eventOf(row))));
    expect(await grid.getAttribute("aria-rowcount")).toBe("2001");
    expect(await grid.getByRole("gridcell").count()).toBeLessThan(1000);

    await grid.focus();
    await press(page, "ControlOrMeta+End", "ArrowLeft", "ArrowUp");
    await soon(() => activeOf(grid)).toBe("1998/59");
    const [frame, line, name] = await Promise.all(
      [grid, grid.getByRole("rowheader", { name: "1999" }), header(grid, "c59")].map((it) => it.boundingBox()),
    );
    expect([line.x, name.y]).toEqual([frame.x, frame.y]);

    const fitted = await widthOf(header(grid, "c59"));
    await page.mouse.move(name.x + name.width - 3, name.y + 10);
    await page.mouse.down();
    await page.mouse.move(name.x + name.width + 47, name.y + 10);
    await page.mouse.up();
    await press(page, "Shift+ArrowRight");
    await soon(() => widthOf(header(grid, "c59"))).toBe(fitted + 74);

    const place = await scrollOf(grid);
    await page.getByRole("textbox", { name: "Config" }).focus();
    await press(page, "ControlOrMeta+a", "Backspace");
    await page.keyboard.insertText(
      '[["json_load"], ["regex_replace", {"column": "c59", "regex": "/", "repl_string": "-"}]]',
    );
    await soon(() => activeOf(grid)).toBe("1998-59");
    expect(await scrollOf(grid)).toEqual(place);
    expect(await widthOf(header(grid, "c59"))).toBe(fitted + 74);

    await grid.focus();
    await press(page, "Enter");
    await page.getByRole("heading", { name: "Line 1,999" }).waitFor();
    const bottomOf = (locator) => locator.boundingBox().then(({ y, height }) => y + height);
    const picked = grid.getByRole("row", { selected: true });
    await soon(async () => (await bottomOf(grid)) - (await bottomOf(picked))).toBeGreaterThanOrEqual(0);

    await press(page, "ControlOrMeta+Home", "ArrowUp", "ArrowRight", "Enter");
    await page.getByRole("menu", { name: /c0/ }).waitFor();
    await press(page, "Escape", "ArrowDown");
    await soon(() => activeOf(grid)).toBe("0/0");
  });

  test("opens nested and long values, and gives a member its menu", async () => {
    const user = `{"z":1.50,"geo":{"city":"Oslo"},"html":${JSON.stringify(MARKUP)},"ids":[${[...Array(250).keys()]}]}`;
    const { page, grid } = await openEvents([`{"user":${user},"note":"${"word ".repeat(20_000)}","n":7}`]);
    const popover = page.getByRole("dialog");
    const tree = page.getByRole("tree", { name: "user" });

    await grid.getByRole("gridcell", { name: /^\{"z":1.50/ }).click();
    expect(await textsOf(tree.getByRole("treeitem"))).toEqual([
      "z: 1.50",
      'geo: {"city":"Oslo"}',
      `html: ${MARKUP}`,
      expect.stringMatching(/^ids: \[0,1,2/),
    ]);
    await press(page, "End", "ArrowRight", "End");
    await soon(() => activeOf(tree)).toBe("Show 100 of 150 more");
    await press(page, "Enter");
    await soon(() => activeOf(tree)).toBe("100: 100");
    await press(page, "Escape", "ArrowRight", "Space");
    await popover.getByText("Only the first 10,000 characters are shown.").waitFor();
    await popover.getByRole("button", { name: "Copy" }).click();
    await soon(async () => (await clipboardOf(page)).length).toBe(100_000);
    await press(page, "Escape");

    await cell(grid, "7").click({ button: "right" });
    await page.getByRole("menuitem", { name: "Keep only rows with this value" }).waitFor();
    await press(page, "Escape", "Home", "ArrowRight", "Space", "ArrowDown", "ArrowRight");
    await tree.getByRole("button", { name: "Menu of city" }).click();
    await page.getByRole("menuitem", { name: "Drop column" }).click();
    await grid.getByRole("gridcell", { name: /"geo":\{\}/ }).waitFor();
    expect(await popover.count()).toBe(0);
  });
});
