import { afterAll, describe, expect, test } from "vitest";
import { ConfigError, checkConfig, compile, runPipeline } from "../../../api/index.ts";
import { ANY_PYTHON, collect, INTERPRETERS, markIf, snippet, stepTable } from "./support.ts";

const onBad = (code) => snippet(`if line['bad']:\n  ${code.replaceAll("\n", "\n  ")}`);
const INPUT = ['{"bad":0,"n":1}', '{"bad":1}', '{"bad":0,"n":2}'];
const limits = { snippetMs: 500, recordBytes: 10_000 };

const FAULTS = [
  [onBad("line['half'] = 1\nline['gone']"), "snippet_error", "KeyError: 'gone' (line 3 of the code: line['gone'])"],
  [onBad("def f():\n  return 1 / 0\nf()"), "snippet_error", "ZeroDivisionError: division by zero (line 3 "],
  [onBad("raise SystemExit(4)"), "snippet_error", "SystemExit: 4"],
  [onBad("def f(): f()\nf()"), "snippet_error", "RecursionError"],
  [onBad("line['s'] = {1}"), "snippet_result", 'column "s" is not JSON: TypeError: Object of type set'],
  [onBad("line['f'] = [float('nan')]"), "snippet_result", 'column "f" is not JSON'],
  [onBad("line['self'] = line"), "snippet_result", "Circular reference"],
  [onBad("line[(1, 2)] = 1"), "snippet_result", "a column's name is not JSON"],
  [onBad("line = [line]"), "snippet_result", "line is of type list"],
  [onBad("del line"), "snippet_result", "line was deleted"],
  [onBad("for _ in range(300): line['d'] = [line.get('d')]"), "snippet_result", "limits.depth"],
  [onBad("line['s'] = 'é' * 6000"), "record_too_large", "limits.recordBytes"],
  [markIf("line['bad'] and line['gone']"), "snippet_error", "KeyError: 'gone'"],
  [markIf("line['bad'] and sum(range(10 ** 15))"), "snippet_timeout", "500 ms"],
  [onBad("import os\nos._exit(3)"), "snippet_crash", "exit code 3"],
];

// Each of these costs a restart, which takes Pyodide seconds.
const MORE_FAULTS = [
  [onBad("while True:\n  try:\n    while True: pass\n  except BaseException: pass"), "snippet_timeout", "500 ms"],
  [onBad("import re\nre.match('(a+)+$', 'a' * 60 + '!')"), "snippet_timeout", "limits.snippetMs"],
  [onBad("import time\ntime.sleep(3600)"), "snippet_timeout", "500 ms"],
  [onBad("import os\nos.kill(os.getpid(), 9)"), "snippet_crash", "Python crashed on this record (killed by SIGKILL)"],
];

const SLOW = snippet("time.sleep(0.1)", { import_list: ["time"] });
const LOOP = onBad("while True: pass");

describe.each(INTERPRETERS)("$name", ({ python }) => {
  const faults = python ? [...FAULTS, ...MORE_FAULTS] : FAULTS;
  const table = stepTable([...faults.map(([step]) => step), SLOW, LOOP], { python });
  afterAll(table.close);

  test.each(faults)("%j rejects one record", async (step, code, message) => {
    expect(await table.run(step, INPUT, { limits })).toMatchObject({
      output: [INPUT[0], INPUT[2]],
      rejects: [{ line: 2, raw: INPUT[1], code, message: expect.stringContaining(message) }],
    });
  });

  test("a slow batch is no record's fault", async () => {
    const lines = Array(15).fill("{}");
    expect(await table.run(SLOW, lines, { limits: { snippetMs: 700 } })).toMatchObject({ output: lines, rejects: [] });
  });

  test("an aborted run gives up its endless loop, and the next run is served", async () => {
    await table.run(SLOW, ["{}"]);
    const options = { signal: AbortSignal.timeout(200), limits: { snippetMs: 3_600_000 } };
    await expect(table.run(LOOP, INPUT, options)).rejects.toThrow(/abort/i);
    expect((await table.run(SLOW, ["{}"])).output).toEqual(["{}"]);
  });

  test("every config error is listed, with the code's own line, before input is read", async () => {
    const config = [
      ["json_load"],
      snippet("x = 1\nif x\n  pass"),
      snippet("pass", { import_list: ["re", "urlparse"] }),
      snippet("x = 1\ndef f():\n  import no_such_module"),
      snippet("from re import no_such_name"),
      snippet("print 'old'"),
      markIf("x = 1"),
    ];
    const source = { name: "unread", open: () => expect.unreachable() };
    const error = await runPipeline(config, source, { python })
      .toArray()
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConfigError);
    const has = (text) => expect.stringContaining(text);
    expect(error.diagnostics).toMatchObject([
      { code: "snippet_syntax", path: [1, 1, "code"], message: has("(line 2 of the code: if x)") },
      { code: "unknown_module", path: [2, 1, "import_list", 1], message: has('use "urllib.parse"') },
      { code: "unknown_module", message: has("(line 3 of the code: import no_such_module)") },
      { code: "unknown_module", message: has("no_such_name") },
      { code: "snippet_syntax", message: has("Missing parentheses") },
      { code: "snippet_syntax", step: "bool_eval" },
    ]);
  });
});

test("several guilty records in one batch are each found", async () => {
  const compiled = compile([["json_load"], onBad("import os\nwhile line['bad'] == 1: pass\nos._exit(1)")], {
    python: ANY_PYTHON,
  });
  const lines = [1, 0, 2, 0, 1, 0, 2].map((bad, index) => `{"bad":${bad},"i":${index}}`);
  const { output, rejects } = await collect(compiled, lines, { limits });
  await compiled.close();
  expect(output).toEqual([lines[1], lines[3], lines[5]]);
  expect(rejects.map(({ line, code }) => `${line} ${code}`)).toEqual([
    "1 snippet_timeout",
    "3 snippet_crash",
    "5 snippet_timeout",
    "7 snippet_crash",
  ]);
});

test("checkConfig includes Python's errors", async () => {
  const diagnostics = await checkConfig([["json_load"], snippet("(")], { python: ANY_PYTHON });
  expect(diagnostics).toMatchObject([{ code: "snippet_syntax" }]);
});

test.each(["no-such-python", "false", "echo"])("python: %j is a clear error", async (python) => {
  const run = runPipeline([["json_load"], snippet("pass")], "{}\n", { python });
  await expect(run.toArray()).rejects.toThrow(new RegExp(`"${python}" did not start.*python option`));
});

describe.each(["python", "javascript"])("allowCode: false and %s", (language) => {
  const nested = (condition, then) => ["if_then_otherwise", { condition, then }];
  const has = ["contains", { column: "a" }];
  test.each([
    [snippet("1", { language })],
    [nested(has, [nested(has, [snippet("1", { language })])])],
    [nested(["or_", { conditions: [has, ["not_", { condition: ["bool_eval", { code: "1", language }] }]] }], [])],
  ])("refuses %j", (step) => {
    expect(() => compile([["json_load"], step], { allowCode: false })).toThrow(/allowCode/);
  });
});
