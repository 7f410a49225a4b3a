// log_load and multiline.
import { readFileSync } from "node:fs";
import { runPipeline } from "eventmill";
import { SAMPLES } from "../../test/fixtures/logs/samples.mjs";
import { drain, fileCase, ladder } from "./checks.mjs";
import { lines, range } from "./inputs.mjs";

const MB = 1_000_000;
const TOO_LARGE = "record_too_large";
const TIME = "2024-03-14T09:30:01Z";
const SYSLOG = `<134>1 ${TIME} host app - - `;
const POSTGRESQL = "2024-03-14 09:30:01.000 UTC [7] LOG:  ";
const ACCESS = "192.0.2.1 - - [14/Mar/2024:09:30:01 +0100] ";
const FILLERS = [" ", "1", "a", '"', "\\", "[", ":", "@", "%", "=", ", ", '" "'];

const load = (format) => [["log_load", { format }]];
const names = (count, textOf) =>
  range(count)
    .map((n) => textOf(n.toString(36)))
    .join("");

/** An input that is one record. */
const oneRecord = (config, sizes, content, code) =>
  fileCase({
    config,
    sizes,
    content,
    expected: () => (code ? { emitted: 0, rejected: 1, rejects: [code] } : { emitted: 1 }),
  });

/** Puts a long run of each filler at each word of a sample's line, which finds a pattern that backtracks. */
function longFields([name, params]) {
  const run = async (size) => {
    const sample = readFileSync(new URL(`../../test/fixtures/logs/${name}.log`, import.meta.url), "utf8").trimEnd();
    const start = sample.lastIndexOf("\n") + 1;
    const places = [...sample.slice(start).matchAll(/^|(?<= ).|$/g)].slice(0, 16).map(({ index }) => start + index);
    function* input() {
      yield `${sample}\n`;
      for (const at of places)
        for (const filler of FILLERS)
          yield `${sample.slice(start, at)}${filler.repeat(size / filler.length)}${sample.slice(at)}\n`;
    }
    const onReject = ({ code, message }) => {
      if (code === "step_failed") throw new Error(message);
    };
    for await (const _event of runPipeline([["log_load", params]], input(), { onReject, onWarning() {} }));
  };
  return [`log: long fields, ${name}`, { sizes: ladder(50_000), run }];
}

const MULTILINE = [
  ["multiline", { start: "S" }],
  ["regex_load", { regex: "(?s)(?P<first>.).*" }],
];

export const logs = {
  ...Object.fromEntries(Object.entries(SAMPLES).map(longFields)),
  "log: access lines": {
    sizes: ladder(MB),
    run: (size) =>
      drain(
        load("nginx_access"),
        lines(size, (n) => `${ACCESS}"GET /${n} HTTP/1.1" 200 1 "-" "-"`),
        { emitted: size },
      ),
  },
  "log: logfmt, new keys in every line": {
    sizes: ladder(500_000),
    run: (size) =>
      drain(
        load("logfmt"),
        lines(size, (n) => `key${n}=1`),
        { emitted: size },
      ),
  },
  "log: w3c, new fields for every line": {
    sizes: ladder(50_000),
    run: (size) =>
      drain(
        load("w3c"),
        lines(size, (n) => `#Fields: a f${n}\n1 ${n}`),
        { emitted: size },
      ),
  },
  "log: a field of escapes": oneRecord(
    load("nginx_access"),
    ladder(3.5 * MB),
    (size) => `${ACCESS}"GET / HTTP/1.1" 200 1 "-" "${"\\x41".repeat(size)}"`,
  ),
  "log: cloudfront, a field of escapes": oneRecord(
    load("cloudfront"),
    ladder(5 * MB),
    (size) => `#Fields: cs-uri-query\n${"%41".repeat(size)}`,
  ),
  "log: logfmt, one key over and over": oneRecord(load("logfmt"), [4 * MB], (size) => "a=1 ".repeat(size), TOO_LARGE),
  "log: logfmt, keys": oneRecord(load("logfmt"), ladder(400_000), (size) => names(size, (name) => `k${name}=1 `)),
  "log: w3c, a header of millions": oneRecord(
    load("w3c"),
    [7 * MB],
    (size) => `#Fields:${" a".repeat(size)}\n1\n`,
    "no_match",
  ),
  "log: w3c, a line of millions": oneRecord(load("w3c"), [5 * MB], (size) => `#Fields: a b\n1${" 22".repeat(size)}\n`),
  "log: VPC flow, a header of millions": fileCase({
    config: load("aws_vpc_flow"),
    content: () => `version srcaddr${" a".repeat(7 * MB)}\n1\n`,
    expected: () => ({ emitted: 0, rejects: ["no_match"] }),
  }),
  "log: syslog, elements": oneRecord(
    load("syslog"),
    [2 * MB],
    (size) => SYSLOG + names(size, (name) => `[k${name}]`),
    TOO_LARGE,
  ),
  "log: syslog, one parameter over and over": oneRecord(
    load("syslog"),
    ladder(3 * MB),
    (size) => `${SYSLOG}[a${' b=""'.repeat(size)}]`,
  ),
  "log: syslog, a long tag": oneRecord(
    load("syslog"),
    ladder(15 * MB),
    (size) => `Mar 14 09:30:01 host ${"a:".repeat(size / 2)}`,
  ),
  "log: postgresql, lines of one message": oneRecord(
    load("postgresql"),
    ladder(5 * MB),
    (size) => `${POSTGRESQL}a${"\n\tb".repeat(size)}`,
  ),
  "log: postgresql, a long severity": oneRecord(
    load("postgresql"),
    ladder(5 * MB),
    (size) => POSTGRESQL.replace("LOG", "错".repeat(size)),
    "no_match",
  ),
  "log: cri, pieces": oneRecord(load("cri"), ladder(500_000), (size) => `${TIME} stdout P x\n`.repeat(size)),
  "log: cri, carriage returns": oneRecord(
    load("cri"),
    ladder(5 * MB),
    (size) => `${TIME} stdout F ${"x\r".repeat(size)}x\n`,
  ),
  "log: docker, pieces": oneRecord(load("docker"), ladder(250_000), (size) =>
    `{"log":"x","stream":"stdout","time":"${TIME}"}\n`.repeat(size),
  ),
  "log: docker, 5 million objects": oneRecord(
    load("docker"),
    [5 * MB],
    (size) => `{"log":"x\\n","stream":"stdout","time":"${TIME}","attrs":[${"{},".repeat(size)}0]}\n`,
    TOO_LARGE,
  ),
  "multiline: lines of one record": oneRecord(MULTILINE, ladder(7 * MB), (size) => `S${"\nx".repeat(size)}`),
  "multiline: blank lines within a record": oneRecord(MULTILINE, ladder(15 * MB), (size) => `S${"\n".repeat(size)}x`),
  "multiline: a record that never ends": oneRecord(
    MULTILINE,
    ladder(2 * MB),
    (size) => `S${`\n${"x".repeat(99)}`.repeat(size)}`,
    TOO_LARGE,
  ),
};
