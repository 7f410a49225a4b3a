import { truncateSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { button, cell, configText, lines, setConfig } from "./shell.ts";

describe.runIf(has("chromium"))("opening a file in the playground", () => {
  test("a named file shows a drafted config and its events, and nothing is written", async () => {
    const { page, list } = await openPlayground({ files: { "a.csv": "id,city\n1,Oslo\n2,Lima\n" }, args: ["a.csv"] });
    await cell(page, "Lima").waitFor();
    await page.getByText("The whole file: 2 records").waitFor();
    expect(await configText(page)).toContain("csv_load");
    expect(list()).toEqual(["a.csv"]);
  });

  test("a large file is sampled, and the page says so", async () => {
    const events = lines(Array.from({ length: 10_001 }, (_, n) => ({ n })));
    const { page } = await openPlayground({ files: { "a.ndjson": events }, args: ["a.ndjson"] });
    await page.getByText("A sample: the first 10,000 records").waitFor();
    await page.getByLabel("Sample size").selectOption("1000");
    await page.getByText("A sample: the first 1,000 records").waitFor();
    expect(await button(page, "1,000 written").count()).toBe(1);
  });

  test("without a file it offers samples, each of which gives events", async () => {
    const { page, call } = await openPlayground();
    const { inputs } = await call("session");
    expect(inputs.length).toBeGreaterThan(2);
    for (const { name } of inputs) {
      await page.getByRole("region", { name: "Samples" }).getByText(name, { exact: true }).click();
      await page.getByRole("banner").getByText(name, { exact: true }).waitFor();
      await page.getByRole("grid", { name: "Written events" }).waitFor();
      await page.getByTitle("Open another file").click();
    }
  });

  test("a file that is dropped on the editor is opened, not pasted, and is still open after a reload", async () => {
    const { page } = await openPlayground({ files: { "a.csv": "id,city\n1,Oslo\n" }, args: ["a.csv"] });
    await cell(page, "Oslo").waitFor();
    const dataTransfer = await page.evaluateHandle(() => {
      const data = new DataTransfer();
      data.items.add(new File(['{"fruit": "quince"}\n'], "fruit.ndjson"));
      return data;
    });
    await page.locator(".cm-content").dispatchEvent("drop", { dataTransfer });
    await cell(page, "quince").waitFor();
    await page.reload();
    await cell(page, "quince").waitFor();
    expect(await configText(page)).not.toContain("quince");
  });

  test("a huge file gets a clear message, and the page goes on working", async () => {
    const { page, path, call } = await openPlayground({ files: { "huge.ndjson": "", "small.ndjson": '{"a": "b"}\n' } });
    truncateSync(path("huge.ndjson"), (await call("session")).maxUploadBytes + 1);
    await page.locator("input[type=file]").setInputFiles(path("huge.ndjson"));
    expect(await page.getByRole("alert").textContent()).toMatch(/huge.ndjson has .* command line/);
    await page.locator("input[type=file]").setInputFiles(path("small.ndjson"));
    await cell(page, "b").waitFor();
  });

  test("an empty file, and a config that is broken from the start, each say what is wrong", async () => {
    const { page } = await openPlayground({ files: { empty: "", config: "[[" }, args: ["empty", "-c", "config"] });
    await page.getByText("The config has an error").waitFor();
    await setConfig(page, [["json_load"]]);
    await page.getByText("No records were read").waitFor();
    expect(await page.getByRole("grid").count()).toBe(0);
  });
});
