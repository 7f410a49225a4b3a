import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { button, lines } from "./shell.ts";

const START = Date.parse("2024-03-14T09:00:00Z");

async function openColumns(text) {
  const files = { "in.ndjson": text, config: '[["json_load"]]' };
  const { page } = await openPlayground({ files, args: ["in.ndjson", "-c", "config"] });
  await page.getByRole("tab", { name: "Columns" }).click();
  await page.getByRole("table", { name: "Columns" }).waitFor();
  return page;
}

const rowOf = (page, name) => page.getByRole("row").filter({ has: button(page, `Menu of ${name}`) });

describe.skipIf(!has("chromium"))("the columns", () => {
  test("show their types, nulls, ranges and values, and the events over time", async () => {
    const events = Array.from({ length: 40 }, (_, n) => ({
      time: new Date(n === 0 ? 0 : START + n * 60_000).toISOString(),
      user: { sent_at: START / 1000 + n * 3600, plan: n < 30 ? "<b>free</b>" : null },
      status: n < 4 ? "-" : 200 + (n % 4),
    }));
    const page = await openColumns(lines(events).replace(/^\{/gm, (_, at) => `{"id":${2n ** 62n + BigInt(at + 1)},`));

    expect(await rowOf(page, "id").textContent()).toContain("4611686018427387905");
    expect(await rowOf(page, "status").textContent()).toContain("int 90%string 10%");
    const plan = await rowOf(page, "user.plan").getByRole("cell").allTextContents();
    expect(plan).toEqual(["string ", "25%", "1", "<b>free</b>", "<b>free</b> 30"]);
    const histogram = await rowOf(page, "user.sent_at").getByRole("img").getAttribute("aria-label");
    expect(histogram).toContain("1710406800 to 1710420840: 4 values");
    await button(rowOf(page, "status"), "More values").click();
    await button(page, "- 4").waitFor();

    const chart = page.getByRole("region", { name: "Events over time" });
    await chart.getByText("Not shown: 1 event much earlier").waitFor();
    await chart.getByRole("slider").hover();
    await chart.getByText("14 Mar 2024, 09:20 to 09:21 UTC: 1 event").waitFor();
    await chart.getByRole("slider").press("End");
    await chart.getByRole("slider").press("ArrowLeft");
    await chart.getByText("14 Mar 2024, 09:38 to 09:39 UTC: 1 event").waitFor();
    await chart.getByLabel("Time column").selectOption("user.sent_at");
    await chart.getByText("per hour").waitFor();

    const pick = async (opener, name) => {
      await button(page, opener).click();
      await page.getByRole("menuitem", { name }).click();
    };
    await pick("Menu of time", "Drop column");
    await pick("<b>free</b> 30", "Keep only rows with this value");
    await page.getByText("in 30 events").waitFor();
    await pick("Menu of user.sent_at", "Drop column");
    await page.getByText("No column holds times.").waitFor();
    await pick("<b>free</b> 30", "Drop rows with this value");
    await page.getByText("No events to describe").waitFor();
  });

  test("are drawn as they are scrolled to, and narrowed by name", async () => {
    const wide = Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`c${n}`, { inner: n }]));
    const page = await openColumns(lines([wide]));
    await page.getByText("2,000 columns in 1 event").waitFor();
    const drawn = await page.getByRole("rowheader").count();
    expect(drawn).toBeLessThan(200);
    await page.getByRole("rowheader").last().scrollIntoViewIfNeeded();
    await page.getByRole("rowheader").nth(drawn).waitFor({ state: "attached" });

    await page.getByRole("searchbox", { name: "Find a column" }).fill("C999");
    await page.getByText("2 of 2,000 columns").waitFor();
    expect(await page.getByRole("rowheader").allTextContents()).toEqual(["c999", "c999.inner"]);
    await page.getByRole("searchbox", { name: "Find a column" }).fill("zz");
    await page.getByText("No column has that in its name").waitFor();
  });
});
