// What every object store must do, beyond what ../storage.test.ts asks of any storage. Faults come from a proxy.
import { randomBytes } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { S3Client } from "@aws-sdk/client-s3";
import { describe, expect, test } from "vitest";
import { runPipeline } from "../../../api/index.ts";
import { ingest } from "../../../jobs/index.ts";
import { ABORT_TIMES } from "../../../jobs/storage/grace.ts";
import { openFolder } from "../../../jobs/storage/index.ts";
import { RETRY_TIMES } from "../../../jobs/storage/objects/retries.ts";
import { events, LOAD, numbersIn, range, start, until, workspace } from "../support.ts";
import { all, bucketIn, hurry, namesIn, STORES } from "./stores.ts";

const MIB = 2 ** 20;
const isWrite = ({ method }) => method === "PUT" || method === "POST";
const folderIn = ({ url, options }) => openFolder({ location: `${url}/out`, options });
const bytesAt = async (location) => buffer((await all(location))[0].open());

async function publish(folder, bytes, options) {
  const file = folder.create("a", { temp: "", replace: false, mediaType: "text/csv", async confirm() {}, ...options });
  for (let at = 0; at < bytes.length; at += MIB) await file.write(bytes.subarray(at, at + MIB));
  return file.finish();
}

describe.each(STORES.filter(({ isThere }) => isThere))("$name", (store) => {
  /** Sends the first 20,000 bytes of each download, and leaves the rest to `end`. */
  const partly = (end) => async (request, forward, response) => {
    const reply = await forward();
    if (!store.isDownload(request) || reply.body.length <= 20_000) return reply;
    response.writeHead(reply.status, reply.headers).write(reply.body.subarray(0, 20_000), () => end(response));
  };
  const cut = (response) => response.socket.end();

  describe("inputs", () => {
    test("a URL names a folder, an object, or the start of keys", async () => {
      const bucket = await bucketIn(store);
      const odd = "logs/a b+c%20é?#&<'=.json";
      for (const key of ["logs/dir/", "logs/_SUCCESS"]) await bucket.put(key, "");
      for (const key of [odd, "logs/b.json", "logs-old/c.json"]) await bucket.put(key, key);
      expect(await namesIn(bucket.at("logs"))).toEqual([odd, "logs/b.json"]);
      expect(`${await bytesAt(bucket.at(odd))}`).toBe(odd);
      expect(await namesIn(bucket.at("logs-*"))).toEqual(["logs-old/c.json"]);
      expect([await namesIn(bucket.at("none/")), await namesIn(bucket.at("logs/dir"))]).toEqual([[], []]);
      for (const key of ["log", "none*"])
        await expect(namesIn(bucket.at(key))).rejects.toMatchObject({ code: "source_not_found" });
      const elsewhere = store.locate(`${bucket.url}-none/x`, bucket.options[store.option]);
      await expect(namesIn(elsewhere)).rejects.toMatchObject({
        code: store.code,
        message: expect.stringMatching(/HTTP 404/),
      });
    });

    test("an exact key needs no permission to list, and a folder does", async () => {
      const bucket = await bucketIn(store, (request, forward) => (store.isListing(request) ? store.denied : forward()));
      await bucket.put("in/a.json", "x");
      expect(`${await bytesAt(bucket.at("in/a.json"))}`).toBe("x");
      for (const key of ["in", "in/", "in/a*"]) await expect(namesIn(bucket.at(key))).rejects.toThrow(/HTTP 403/);
    });

    test("a key and a date reach the steps, and a source shows no credentials", async () => {
      const bucket = await bucketIn(store);
      await bucket.put("in/a b.json", events(0, 1));
      await bucket.put("in/empty.json", "");
      const config = [...LOAD, ["add_filename", { column: "file" }], ["add_file_date", { column: "date" }]];
      const [{ file, date }] = await runPipeline(config, bucket.at("in")).toArray();
      expect([file, Math.abs(Date.parse(date) - Date.now()) < 600_000]).toEqual(["in/a b.json", true]);
      expect(inspect([bucket.at("in"), await all(bucket.at("in"))], { depth: 9 })).not.toContain("127.0.0.1");
    });

    test.each([undefined, "gzip"])("a body that is cut is picked up, as stored (encoding: %s)", async (encoding) => {
      hurry();
      const [bucket, bytes] = [await bucketIn(store, partly(cut)), gzipSync(randomBytes(110_000))];
      await bucket.put("a", bytes, encoding);
      expect((await bytesAt(bucket.at("a"))).equals(bytes)).toBe(true);
    });

    test("a body that stalls is picked up, and its connection closed", async () => {
      hurry({ read: { stallMs: 300 } });
      const stalled = [];
      const bucket = await bucketIn(
        store,
        partly((response) => stalled.push(response)),
      );
      const bytes = randomBytes(50_000);
      await bucket.put("a", bytes);
      expect((await bytesAt(bucket.at("a"))).equals(bytes)).toBe(true);
      expect(stalled.length).toBeGreaterThan(1);
      await until(() => stalled.every(({ destroyed }) => destroyed));
    });

    test("a read is never picked up in another version", async () => {
      const replace = (response) => bucket.put("out/a", randomBytes(50_000)).then(() => cut(response));
      const bucket = await bucketIn(store, partly(replace));
      await bucket.put("out/a", randomBytes(50_000));
      await expect(bytesAt(bucket.at("out/a"))).rejects.toMatchObject({ code: "source_changed" });
      await expect(buffer(folderIn(bucket).read("a"))).rejects.toThrow(/HTTP 412/);
    });

    test("a read that brings nothing fails, and names the object", async () => {
      hurry();
      const bucket = await bucketIn(store, async (request, forward, response) => {
        const reply = await forward();
        if (!store.isDownload(request)) return reply;
        response.writeHead(reply.status, reply.headers).flushHeaders();
        cut(response);
      });
      await bucket.put("a", "some bytes");
      const error = await bytesAt(bucket.at("a")).catch((thrown) => thrown);
      expect([error.code, error.message]).toEqual([store.code, expect.stringContaining(`${bucket.url}/a: `)]);
    });
  });

  describe("outputs", () => {
    test.each([1, 16 * MIB, 16 * MIB + 1])("a file of %i bytes has its content and its type", async (size) => {
      const [bucket, bytes] = [await bucketIn(store), randomBytes(size)];
      expect(await publish(folderIn(bucket), bytes)).toBe(true);
      expect([(await bucket.get("out/a")).equals(bytes), await bucket.typeOf("out/a")]).toEqual([true, "text/csv"]);
    });

    test("large files that race for a name are never mixed", async () => {
      const bucket = await bucketIn(store);
      const contents = [1, 2, 3].map((fill) => Buffer.alloc(9 * MIB, fill));
      const outcomes = await Promise.all(contents.map((bytes) => publish(folderIn(bucket), bytes)));
      expect(outcomes.filter(Boolean)).toHaveLength(1);
      expect((await bucket.get("out/a")).equals(contents[outcomes.indexOf(true)])).toBe(true);
    });

    test.each([
      [1, true],
      [1, false],
      [9 * MIB, true],
      [9 * MIB, false],
    ])("a writer of %i bytes leaves what was written after it confirmed (replacing: %s)", async (size, isThere) => {
      const bucket = await bucketIn(store);
      if (isThere) await bucket.put("out/a", "earlier");
      const confirm = () => bucket.put("out/a", "later");
      expect(await publish(folderIn(bucket), Buffer.alloc(size), { replace: true, confirm })).toBe(false);
      expect(`${await bucket.get("out/a")}`).toBe("later");
    });

    test("a folder's placeholder is none of its files", async () => {
      const bucket = await bucketIn(store);
      for (const key of ["out/", "out/k=1/j=2/"]) await bucket.put(key, "");
      expect([await all(folderIn(bucket).list("")), await all(folderIn(bucket).listPartitioned())]).toEqual([[], []]);
    });
  });

  describe("jobs", () => {
    const wide = (count) => events(0, count).replaceAll("}", `,"pad":"${"x".repeat(10_000)}"}`);

    /** Ingests a small input and one whose output has parts, with `fault` for the first try of each request. */
    async function expectClean(fault, options) {
      hurry();
      const failed = new Set();
      const bucket = await bucketIn(store, (request, forward, response) => {
        const name = [request.method, request.url, request.headers["content-range"]].join();
        return failed.has(name) ? forward() : failed.add(name) && fault(request, forward, response);
      });
      await bucket.put("in/a.json", wide(900));
      await bucket.put("in/b.json", `${events(900, 910)}bad\n`);
      const job = { ...workspace().job, input: `${bucket.url}/in`, output: `${bucket.url}/out`, ...bucket.options };
      expect(await ingest({ ...job, ...options })).toMatchObject({ done: 2, failed: [] });
      expect(numbersIn(await bucket.lines("out/"))).toEqual(range(0, 910));
      expect([(await bucket.keys("out/_rejects/")).length, await bucket.keys("out/_tmp/")]).toEqual([1, []]);
    }

    test("throttling is waited out", () => expectClean(() => store.throttled));

    const BAD_GATEWAY = { status: 502, headers: { "content-type": "text/html" }, body: "<html><hr>Bad Gateway</html>" };

    test("a proxy's error page is waited out", () => expectClean(() => BAD_GATEWAY));

    test("a watch outlasts a proxy's errors at its start, and a single run or a refusal does not", async () => {
      hurry();
      let fault = BAD_GATEWAY;
      const bucket = await bucketIn(store, (_, forward) => fault ?? forward());
      const w = workspace();
      w.write("in/a.json", events(0, 3));
      const job = { ...w.job, output: `${bucket.url}/out`, ...bucket.options };
      if (store.option === "s3") job.s3 = { client: new S3Client({ ...job.s3, forcePathStyle: true, maxAttempts: 1 }) };
      const failure = (status) => ({ code: store.code, message: expect.stringContaining(`HTTP ${status}`) });
      await expect(ingest(job)).rejects.toMatchObject(failure(502));
      fault = store.denied;
      await expect(ingest({ ...job, every: "1s" })).rejects.toMatchObject(failure(403));
      fault = BAD_GATEWAY;
      const [stop, warnings] = [new AbortController(), []];
      const onWarning = (warning) => {
        warnings.push(warning);
        fault = undefined;
      };
      const watch = { every: "1s", signal: stop.signal, onWarning, onInput: () => stop.abort() };
      expect(await ingest({ ...job, ...watch })).toMatchObject({ done: 1, failed: [] });
      expect(warnings).toMatchObject([failure(502)]);
    });

    async function stall(forward, response) {
      const { status, headers, body } = await forward();
      response.writeHead(status, headers).write(body.subarray(0, 1));
    }

    const WAITS = [
      ["a listing", store.isListing, {}],
      ["a watch's first listing", store.isListing, { every: "1h" }],
      ["a read", (request) => store.isDownload(request) && request.url.includes("a.json"), {}],
      ["a staged copy", (request) => isWrite(request) && request.url.includes("_tmp"), {}],
      ["an output", (request) => isWrite(request) && request.url.includes(".ndjson"), {}],
      ["its own folder of rejects", (request) => isWrite(request) && request.url.includes("bad"), {}],
    ];

    test.each([
      ...WAITS.map(([what, ...rest]) => [`${what} that is throttled`, ...rest, () => store.throttled]),
      ...WAITS.map(([what, ...rest]) => [`${what} that is not answered`, ...rest, () => undefined]),
      ["a body that stalls", WAITS[2][1], {}, stall],
    ])("an abort ends the wait for %s, and the next run goes on", async (_, isHeld, options, hold) => {
      hurry();
      // Longer than a test may take.
      RETRY_TIMES.firstPauseMs = 600_000;
      ABORT_TIMES.graceMs = 200;
      const [stop, reason] = [new AbortController(), new Error("stopped")];
      let isBusy = true;
      const bucket = await bucketIn(store, (request, forward, response) => {
        if (!isBusy || !isHeld(request)) return forward();
        setTimeout(() => stop.abort(reason), 50);
        return hold(forward, response);
      });
      await bucket.put("in/a.json", `${events(0, 3)}!\n`);
      const [input, output, rejects] = ["in", "out", "bad"].map((name) => `${bucket.url}/${name}`);
      const job = { ...workspace().job, input, output, rejects, ...bucket.options };
      const outcome = await ingest({ ...job, ...options, signal: stop.signal }).catch((error) => error);
      expect(outcome).toEqual(options.every ? expect.objectContaining({ done: 0, failed: [] }) : reason);
      isBusy = false;
      expect(await ingest(job)).toMatchObject({ done: 1, failed: [] });
      expect(numbersIn(await bucket.lines("out/"))).toEqual([0, 1, 2]);
    });

    test("odd characters in the keys of inputs, outputs and partitions are kept", async () => {
      const bucket = await bucketIn(store);
      const names = [" a ", "a+b", "a b", "a%2Fb", "a%", "a%25", "a#b?c", "é😀", "e\u0301", "007", "a&amp;b"];
      for (const [n, k] of names.entries()) await bucket.put(`i +%#é/${k}`, `${JSON.stringify({ n, k })}\n`);
      const places = { input: bucket.at("i +%#é"), output: bucket.at("o +%20#é") };
      const job = { ...workspace().job, ...places, partitionBy: "k" };
      for (const redo of [false, true]) {
        expect(await ingest({ ...job, redo })).toMatchObject({ done: names.length, failed: [] });
        expect(numbersIn(await bucket.lines("o +%20#é/"))).toEqual(range(0, names.length));
      }
      expect(await ingest(job)).toMatchObject({ done: 0, skipped: names.length });
    });

    test.each([true, false])("an answer that is lost doubles nothing (dedupe: %s)", (dedupe) =>
      expectClean((_, forward, response) => forward().then(() => void response.destroy()), { dedupe }),
    );

    test("a large output whose upload the store drops is written again", async () => {
      hurry();
      let commits = 0;
      // The first commit is that of the staged copy.
      const step = (request, forward) => (store.isCommit(request) && ++commits === 2 ? store.dropped : forward());
      const [bucket, w] = [await bucketIn(store, step), workspace()];
      w.write("in/a.json", wide(900));
      expect(await ingest({ ...w.job, output: bucket.at("out") })).toMatchObject({ done: 1, failed: [] });
      expect([commits, numbersIn(await bucket.lines("out/"))]).toEqual([3, range(0, 900)]);
    });

    test("an output that is refused fails its input, and the next run mends that", async () => {
      let isRefusing = true;
      const refuses = (request) => isRefusing && isWrite(request) && request.url.includes(".ndjson");
      const [bucket, w] = [
        await bucketIn(store, (request, forward) => (refuses(request) ? store.denied : forward())),
        workspace(),
      ];
      w.write("in/a.json", events(0, 3));
      const job = { ...w.job, output: bucket.at("out") };
      expect((await ingest(job)).failed).toMatchObject([{ error: { code: store.code } }]);
      isRefusing = false;
      expect(await ingest(job)).toMatchObject({ done: 1, failed: [] });
      expect(numbersIn(await bucket.lines("out/"))).toEqual([0, 1, 2]);
    });

    test("the command ingests on threads, keeps rejects apart, replays them, and starts again", async () => {
      const [bucket, w] = [await bucketIn(store), workspace()];
      const run = async (...args) => {
        const { code, stdout, stderr } = await start([...args, "--state", "state"], w.root, bucket.env).ended;
        expect(code, stderr).toBe(0);
        return stdout;
      };
      w.write("config", JSON.stringify([["decompress"], ...LOAD]));
      w.write("mended", JSON.stringify([["regex_replace_line", { regex: "^!", repl_string: "" }], ...LOAD]));
      await bucket.put("a.json", gzipSync(events(0, 5)), "gzip");
      await bucket.put("b.json", `${events(3, 8)}!${events(8, 9)}`);
      // The input is the whole bucket, with the job's own files in it.
      const places = ["-i", bucket.url, "-o", `${bucket.url}/out`, "--rejects", `${bucket.url}/bad`];
      await run("ingest", "-c", "config", ...places, "--concurrency", "2");
      expect([numbersIn(await bucket.lines("out/")), (await bucket.keys("bad/")).length]).toEqual([range(0, 8), 1]);
      await run("replay", "-c", "mended");
      expect(numbersIn(await bucket.lines("out/"))).toEqual(range(0, 9));
      expect(await run("status")).toContain(`done     ${bucket.url}/b.json`);
      await run("ingest", "-c", "config", ...places, "--redo", "--format", "csv", "--partition-by", "n");
      expect((await bucket.keys("out/")).map((key) => key.split("/")[1])).toEqual(range(0, 8).map((n) => `n=${n}`));
    });
  });
});
