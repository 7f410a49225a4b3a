import fc from "fast-check";
import { expect, test } from "vitest";
import { checkConfig } from "../../../../api/index.ts";
import { pairParser } from "../../../../src/lib/key-values.ts";
import { expectExplained, mutated } from "../../../support/damage.ts";
import { check } from "../../../support/property.ts";
import { inChunks } from "../../../support/run.ts";
import { checkForm, expectSameAsRows } from "../../step/kernel/same-as-rows.ts";
import { config, load, SAMPLES, sample } from "./support.ts";

const linesOf = (name) => sample(name).trimEnd().split(/\r?\n/);
const piece = fc.constantFrom("", ...' "\\-0:,.[]=#\té', " -", ' "x"', "1.", " : ", "\\x41", "00", "12345678901234567");

/** A sample's line, often with a few characters cut out or put in. */
const lineOf = (lines) =>
  fc
    .tuple(
      fc.constantFrom(...lines),
      fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 0, 1, 2, 999), piece), { maxLength: 2 }),
    )
    .map(([line, edits]) =>
      edits.reduce((text, [place, cut, put]) => {
        const at = place % (text.length + 1);
        return text.slice(0, at) + put + text.slice(at + cut);
      }, line),
    );
const textOf = (lines) =>
  fc.array(lineOf(lines), { minLength: 5, maxLength: 30, size: "max" }).map((all) => all.join("\n"));

test.each([
  ...["apache-access", "apache-common", "nginx-own", "nginx-json", "aws-alb", "aws-elb"].map((name) => [
    SAMPLES[name],
    [...Array(6).fill(linesOf(name)[name === "nginx-own" ? 2 : 0]), ...linesOf(name)],
  ]),
  [SAMPLES["aws-s3"], [linesOf("aws-s3")[0], `${linesOf("aws-s3")[0]} eu-west-1`]],
  [{ format: "nginx_access", pattern: "$upstream_status $request_time,$pid $http_a" }, ["200 0.5,7 a b", "- -1,0 é"]],
])("the kernel gives what rows give: %j", (params, lines) =>
  checkForm(fc.tuple(fc.constant(config(params)), textOf(lines)), 15),
);

test("the kernel takes no byte beyond ASCII for a digit of a time", () => {
  const lines = ["20é", "2026", "é26"].map((year) => `25/Dec/${year}:19:56:30 +0100|200\n`);
  return expectSameAsRows(config({ format: "nginx_access", pattern: "$time_local|$status" }), lines.join(""));
});

test("a damaged log gives the same however it is cut into chunks, and only a misfit is rejected", () => {
  const logs = fc
    .constantFrom(...Object.keys(SAMPLES))
    .chain((name) => fc.tuple(fc.constant(name), textOf(linesOf(name))));
  const property = fc.asyncProperty(logs, fc.integer({ min: 20, max: 300 }), async ([name, text], size) => {
    const { items, rejects, error } = await load(SAMPLES[name], Buffer.from(text));
    expect(error).toBeUndefined();
    expect(rejects.filter(({ code }) => code !== "no_match")).toEqual([]);
    expect(await load(SAMPLES[name], inChunks(text, [size]))).toMatchObject({ items, rejects });
  });
  return check(property, { numRuns: 80 });
});

test("pairs that are written with JSON's quotes are read back", () => {
  const parse = pairParser();
  const pairs = fc.dictionary(fc.stringMatching(/^[a-z][a-z.-]*$/), fc.string({ unit: "binary" }));
  return check(
    fc.property(pairs, (object) => {
      const text = Object.entries(object).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
      expect(parse(text.join(" "))).toEqual({ names: Object.keys(object), values: Object.values(object), flags: [] });
    }),
  );
});

test("every line of a log, with any bytes in it, is an event or a reject", () => {
  const ONE_LINE_EACH = /^(?:apache|nginx|syslog|aws-(?:alb|elb|s3)|logfmt)/;
  const logs = fc
    .constantFrom(...Object.keys(SAMPLES).filter((name) => ONE_LINE_EACH.test(name)))
    .chain((name) =>
      fc.tuple(fc.constant(name), mutated(fc.constant(Buffer.from(sample(name))), fc.nat(255), { maxLength: 20 })),
    );
  const property = fc.asyncProperty(logs, async ([name, damaged]) => {
    const bytes = Buffer.from([...Buffer.from("start\n"), ...damaged]);
    const result = await load(SAMPLES[name], bytes, { dedupe: false });
    expectExplained(result);
    const lines = bytes
      .toString("latin1")
      .split(/[\r\n]/)
      .filter((line) => /[^\0\t-\r ]/.test(line));
    expect(result.items.length + result.rejects.length).toBe(lines.length);
  });
  return check(property, { numRuns: 80 });
});

test.each([
  ["apache_access", "%h %t %r %>s %b %D %{a}i %{%Y}t %{%z}t %{msec}t %{sec}t %!200u %% % %{ %{__proto__}e"],
  [
    "nginx_access",
    "$status $request $time_local $msec $upstream_status $remote_user $a $__proto__ $ ${ log_format escape=json",
  ],
  ["postgresql", "%m %t %n %p %u %d %q %r %i %b %-10a %3p %99999999999u %% % %z"],
  ["w3c", "date time timestamp sc-status time-taken extra __proto__ #Fields:"],
  ["aws_vpc_flow", "version start srcaddr action constructor ${"],
])("any pattern for %s is a config error, or reads or rejects each line", (format, directives) => {
  const marks = [..."   \"'[]@:;\\\té"];
  const pattern = fc.string({
    unit: fc.oneof(fc.constantFrom(...directives.split(" ")), fc.constantFrom(...marks)),
    maxLength: 7,
  });
  const values = ["-", "200", "0.5", "x", "[14/Mar/2024:09:30:01 +0100]", "2024-03-14", "09:30:01", "UTC", "LOG:  "];
  const line = fc.string({ unit: fc.constantFrom(...values, ...marks), maxLength: 7 }).map((text) => `1${text}\n`);
  const property = fc.asyncProperty(pattern, fc.array(line, { minLength: 10 }), async (pattern, lines) => {
    const diagnostics = await checkConfig(config({ format, pattern }));
    expectExplained({ rejects: diagnostics });
    if (diagnostics.some(({ severity }) => severity === "error")) return;
    const result = await load({ format, pattern }, lines.join(""), { dedupe: false });
    expectExplained(result);
    expect(result.items.length + result.rejects.length).toBe(lines.length);
  });
  return check(property, { numRuns: 60 });
});

test("any text gives pairs that hold all its words, or a reason", () => {
  const syntax = fc.constantFrom(
    {},
    { separator: ";" },
    { separator: ", ", assignment: ":" },
    { separator: "|", assignment: "=>" },
  );
  const text = fc.string({
    unit: fc.constantFrom("x", "x", "=", "=", "=>", ...' ;,:|"\t', "\\\\", "é"),
    maxLength: 14,
  });
  const count = (written) => written.split("x").length;
  return check(
    fc.property(syntax, text, (marks, given) => {
      const pairs = pairParser(marks)(given);
      if (typeof pairs === "string") return;
      expect([new Set(pairs.names).size, count(`${pairs.names}${pairs.values}`)]).toEqual([
        pairs.values.length,
        count(given),
      ]);
    }),
    { numRuns: 2000 },
  );
});
