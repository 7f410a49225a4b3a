import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { MARKUP, openEvents, soon, textsOf } from "./events.ts";

const panelOf = (page) => page.getByRole("region", { name: "What the steps did" });
const panelText = async (page) => (await textsOf(panelOf(page))).join();
const pickLine = (page, name) => page.getByRole("rowheader", { name, exact: true }).click();
const showList = (page, name) => page.getByRole("navigation", { name: "Counts" }).getByRole("button", { name }).click();
const castToInt = (column) => ["cast", { columns: { [column]: "int" }, on_error: "reject" }];

describe.runIf(has("chromium"))("a record's drawer", () => {
  test("tells what each step did", async () => {
    const line = `{id:"12345678901234567890","kind":"pay","user":{"age":5.0},"n":"x","html":${JSON.stringify(MARKUP)}}`;
    const { page } = await openEvents(
      [line],
      [
        ["regex_replace_line", { regex: "id:", repl_string: '"id":' }],
        ["json_load"],
        ["cast", { columns: { id: "int", n: "int", absent: "int" } }],
        [
          "if_then_otherwise",
          {
            condition: ["starts", { column: "kind", prefix: "p" }],
            then: [["rename", { column: "html", new_name: "<i>" }]],
          },
        ],
        ["keep_duplicates"],
      ],
    );
    await pickLine(page, "1");
    const panel = panelOf(page);
    const steps = panel.getByRole("list", { name: "Steps" }).locator("> li");
    await soon(() => textsOf(steps)).toEqual([
      expect.stringMatching(/^1 regex_replace_line rewrote \{id:.* → \{"id":/),
      "2 json_load added 6 columns id, kind, user, n, html, __ia__unique__token__",
      expect.stringMatching(/^3 cast read n x missing absent changed id "(\d{20})" → \1 warning .*"x"/),
      "4 if_then_otherwise read kind pay took then",
      `4.then.1 rename added <i> ${MARKUP} removed html ${MARKUP}`,
      "5 keep_duplicates no change",
    ]);
    expect(await panelText(page)).toContain(`Written after 6 steps 1 warning Record ${line}`);
    expect(await panel.locator("img, script, i").count()).toBe(0);

    await panel.getByRole("button", { name: /^6 columns/ }).click();
    await panel.getByRole("button", { name: '{"age":5.0}', exact: true }).click();
    await page.getByRole("treeitem", { name: "age: 5.0" }).waitFor();
    await page.keyboard.press("Escape");
    await panel.getByRole("button", { name: "3 cast" }).click();
    await page.getByRole("columnheader", { name: "html" }).waitFor();
  });

  test("says why a record was not written, and leads to a duplicate's original", async () => {
    const bad = JSON.stringify({ n: MARKUP });
    const { page, grid } = await openEvents(['{"n":1}', '{"n":1}', bad], [["json_load"], castToInt("n")]);
    await showList(page, "1 rejected");
    await soon(() => textsOf(grid.getByRole("columnheader"))).toEqual(["Line", "Step", "Reason", "text"]);
    const [step, reason, text] = await textsOf(grid.getByRole("gridcell"));
    expect([step, text]).toEqual(["2 cast", bad]);
    await pickLine(page, "3");
    await soon(() => panelText(page)).toMatch(/^Rejected by step 2 cast \w+ /);
    expect(await panelText(page)).toContain(`${reason} Record ${bad}`);
    expect(await page.locator("img, body script:not([src])").count()).toBe(0);

    await showList(page, "1 duplicate");
    await pickLine(page, "2");
    await panelOf(page).getByRole("button", { name: "line 1" }).click();
    await soon(() => panelText(page)).toMatch(/^Written after 2 steps/);
  });

  test("lists exploded events, with the picked one open", async () => {
    const { page } = await openEvents(
      ['{"n":["1","x","3"]}'],
      [["json_load"], ["explode", { column: "n" }], castToInt("n")],
    );
    await pickLine(page, "1·3");
    const children = panelOf(page).getByRole("list", { name: "Exploded events" }).locator("> li");
    await soon(() => textsOf(children)).toEqual([
      "Event 1 Written",
      "Event 2 Rejected",
      expect.stringMatching(/^Event 3 Written 2 explode .* 3 cast changed n "3" → 3 /),
    ]);
    expect(await panelText(page)).toMatch(/^Exploded into 3 events by step 2 explode Event 3 Written/);
    await children.getByRole("button", { name: "Event 2" }).click();
    await soon(() => textsOf(children.nth(1))).toEqual([
      expect.stringMatching(/^Event 2 Rejected by step 3 cast .*"x"/),
    ]);
  });
});
