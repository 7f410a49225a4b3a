// What the tests of the table and of the record's drawer share.
import { expect } from "vitest";
import { openPlayground } from "../../support/playground.ts";

export const MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>";

/** The playground on some lines of input and a config, once its table is drawn. */
export async function openEvents(lines, steps = [["json_load"]]) {
  const files = { "events.ndjson": `${lines.join("\n")}\n`, "config.json": JSON.stringify(steps) };
  const { page } = await openPlayground({ files, args: ["events.ndjson", "-c", "config.json"] });
  const grid = page.getByRole("grid");
  await grid.waitFor();
  return { page, grid };
}

/** An `expect` that waits for the page. */
export const soon = (read) => expect.poll(read, { timeout: 30_000 });

/** The texts of some elements, each on one line. */
export const textsOf = async (locator) => (await locator.allInnerTexts()).map((it) => it.replace(/\s+/g, " ").trim());
