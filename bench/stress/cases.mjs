// Each case has `sizes`, and `run(size, folder)`, which throws on a wrong result and may return a note.
// `prepare(size, folder)` writes its files beforehand, in another process.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { files, runPipeline } from "eventmill";
import { archives } from "./archives.mjs";
import { avro } from "./avro.mjs";
import { checkCounts, drain, fileCase, ladder, survives } from "./checks.mjs";
import { code } from "./code.mjs";
import { hostile } from "./hostile.mjs";
import { gzippedNewlines, joined, lines, range, repeated } from "./inputs.mjs";
import { logs } from "./logs.mjs";
import { writers } from "./writers.mjs";
import { xlsx } from "./xlsx.mjs";

const GB = 1e9;
const JSON_LOAD = [["json_load"]];
const CSV_LOAD = [["csv_load"]];
const [FIRST, LAST] = ['{"n":"first"}\n', '{"n":"last"}\n'];
const RESHAPE = [["flatten_dict"], ["lowercase"], ["add_label", { column: "from", label: "stress" }]];

const event = (n) => `{"n":${n},"user":"customer number ${n}","geo":{"city":"Lima"},"note":"${"x".repeat(100)}"}`;

function newlineBomb(load, header, first, last) {
  return {
    sizes: ladder(10 * GB),
    prepare: (size, folder) => writeFileSync(join(folder, "in.gz"), gzippedNewlines(header + first, size, last)),
    run: (_size, folder) => survives([["gunzip"], ...load], files(folder), []),
  };
}

function liveMegabytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

const limits = {
  "limit: a long JSON line": {
    sizes: [GB],
    run: (size) =>
      survives(JSON_LOAD, joined(FIRST, '{"s":"', repeated("x", size), '"}\n', LAST), ["record_too_large"]),
  },
  "limit: a long CSV line": {
    sizes: [GB],
    run: (size) => survives(CSV_LOAD, joined("n\nfirst\n", repeated("x,", size), "\nlast\n"), ["record_too_large"]),
  },
  "limit: a long item of a JSON array": {
    sizes: [GB],
    run(size) {
      const input = joined("[", FIRST, ',{"s":"', repeated("x", size), '"},', LAST, "]");
      return survives([["unpack_json_array"], ...JSON_LOAD], input, ["record_too_large"]);
    },
  },
  "limit: an unclosed quote, then rows": {
    sizes: [GB],
    run(size) {
      const input = joined('n,s\nfirst,x\nbad,"x\n', repeated(`row,${"x".repeat(95)}\n`, size), "last,x\n");
      return survives(CSV_LOAD, input, ["unclosed_quote"], { emitted: 3, duplicates: size / 100 - 1 });
    },
  },
  "limit: nesting": {
    sizes: [100_000],
    run: (size) => survives(JSON_LOAD, `${FIRST}{"a":${"[".repeat(size)}${"]".repeat(size)}}\n${LAST}`, ["too_deep"]),
  },
  "limit: a catastrophic regex": {
    sizes: [64],
    run(size) {
      const config = [...JSON_LOAD, ["regex_replace", { column: "s", regex: "^(a+)+$", repl_string: "" }]];
      return survives(config, `${FIRST}{"s":"${"a".repeat(size)}!"}\n${LAST}`, ["regex_timeout"]);
    },
  },
  "limit: gzipped newlines, json_load": newlineBomb(JSON_LOAD, "", FIRST, LAST),
  "limit: gzipped newlines, csv_load": newlineBomb(CSV_LOAD, "n\n", "first\n", "last\n"),
};

function hostileCase({ steps = [], lines: make, code, asObjects }) {
  return fileCase({
    config: [...JSON_LOAD, ...steps],
    content: () => `${FIRST}${make().join("\n")}\n${LAST}`,
    expected: () => (code ? { emitted: 2, rejects: [code] } : {}),
    asObjects,
  });
}

const records = {
  ...Object.fromEntries(Object.entries(hostile).map(([name, record]) => [`record: ${name}`, hostileCase(record)])),
  "record: six regex timeouts, and an abort": {
    sizes: [6],
    async run(size) {
      const config = [...JSON_LOAD, ["regex_replace", { column: "s", regex: "^(a+)+$", repl_string: "" }]];
      const input = lines(size, (n) => `{"n":${n},"s":"${"a".repeat(64)}!"}`);
      const run = runPipeline(config, input, { onReject() {}, signal: AbortSignal.timeout(500) });
      await assert.rejects(run.toArray(), { name: "TimeoutError" });
    },
  },
  "record: sample after json_dump": {
    sizes: [3_000_000],
    run(size) {
      const config = [...JSON_LOAD, ["json_dump"], ["sample", { sample_size: 15_000 }]];
      return drain(config, lines(size, event), { emitted: 15_000 });
    },
  },
};

const ladders = {
  "ladder: records": {
    sizes: ladder(5_000_000),
    run: (size) => drain([...JSON_LOAD, ...RESHAPE], lines(size, event), { emitted: size }),
  },
  "ladder: record bytes, 20 records": {
    sizes: ladder(15_000_000),
    run(size) {
      const input = lines(20, (n) => `{"n":${n},"s":"${"x".repeat(size)}"}`);
      return drain([...JSON_LOAD, ...RESHAPE], input, { emitted: 20 });
    },
  },
  "ladder: lines in a quoted field, 20 records": {
    sizes: ladder(1_000_000),
    run(size) {
      const input = lines(20, (n) => `${n},"${"a line\n".repeat(size)}"`);
      return drain(CSV_LOAD, joined("n,s\n", input), { emitted: 20 });
    },
  },
  "ladder: JSON columns, 1,000 records": {
    sizes: ladder(10_000),
    run(size) {
      const members = range(size).map((n) => `"Column ${n}":${n}`);
      const rest = members.join();
      const input = lines(1000, (n) => `{"n":${n},${rest}}`);
      return drain([...JSON_LOAD, ...RESHAPE], input, { emitted: 1000 });
    },
  },
  "ladder: CSV columns, 1,000 objects": {
    sizes: ladder(10_000),
    async run(size) {
      const cells = range(size - 1).join();
      const header = range(size).map((n) => `column ${n}`);
      const rows = lines(1000, (n) => `${n},${cells}`);
      const run = runPipeline(CSV_LOAD, joined(`${header}\n`, rows));
      for await (const row of run) assert.equal(row[header.at(-1)], `${size - 2}`);
      checkCounts(run, { emitted: 1000 });
    },
  },
  "ladder: distinct column names": {
    sizes: ladder(2_000_000),
    async run(size) {
      const input = lines(size, (n) => `{"key ${n}":{"a":${n}}}`);
      let n = 0;
      for await (const batch of runPipeline([...JSON_LOAD, ...RESHAPE], input).batches())
        for (const row of batch) assert.equal(row[`key ${n}.a`], n++);
      assert.equal(n, size);
    },
  },
  "ladder: distinct dedupe keys": {
    sizes: ladder(20_000_000),
    run: (size) => drain([["csv_load", { primary_header: ["n"] }]], lines(size, String), { emitted: size }),
  },
  "ladder: JSON rejects": {
    sizes: ladder(2_000_000),
    run: (size) => drain(JSON_LOAD, repeated('{"n":oops\n', 10 * size), { rejected: size }),
  },
  "ladder: CSV rows with a stray quote": {
    sizes: ladder(2_000_000),
    run: (size) => drain(CSV_LOAD, joined("a,b\n", repeated('x",1,"oop\n', 10 * size)), { rejected: size }),
  },
  "ladder: exploded events of one record": {
    sizes: ladder(5_000_000),
    run(size) {
      const config = [...JSON_LOAD, ["explode", { column: "a" }], ["explode", { column: "b" }]];
      return drain(config, JSON.stringify({ a: range(size / 100), b: range(100) }), { emitted: size });
    },
  },
  "ladder: items under a path, 10 records": {
    sizes: ladder(100_000),
    run(size) {
      const config = [
        ...JSON_LOAD,
        ["lowercase_value", { column: ["to", "*", "m"] }],
        ["cast", { columns: [{ column: ["to", "*", "n"], type: "int" }] }],
        [
          "omit",
          {
            columns: [
              ["to", "*", "x"],
              ["to", -1],
            ],
          },
        ],
        ["keep", { columns: ["n", ["to", "*", "m"]] }],
      ];
      const items = Array(size).fill('{"m":"É","n":"1","x":0}').join();
      return drain(
        config,
        lines(10, (n) => `{"n":${n},"to":[${items}]}`),
        { emitted: 10 },
      );
    },
  },
  "ladder: members beside 20 paths, 100 records": {
    sizes: ladder(10_000),
    run(size) {
      const columns = range(20).map((n) => ["o", `k${2 * n}`]);
      const config = [...JSON_LOAD, ["keep", { columns }], ["omit", { columns }]];
      const members = range(2 * size)
        .map((n) => `"k${n}":0`)
        .join();
      return drain(
        config,
        lines(100, (n) => `{"n":${n},"o":{${members}}}`),
        { emitted: 100 },
      );
    },
  },
  "ladder: distinct user agents": {
    sizes: ladder(100_000),
    run(size) {
      const input = lines(size, (n) => `{"ua":"Mozilla/5.0 (Linux; Android 13; SM-G${n}) Chrome/120.0.${n}.1 Mobile"}`);
      return drain([...JSON_LOAD, ["user_agent_parse", { column: "ua" }]], input, { emitted: size });
    },
  },
  "ladder: files": {
    sizes: ladder(10_000),
    prepare(size, folder) {
      for (const n of range(size)) writeFileSync(join(folder, `${n}.csv`), `n,kind\n${n},open\n${n},close\n`);
    },
    run: (size, folder) => drain(CSV_LOAD, files(folder), { emitted: 2 * size }),
  },
};

const consumers = {
  "consumer: slow, on an endless source": {
    sizes: [2000],
    async run(size) {
      const run = runPipeline(JSON_LOAD, lines(Infinity, event));
      let [taken, ahead] = [0, 0];
      for await (const { n } of run) {
        await sleep(1);
        taken += event(n).length + 1;
        ahead = Math.max(ahead, run.stats.bytesRead - taken);
        if (n === size) break;
      }
      assert.ok(ahead < 2 ** 20, `read ${ahead} bytes ahead`);
      return `at most ${Math.round(ahead / 1024)} KB read ahead`;
    },
  },
  "consumer: keeps 1 field of 1 event in 1,000": {
    sizes: [3_000_000],
    async run(size) {
      const before = liveMegabytes();
      const kept = [];
      const run = runPipeline(JSON_LOAD, lines(size, event), { dedupe: false });
      for await (const batch of run.batches()) for (const { n, user } of batch) if (n % 1000 === 0) kept.push(user);
      const [retained, read] = [liveMegabytes() - before, run.stats.bytesRead / 2 ** 20];
      assert.equal(kept.length, size / 1000);
      assert.ok(retained < read / 20, `${retained} MB retained`);
      return `${retained.toFixed(1)} MB retained of ${Math.round(read)} MB read`;
    },
  },
};

export const cases = {
  ...limits,
  ...records,
  ...ladders,
  ...consumers,
  ...archives,
  ...avro,
  ...xlsx,
  ...logs,
  ...code,
  ...writers,
};
