import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { has } from "../../support/needs.ts";
import { openPlayground } from "../../support/playground.ts";
import { soon } from "./events.ts";
import { button, cell, configText, header, lines, setConfig } from "./shell.ts";

const FIRST = '[["json_load"]]';
const labelled = (column) => `[["json_load"], ["add_label", {"column": "${column}", "label": 1}]]`;
const [MINE, THEIRS] = [labelled("mine"), labelled("theirs")];

async function open(files = {}, args = [], allowErrors = undefined) {
  const opened = await openPlayground({
    allowErrors,
    files: { "a.ndjson": `${lines([{ user: "ada" }, { user: "eve" }])}oops\n`, config: FIRST, ...files },
    args: ["a.ndjson", "-c", "config", ...args],
  });
  await cell(opened.page, "eve").waitFor();
  return opened;
}

const comeBack = (page) => page.evaluate(() => dispatchEvent(new Event("focus")));

describe.runIf(has("chromium"))("saving from the playground", () => {
  test("a reload loses no edit, and the keys save it", async () => {
    const { page, read } = await open();
    await setConfig(page, MINE);
    await page.reload();
    await header(page, "mine").waitFor();
    expect(read("config")).toBe(FIRST);
    await page.keyboard.press("ControlOrMeta+s");
    await page.getByText("Saved config.").waitFor();
    expect(read("config")).toBe(MINE);
  });

  test("saving asks before it overwrites another editor's change, even after a reload", async () => {
    const { page, read, path } = await open();
    await setConfig(page, MINE);
    writeFileSync(path("config"), THEIRS);
    await page.reload();
    await page.getByText("config was changed elsewhere.").waitFor();
    await button(page, "Save config").click();
    expect(await page.getByRole("region", { name: "In the file" }).textContent()).toContain(THEIRS);
    await button(page, "Cancel").click();
    expect(read("config")).toBe(THEIRS);

    await button(page, "Save config").click();
    await page.getByRole("dialog").waitFor();
    writeFileSync(path("config"), labelled("later"));
    await button(page, "Overwrite the file").click();
    await page.getByRole("region", { name: "In the file" }).getByText("later").waitFor();
    expect(read("config")).toBe(labelled("later"));
    await button(page, "Overwrite the file").click();
    await page.getByText("Saved config.").waitFor();
    expect(read("config")).toBe(MINE);
  });

  test("another editor's change is loaded, unless there are edits; and loading it can be undone", async () => {
    const { page, path } = await open();
    writeFileSync(path("config"), THEIRS);
    await comeBack(page);
    await header(page, "theirs").waitFor();

    await setConfig(page, MINE);
    writeFileSync(path("config"), labelled("later"));
    await comeBack(page);
    await button(page, "Review").click();
    expect(await configText(page)).toBe(MINE);
    await button(page, "Load the file").click();
    await header(page, "later").waitFor();
    await button(page, "Undo edit").click();
    expect(await configText(page)).toBe(MINE);
  });

  test("the offer to discard one file's edits does not follow to another file", async () => {
    const { page } = await openPlayground({ files: { "a.ndjson": lines([{ user: "eve" }]) }, args: ["a.ndjson"] });
    await setConfig(page, MINE);
    // The offer would soon go by itself.
    await page.addInitScript(() => {
      const set = setTimeout;
      globalThis.setTimeout = (run, ms) => (ms >= 5000 ? 0 : set(run, ms));
    });
    await page.reload();
    await button(page, "Discard them").waitFor();
    await page.getByTitle("Open another file").click();
    await page.getByRole("button", { name: "access.log" }).click();
    await page.getByRole("heading", { name: "access.config" }).waitFor();
    expect(await button(page, "Discard them").count()).toBe(0);
  });

  test("the keys still save after a conflict has gone by itself", async () => {
    const { page, read, path } = await open();
    await setConfig(page, MINE);
    writeFileSync(path("config"), THEIRS);
    await button(page, "Save config").click();
    await page.getByRole("dialog").waitFor();
    writeFileSync(path("config"), FIRST);
    await comeBack(page);
    await page.getByRole("dialog").waitFor({ state: "detached" });
    await page.keyboard.press("ControlOrMeta+s");
    await page.getByText("Saved config.").waitFor();
    expect(read("config")).toBe(MINE);
  });

  test("a conflict in a long config shows the lines that differ", async () => {
    const padding = "# the same\n".repeat(80);
    const { page, path } = await open();
    await setConfig(page, padding + MINE);
    writeFileSync(path("config"), padding + THEIRS);
    await button(page, "Save config").click();
    const isInView = (mark) => mark.getBoundingClientRect().top < mark.parentElement.getBoundingClientRect().bottom;
    for (const name of ["In the file", "On this page"])
      await soon(() => page.getByRole("region", { name }).locator("mark").evaluate(isInView)).toBe(true);
  });

  test("edits that outlive the command can be copied, and are not left unasked", async () => {
    const { page, stop } = await open({}, [], /ERR_CONNECTION_REFUSED/);
    const asksToStay = () => page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
    await setConfig(page, MINE);
    await header(page, "mine").waitFor();
    expect(await asksToStay()).toBe(false);
    await stop();
    await comeBack(page);
    await button(page, "Copy the config").click();
    await page.getByText("Copied the config.").waitFor();
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(MINE);
    expect(await asksToStay()).toBe(true);
    await button(page, "Undo edit").click();
    expect(await asksToStay()).toBe(false);
  });

  test("a save that fails is not hidden behind the copied code", async () => {
    const { page, path } = await open({}, [], /Failed to load resource/);
    await setConfig(page, MINE);
    await button(page, "Copy as code").click();
    rmSync(path("config"));
    mkdirSync(path("config"));
    await button(page, "Save it").click();
    await page.getByRole("dialog").waitFor({ state: "detached" });
    expect(await page.getByRole("alert").textContent()).toContain("config");
  });

  test("edits that the file already holds are no conflict", async () => {
    const { page, path } = await open();
    await setConfig(page, MINE);
    writeFileSync(path("config"), MINE);
    await page.reload();
    await header(page, "mine").waitFor();
    expect(await button(page, "Review").count()).toBe(0);
  });

  test("a kept record is a case that `eventmill test` passes, and fails once the config changes", async () => {
    const { page, shell, path } = await open();
    await setConfig(page, MINE);
    await header(page, "mine").waitFor();
    await cell(page, "eve").click();
    await button(page, "Keep as test case").click();
    await page.getByLabel("Name").fill("the second user");
    await page.keyboard.press("Enter");
    const command = await page.getByRole("region", { name: "Run the cases with" }).locator("pre").textContent();
    expect(shell(command)).toMatchObject({ status: 0, stdout: expect.stringContaining("the second user") });
    writeFileSync(path("config"), THEIRS);
    expect(shell(command).status).toBe(1);
  });

  test("the whole file is run, and the copied command gives the same events", async () => {
    const { page, read, shell } = await open();
    await button(page, "Run whole file").click();
    await page.getByLabel("Output").selectOption("ndjson");
    await button(page, "Run").click();
    await page.getByText("Read 3 records").waitFor();
    expect(read("a.rejects.ndjson")).toContain("oops");
    await page.keyboard.press("Escape");

    await button(page, "Copy as code").click();
    await page.getByRole("region", { name: "Command" }).getByRole("button", { name: "Copy" }).click();
    await button(page, "Copied").waitFor();
    const written = read("a.clean.ndjson");
    expect(written).toContain("eve");
    shell(`rm a.clean.ndjson && ${await page.evaluate(() => navigator.clipboard.readText())}`);
    expect(read("a.clean.ndjson")).toBe(written);
  });

  test.each([
    ["its button", (page) => button(page, "Cancel").click()],
    ["closing its dialog", (page) => page.keyboard.press("Escape")],
  ])("a run shows its progress; cancelled by %s, it says so and leaves nothing", async (_, cancel) => {
    const many = Array.from({ length: 100_000 }, (_, n) => ({ user: "eve", n }));
    const { page, list } = await open({ "a.ndjson": lines(many) }, ["--python", "python3"]);
    const code = "import time\nif line['n'] > 50000: time.sleep(1)";
    await setConfig(page, [["json_load"], ["code_snippet", { code }]]);
    await button(page, "Run whole file").click();
    await page.getByLabel("Output").selectOption("csv");
    await button(page, "Run").click();
    await page.getByText(/[1-9][\d,]* records, .* of /).waitFor();
    await cancel(page);
    await page.getByText("The run was cancelled").waitFor();
    await expect.poll(list, { timeout: 30_000 }).toEqual(["a.ndjson", "config"]);
  });
});
