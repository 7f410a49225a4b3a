import { expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { cell, configText, header, lines, setConfig } from "./shell.ts";

const labelled = (column) => `[["json_load"], ["add_label", {"column": "${column}", "label": 1}]]`;

test.runIf(has("chromium"))("two tabs keep their own edits, and neither saves over the other unasked", async () => {
  const files = { "a.ndjson": lines([{ user: "ada" }]), config: '[["json_load"]]' };
  const { page: first, url, read } = await openPlayground({ files, args: ["a.ndjson", "-c", "config"] });
  const second = await first.context().newPage();
  await second.goto(url);
  const tabs = Object.entries({ first, second });
  for (const [, page] of tabs) await cell(page, "ada").waitFor();
  for (const [name, page] of tabs) await setConfig(page, labelled(name));
  for (const [name, page] of tabs) {
    await header(page, name).waitFor();
    await page.reload();
    await header(page, name).waitFor();
  }

  await first.keyboard.press("ControlOrMeta+s");
  await first.getByText("Saved config.").waitFor();
  await second.keyboard.press("ControlOrMeta+s");
  await second.getByRole("dialog").waitFor();
  expect(read("config")).toBe(labelled("first"));
  await second.keyboard.press("Escape");
  expect(await configText(second)).toBe(labelled("second"));
});
