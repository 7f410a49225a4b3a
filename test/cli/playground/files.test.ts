import { chmodSync, existsSync, lstatSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { withCase } from "../../../cli/playground/files/cases.ts";
import { stemOf } from "../../../cli/playground/files/names.ts";
import { replaceText } from "../../../cli/playground/files/text-file.ts";
import { startPlayground } from "../../support/playground.ts";
import { eventsIn, workspace } from "../command.ts";

const input = "named";
const config = '[["json_load"]]';
const EVENTS = '{"n":1}\n{"n":1}\nbroken\n{"n":9007199254740993}\n';

const start = (files = {}, ...args) =>
  startPlayground({ files: { "events.json": EVENTS, ...files }, args: ["events.json", ...args] });

describe("opening", () => {
  test("a draft gets a name that nothing has, and is written only when it is saved", async () => {
    const p = await start({ "events.config": "theirs", "events-2.config.cases": "theirs" });
    const opened = await p.call("open", { input });
    expect(opened).toMatchObject({ path: "events-3.config", onDisk: null });
    expect(opened.text.trimEnd()).toBe(p.shell("eventmill init events.json").stdout.trimEnd());
    const dropped = await p.upload("events.csv", "a,b\n1,2\n");
    expect(await p.call("open", { input: dropped.id })).toMatchObject({
      path: "events-4.config",
      text: expect.stringContaining("csv_load"),
    });
    expect(p.list()).toEqual(["events-2.config.cases", "events.config", "events.json"]);

    await p.call("save", { input, text: config, base: null });
    expect(await p.call("open", { input })).toEqual({
      path: "events-3.config",
      text: config,
      onDisk: config,
      notes: [],
    });
    expect((await p.call("draft", { input })).text).toBe(opened.text);
  });

  test("each sample opens with its own config, unsaved, and gives events", async () => {
    const p = await startPlayground();
    const { inputs, reference } = await p.call("session");
    expect(reference.map(({ name }) => name)).toContain("json_load");
    expect(inputs.map(({ kind }) => kind)).toEqual(Array(5).fill("sample"));
    for (const { id, name, bytes } of inputs) {
      const folder = `examples/${id.replace("sample-", "")}`;
      const { text, onDisk } = await p.call("open", { input: id });
      expect([text, onDisk, bytes]).toEqual([
        readFileSync(`${folder}/config`, "utf8"),
        null,
        statSync(`${folder}/${name}`).size,
      ]);
      const { result } = await p.call("preview", { input: id, config: text, records: 100 });
      expect(result.counts.written).toBeGreaterThan(0);
    }
    expect(p.list()).toEqual([]);
  });

  test("-c is the config of every input, and may be new", async () => {
    const p = await start({}, "-c", "mine");
    expect(await p.call("open", { input })).toMatchObject({ path: "mine", onDisk: null });
    await p.call("save", { input, text: config, base: null });
    expect(await p.call("open", { input: "sample-guide" })).toMatchObject({ path: "mine", text: config });
  });

  test("a pipeline file with one pipeline is edited whole", async () => {
    const pipeline = `{"ingest": [{"name": "a", "data_transformations": ${config}}]}`;
    const p = await start({ pipeline }, "-c", "pipeline");
    expect((await p.call("open", { input })).text).toBe(pipeline);
    expect((await p.call("preview", { input, config: pipeline, records: 9 })).result.counts.written).toBe(2);
  });

  test("a file that init cannot read gets a minimal config, and init's message", async () => {
    const p = await start({ "events.json": "" });
    const { text, notes } = await p.call("open", { input });
    expect(notes).toHaveLength(1);
    expect(p.shell("eventmill init events.json").stderr.toLowerCase()).toContain(notes[0].toLowerCase());
    expect((await p.call("preview", { input, config: text, records: 9 })).problems).toEqual([]);
  });

  test.each([
    ["logs/events.json.gz", "events"],
    [".hidden.log", "hidden"],
    ["Bestellungen März (2).csv", "Bestellungen-März-2"],
    ["$*.csv", "events"],
    ["𝒳".repeat(99), "𝒳".repeat(48)],
  ])("what is saved for %s is named %s", (name, stem) => expect(stemOf(name)).toBe(stem));
});

describe("saving", () => {
  test("never overwrites what another editor did", async () => {
    const p = await start({}, "-c", "config");
    const save = (text, base) => p.call("save", { input, text, base });
    writeFileSync(p.path("config"), "theirs");
    expect(await save("mine", null)).toEqual({ status: "conflict", onDisk: "theirs" });
    expect(await save("mine", "older")).toEqual({ status: "conflict", onDisk: "theirs" });
    expect(await p.call("onDisk", { input })).toEqual({ text: "theirs" });

    const outcomes = await Promise.all(["a", "b", "c"].map((text) => save(text, "theirs")));
    expect(outcomes.map(({ status }) => status).sort()).toEqual(["conflict", "conflict", "saved"]);
    expect(p.read("config")).toBe("abc"[outcomes.findIndex(({ status }) => status === "saved")]);

    rmSync(p.path("config"));
    expect(await save("mine", "a")).toEqual({ status: "conflict", onDisk: null });
    expect(p.list()).toEqual(["events.json"]);
  });

  test("keeps a file that appeared after it looked for one", async () => {
    const { path } = workspace({ config: "theirs" });
    expect(await replaceText(path("config"), undefined, "mine")).toBe(false);
    expect(readFileSync(path("config"), "utf8")).toBe("theirs");
  });

  test("follows a link, and keeps the permissions, line ends and encoding", async () => {
    const folder = workspace({ "events.json": EVENTS, "real/config": "" });
    symlinkSync("real/config", folder.path("link"));
    chmodSync(folder.path("real/config"), 0o640);
    const p = await startPlayground({ folder, args: ["events.json", "-c", "link"] });
    const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
    for (const encode of [
      (text) => Buffer.from(text),
      (text) => Buffer.from(`\ufeff${text}`),
      (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
      (text) => utf16(text.replaceAll("\n", "\r\n")),
      (text) => utf16(text).swap16(),
    ]) {
      const [base, text] = ["# é\n[]\n", "# 😀\n[\n]\n"];
      writeFileSync(p.path("link"), encode(base));
      expect((await p.call("open", { input })).text).toBe(base);
      expect(await p.call("save", { input, text, base })).toEqual({ status: "saved", path: "link" });
      expect(readFileSync(p.path("real/config"))).toEqual(encode(text));
    }
    expect(lstatSync(p.path("link")).isSymbolicLink()).toBe(true);
    expect(statSync(p.path("link")).mode & 0o777).toBe(0o640);
  });

  test("says why it cannot", async () => {
    const p = await start({ "folder/config": config }, "-c", "folder/config");
    rmSync(p.path("folder"), { recursive: true });
    await expect(p.call("save", { input, text: config, base: null })).rejects.toThrow("cannot write folder/config");
    await expect(p.call("run", { input, config, format: "csv" })).rejects.toThrow("write beside folder/config");
  });
});

describe("keeping a case", () => {
  const keep = (p, index) =>
    p.call("keepCase", { input, config, records: 9, record: { index, line: index + 1 }, name: `it's "${index}"` });

  test("adds one that its command passes, and keeps what was there", async () => {
    const p = await start({ "my config": config }, "-c", "my config", "--no-dedupe");
    expect(await keep(p, 0)).toMatchObject({ path: "my config.cases", cases: 1 });
    writeFileSync(p.path("my config.cases"), `# Mine\n${p.read("my config.cases")}`);
    const kept = await Promise.all([keep(p, 2), keep(p, 3)]);
    expect(kept.map(({ cases }) => cases).sort()).toEqual([2, 3]);
    expect(p.read("my config.cases")).toMatch(/^# Mine\n/);
    expect(p.shell(kept[0].command).stdout).toContain("3 cases: 3 passed");
  });

  test("refuses a broken file", async () => {
    const p = await start({ config }, "-c", "config");
    for (const broken of ['[{"input": ', '{"input": "a"}', '[{"inptu": "a"}]']) {
      writeFileSync(p.path("config.cases"), broken);
      await expect(keep(p, 0)).rejects.toThrow(/config\.cases has a fault\.\n.*config\.cases:1/);
      expect(p.read("config.cases")).toBe(broken);
    }
  });

  test.each([
    ["[]", "[\n  NEW\n]"],
    ["[ # none, yet\n]\n", "[ # none, yet\n  NEW\n]\n"],
    ["[OLD]", "[OLD,\n  NEW\n]"],
    ["[\n  OLD, # a\n]\n# ]\n", "[\n  OLD, # a\n  NEW,\n]\n# ]\n"],
    ["[\r\n  OLD # a, b\r\n]\r\n", "[\r\n  OLD, # a, b\r\n  NEW\r\n]\r\n"],
  ])("%j becomes %j", (before, after) => {
    const spelled = (text) => text.replace("OLD", "{'input': ']'}");
    expect(withCase(spelled(before), "NEW")).toBe(spelled(after));
  });
});

describe("running the whole file", () => {
  const pathsOf = ({ files }) => files.map(({ path }) => path);

  test("saves beside the config, and replaces only its own files", async () => {
    const p = await start({ "out/config": config, "out/events.clean.ndjson": "theirs" }, "-c", "out/config");
    const run = (format, text = config) => p.call("run", { input, config: text, format });
    expect(await run(undefined)).toMatchObject({ counts: { written: 2, duplicates: 1, rejected: 1 }, files: [] });

    const names = ["out/events-2.clean.ndjson", "out/events-2.rejects.ndjson"];
    const { files } = await run("ndjson");
    expect(files).toEqual(
      names.map((path, at) => ({ path, bytes: p.read(path).length, holds: ["events", "rejects"][at] })),
    );
    expect(JSON.parse(p.read(names[1])).raw).toBe("broken");

    expect(pathsOf(await run("ndjson", '[["head", {"sample_size": 1}], ["json_load"]]'))).toEqual([names[0]]);
    expect(eventsIn(p.read(names[0]))).toEqual([{ n: 1 }]);
    expect(existsSync(p.path(names[1]))).toBe(false);

    writeFileSync(p.path(names[0]), "edited");
    expect(pathsOf(await run("ndjson"))[0]).toBe("out/events-3.clean.ndjson");
    const other = await p.upload("events.json", "{}\n");
    expect(pathsOf(await p.call("run", { input: other.id, config, format: "ndjson" }))).toEqual([
      "out/events-4.clean.ndjson",
    ]);
    expect([p.read("out/events.clean.ndjson"), p.read(names[0])]).toEqual(["theirs", "edited"]);
  });

  test("never replaces the input", async () => {
    const p = await startPlayground({ files: { "a.clean.ndjson": "{}\n" }, args: ["a.clean.ndjson"] });
    expect(pathsOf(await p.call("run", { input, config, format: "ndjson" }))).toEqual(["a-2.clean.ndjson"]);
  });

  test("leaves nothing when it fails or is cancelled", async () => {
    const p = await start({}, "--limit", "snippetMs=600000");
    await expect(
      p.call("run", { input, config: '[["json_load"], ["add_file_date", {"column": "d"}]]', format: "csv" }),
    ).rejects.toThrow("date");
    expect(p.list()).toEqual(["events.json"]);

    const cancel = new AbortController();
    const endless = '[["json_load"], ["code_snippet", {"language": "javascript", "code": "for (;;);"}]]';
    p.send("run", { input, config: endless, format: "csv" }, cancel.signal).catch(() => {});
    await vi.waitUntil(() => p.list().length > 1, { timeout: 20_000 });
    cancel.abort();
    await vi.waitUntil(() => p.list().length === 1, { timeout: 20_000 });
    expect((await p.call("run", { input, config })).counts.written).toBe(2);
  });
});
