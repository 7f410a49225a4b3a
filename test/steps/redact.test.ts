import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { TOKEN } from "../../api/index.ts";
import { check } from "../support/property.ts";
import { outcome } from "../support/run.ts";
import { problemsOf, runStep } from "./run-step.ts";

async function redacted(text, params = {}) {
  const { events, rejects } = await outcome([["redact", params]], [{ text }]);
  expect(rejects).toEqual([]);
  return events[0].text;
}

/** What is to go stands between ‹ and ›. */
const CASES = {
  email: [
    "Write to ‹ada@example.com›.",
    "<‹ada.l+news@mail.example.co.uk›>, '‹o'neil@example.ie›';‹b@example.org›",
    "‹jürgen@müller.example› ‹用户@例子.广告› ‹अजय@डाटा.भारत› ‹𠮷田@example.jp› ‹a@example.xn--p1ai›",
    '‹"ada lovelace"@example.com› {"to":"‹ada@example.com›"}',
    "https://example.com/join?to=‹ada%40example.com›&next=‹ada%2540example.com›",
    "?to=‹ada%2Bnews%40my%2Dmail%2Eexample%2eorg›&next=‹ada%2540example%252Ecom›",
    `‹${"a".repeat(100)}@example.com›`,
    "‹a@example.com@example.org›",
    "?to=‹a%40example%2Exn%2D%2Dp1ai›&image=logo%402x%2Epng&next=logo%25402x%252Epng",
    "root@localhost, @ada.example, react@18.2.0, logo@2x.png, 3 @ 4.50",
  ],
  card: [
    "‹4111111111111111› ‹4111 1111 1111 1111›, ‹5555-5555-5555-4444›, ‹4111-1111 1111-1111›",
    "‹3782 822463 10005›; ‹30569309025904›; ‹4222222222222›; ‹6205 5000 0000 0000 004›; ‹2223003122003222›",
    "‹4111\u00a01111\u00a01111\u00a01111›",
    "/pay?a=%C3%A9%20b&cc=‹4111%201111%201111%201111›&d=‹4111+1111+1111+1111›%26e=‹5555%2d5555%2D5555%2D4444›",
    "card%20‹4111111111111111›, %7B%22cc%22%3A%22‹4111111111111111›%22%7D, ‹4111%25201111%25201111%25201111›",
    "‹4111%C2%A01111%C2%A01111%E2%80%AF1111› 100%, 4111%201111%201111%201112",
    "?next=%2Fpay%3Fcc%3D‹4111%2B1111%2B1111%2B1111›&b=‹4111%25C2%25A01111%25E2%2580%25AF1111%25C2%25A01111›",
    "order 12 ‹4111 1111 1111 1111› 12/28",
    "2024 ‹4111 1111 1111 1111› 123",
    "‹4111111111111111› ‹4111111111111111›",
    "cc‹4111111111111111›x, no.‹4111111111111111›, 1,‹4111111111111111›.",
    "4111111111111112, 41111111111111110000, 94111111111111111, 0000 0000 0000 0000",
    "1798197963009, 1798197963000008, 20261225093008, 0.4111111111111111",
    "41111111-1111-1111-8abc-0123456789ab, 9f86d081884c4111111111111111a3bf4f1b2b0b",
    "41111111-1111-1111-8abc-0123456789ab, ‹4111111111111111›",
  ],
  ip: [
    "from ‹203.0.113.77›. ip=‹10.0.0.1›:8080, ‹10.0.0.0›/8, ‹192.168.001.001›, ‹10.0.0.1›-‹10.0.0.9›",
    "http://‹10.0.0.1›/a?via=x%2C‹203.0.113.77›",
    "[‹2001:db8::1›]:443 ‹fe80::1›%eth0 ‹::1› ‹2001:DB8::›. ‹::ffff:203.0.113.77›",
    "/a?ip=%5B‹2001%3Adb8%3A%3A1›%5D&b=‹10%2E0%2E0%2E1›&t=11%3A26%3A03",
    "source:‹2001:db8:0:1:2:3:4:5›: refused, ip:‹2001:db8::1›",
    "11:26:03, 2026-12-25T11:26:03.123+01:00, 2026:12:25:11:26:03",
    "1.2.3.4.5, v1.2.3.4, 1.2.3, 10.0.19045.3803, 256.1.1.1, 1.1.1.256",
    "00:1a:2b:3c:4d:5e, 00:1a:2b:ff:fe:3c:4d:5e, 43:51:43:a1:b5:fc:8b:b7:0a:3a:a9:b1:0f:66:73:a8",
    "std::vector, Face::add, Error::404, a :: b",
  ],
};

describe.each(Object.entries(CASES))("%s", (kind, cases) => {
  test.each(cases)("%s", async (marked) => {
    const text = marked.replace(/[‹›]/g, "");
    expect(await redacted(text)).toBe(marked.replace(/‹.*?›/g, "[REDACTED]"));
    expect(await redacted(text, { kinds: Object.keys(CASES).filter((other) => other !== kind) })).toBe(text);
  });
});

test("finds any address, and just the numbers that pass Luhn's check", () => {
  const passes = (digits) =>
    [...digits].reverse().reduce((sum, digit, at) => sum + +(at % 2 ? "0246813579"[digit] : digit), 0) % 10 === 0;
  const address = fc.oneof(
    fc.ipV4(),
    fc.ipV6().filter((ip) => /\d/.test(ip) && !/^(?:\w\w:){7}\w\w$/.test(ip)),
  );
  return check(
    fc.asyncProperty(address, fc.stringMatching(/^[3-6]\d{12,18}$/), async (ip, number) => {
      expect(await redacted(`(${ip}) ${number}`)).toBe(`([REDACTED]) ${passes(number) ? "[REDACTED]" : number}`);
    }),
  );
});

test("a find within a longer one does not cut that short", async () => {
  expect(await redacted("to 10.0.0.1@example.com.")).toBe("to [REDACTED].");
  expect(await redacted("4111 1111 1111 1111.", { regex: "4111" })).toBe("[REDACTED].");
});

test("searches at any depth, and leaves the rest as it was spelled", async () => {
  const line = (mail) =>
    `{"a":{"n":1.50,"__proto__":[["${mail}",9007199254740993,4111111111111111,null]],"b@example.com":1e3},` +
    '"b":{"s":"\\u00e9"},"c":"b@example.com"}';
  const [untouched] = (await runStep(["omit", { columns: [] }], line("[REDACTED]"))).events;
  const { events, warnings } = await runStep(["redact", { columns: ["a", "b", "d"] }], line("a@example.com"));
  expect({ events, warnings }).toEqual({ events: [untouched], warnings: [] });
});

describe.each([{}, { regex: "x" }])("paths, with %j", (params) => {
  const line = (first, second) => `{"to":[{"n":1.50,"m":"${first}"},{"m":["${second}"]}],"s":"\\u00e9"}`;
  const [MAIL, GONE] = ["a@b.org", "[REDACTED]"];
  test.each([
    [[["to", 0, "m"]], line(GONE, MAIL), []],
    [[["to", "*", "m"]], line(GONE, GONE), []],
    [[["to", -1], "to", ["to", 0]], line(GONE, GONE), []],
    [[["s", "*"]], line(MAIL, MAIL), ["wrong_type"]],
    [["to.m"], line(MAIL, MAIL), ["near_miss"]],
  ])("%j", async (columns, output, warnings) => {
    const result = await runStep(["redact", { ...params, columns }], line(MAIL, MAIL));
    expect(result).toMatchObject({ events: [output], warnings });
  });
});

describe.each([{}, { regex: "s3cret" }])("in JSON output, with %j", (params) => {
  const hidden = params.regex ?? "a@b.org";
  const run = async (columns, marked) =>
    (await runStep(["redact", { ...params, columns }], marked.replaceAll("§", hidden))).events;
  const clean = (marked) => [marked.replaceAll("§", "[REDACTED]")];

  describe.each([[undefined], [["a"]], [[["a", "b"]]], [["a", ["a", "b"]]]])("and the columns %j", (columns) => {
    test.each([
      '{"a":{"b":{"k":"§","k":"none"}}}',
      '{"a":{"b":[{"k":{"m":["§"]},"\\u006b":1,"k":"§"}]}}',
      '{"a":{"b":{"z":"§","10":1.50,"2":{"y":-0,"1":"\\u00e9\\/"}}}}',
      '{"a":{"b":{"q\\":":"\\\\","":"\\": §","a@b.org":["","§"]}}}',
    ])("only the matches change in %s", async (marked) => {
      expect(await run(columns, marked)).toEqual(clean(marked));
    });
  });

  test.each([
    [["a"], '{"a":"§","a":"x §"}', '{"a":"x §"}'],
    [[["a", "b"]], '{"a":{"b":"§","b":"none"}}', '{"a":{"b":"none"}}'],
    [["a", ["a", "b"], "c"], '{"a":{"b":"x","b":"y","d":"§"},"c":"z §"}', '{"a":{"b":"y","d":"§"},"c":"z §"}'],
  ])("a repeated key that %j names keeps its last value", async (columns, input, output) => {
    expect(await run(columns, input)).toEqual(clean(output));
  });
});

test("reads through escapes and white space", async () => {
  const { events } = await runStep(["redact", {}], '{"a": {"k" : "a\\u0040b.org" , "k" : [ "x\\na@b.org" ]}}');
  expect(events).toEqual(['{"a":{"k":"[REDACTED]","k":["x\\n[REDACTED]"]}}']);
});

test("never touches the token", async () => {
  const config = [["json_load"], ["rename", { column: "id", new_name: TOKEN }], ["redact", {}]];
  const { items } = await outcome(config, '{"id":"4111111111111111","a":"4111111111111111"}');
  expect(items).toEqual([{ [TOKEN]: "4111111111111111", a: "[REDACTED]" }]);
  expect(await problemsOf(["redact", { columns: [TOKEN] }])).toContain("token");
});

test.each([
  [{ regex: "(?P<key>sk_\\w+)" }, "sk_1 a@example.com", "[REDACTED] [REDACTED]"],
  [{ regex: "(?i)SK_\\d", kinds: [] }, "sk_1 a@example.com", "[REDACTED] a@example.com"],
  [{ regex: "[A-Z]+" }, "a@example.com", "[REDACTED]"],
  [{ regex: "to a|com now" }, "to ada@example.com now!", "[REDACTED]!"],
  [{ regex: "x*" }, "axb", "a[REDACTED]b"],
  [{ regex: "x", columns: ["text", "text"] }, ["a", { b: "ax" }, "xa"], ["a", { b: "a[REDACTED]" }, "[REDACTED]a"]],
])("with %j", async (params, text, expected) => {
  expect(await redacted(text, params)).toEqual(expected);
});

test("a slow regex costs only its own record", async () => {
  const lines = [JSON.stringify({ a: [`${"a".repeat(50)}!`] }), '{"a":"aa"}'];
  const result = await runStep(["redact", { regex: "(a+)+$" }], lines, { limits: { regexMs: 20 } });
  expect(result).toMatchObject({ events: ['{"a":"[REDACTED]"}'], rejects: [{ code: "regex_timeout" }] });
});

// In quadratic time, any of these would outlast the test's timeout many times over.
test.each(["a", "a@", "é.", "@a.", "a%40b.cc", '"@a.bc', "4", "4111 ", "1.", "1:", "::"])(
  "gets through a megabyte of %j",
  async (piece) => {
    expect(await redacted(`${piece.repeat(2 ** 20 / piece.length)} a@example.com`)).toMatch(/ \[REDACTED\]$/);
  },
);

test.each([
  [{ kinds: [] }, "nothing to look for"],
  [{ kinds: ["emial"] }, '"email"'],
  [{ regex: "(" }, 'in "regex"'],
])("refuses %j", async (params, message) => {
  expect(await problemsOf(["redact", params])).toContain(message);
});
