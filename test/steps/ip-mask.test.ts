import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { trace } from "../../authoring/index.ts";
import { has } from "../support/needs.ts";
import { outcome } from "../support/run.ts";
import { problemsOf, runStep } from "./run-step.ts";

const mask = (ip, params = {}) => outcome([["ip_mask", { column: "ip", ...params }]], [{ ip }]);

test.each([
  ["203.0.113.77", "203.0.113.0"],
  [" 203.0.113.77\n", "203.0.113.0"],
  ["203.0.113.77:8080", "203.0.113.0"],
  ["::ffff:203.0.113.77", "203.0.113.0"],
  ["0:0:0:0:0:FFFF:cb00:714d", "203.0.113.0"],
  ["[::ffff:203.0.113.77]:80", "203.0.113.0"],
  ["2001:0DB8:0012:3456::9", "2001:db8:12::"],
  ["[2001:db8:12::9]", "2001:db8:12::"],
  ["[fe80::1%25eth0]:443", "fe80::"],
  ["fe80::1%eth0", "fe80::"],
  ["::1", "::"],
  ["203.0.113.77,2001:db8:1:2::3 , 10.1.2.3:80", "203.0.113.0, 2001:db8:1::, 10.1.2.0"],
  [null, null],
])("masks %j", async (ip, masked) => {
  expect(await mask(ip)).toMatchObject({ events: [{ ip: masked }], codes: [] });
});

test.each([
  ["203.0.113.77", { ipv4_bits: 0 }, "0.0.0.0"],
  ["203.0.113.77", { ipv4_bits: 20 }, "203.0.112.0"],
  ["203.0.113.77", { ipv4_bits: 32 }, "203.0.113.77"],
  ["2001:db8:ffff::1", { ipv6_bits: 35 }, "2001:db8:e000::"],
  ["1:0:0:2:3:0:0:4", { ipv6_bits: 128 }, "1::2:3:0:0:4"],
  ["1:0:2:3:4:5:6:7", { ipv6_bits: 128 }, "1:0:2:3:4:5:6:7"],
])("masks %s with %j", async (ip, params, masked) => {
  expect((await mask(ip, params)).events).toEqual([{ ip: masked }]);
});

test.each(
  [
    ...["", "203.0.113.077", "203.0.113", "203.0.113.77.1", "203.0.113.256", "203.0.113.0/24", "203.0.113.77:65536"],
    ...["[203.0.113.77]", "203.0.113.77, unknown", "203.0.113.77,", "113::1::2", "113::1%", "113.0.0.1%eth0"],
    ...["203.0.113.77,".repeat(200).slice(0, -1), 113, true, ["203.0.113.77"], { v4: "203.0.113.77" }],
  ].map((value) => [value]),
)("makes null of what it cannot read, and does not quote it (%#)", async (ip) => {
  const { events, warnings } = await mask(ip);
  expect(events).toEqual([{ ip: null }]);
  expect(warnings).toMatchObject([{ code: "bad_ip", message: expect.not.stringContaining("113") }]);
});

test("nor does a trace's warning", async () => {
  const traced = JSON.stringify(await trace([["json_load"], ["ip_mask", { column: "ip" }]], '{"ip":"203.0.113.777"}'));
  expect(traced.match(/"message":"(?:\\.|[^"])*"/g)).toEqual([expect.stringMatching(/^\D*no IP address\D*$/)]);
});

test("writes to output_column, and passes over a missing column", async () => {
  const { events } = await runStep(
    ["ip_mask", { column: "a", output_column: "b" }],
    ['{"a":"10.1.2.3"}', '{"c":1.50}'],
  );
  expect(events).toEqual(['{"a":"10.1.2.3","b":"10.1.2.0"}', '{"c":1.50}']);
});

test.each([{ ipv4_bits: 33 }, { ipv6_bits: 129 }, { ipv4_bits: -1 }, { ipv6_bits: 1.5 }])(
  "refuses %j",
  async (bits) => {
    expect(await problemsOf(["ip_mask", { column: "ip", ...bits }])).toContain(Object.keys(bits)[0]);
  },
);

test.each([
  [["c", "ip"], '{"c":{"n":1.50,"ip":"10.1.2.3"}}', '{"c":{"n":1.50,"ip":"10.1.2.0"}}', []],
  [["c", -1], '{"c":["10.1.2.3","10.1.2.3"]}', '{"c":["10.1.2.3","10.1.2.0"]}', []],
  [["c", "*"], '{"c":["10.1.2.3",null,7]}', '{"c":["10.1.2.0",null,null]}', ["bad_ip"]],
  [["c", "*", "ip"], '{"c":[{"ip":"::1"},{}]}', '{"c":[{"ip":"::"},{}]}', []],
  ["c.ip", '{"c":{"ip":"10.1.2.3"}}', '{"c":{"ip":"10.1.2.3"}}', ["near_miss"]],
  [["c", "ip"], '{"c":{"IP":"10.1.2.3"}}', '{"c":{"IP":"10.1.2.3"}}', ["near_miss"]],
])("masks %j in %s", async (column, input, output, warnings) => {
  expect(await runStep(["ip_mask", { column }], input)).toMatchObject({ events: [output], warnings });
});

const ORACLE = `
import ipaddress, json, sys
def mask(text, v4, v6):
    try: address = ipaddress.ip_address(text)
    except ValueError: return None
    address = getattr(address, "ipv4_mapped", None) or address
    bits = v4 if address.version == 4 else v6
    return str(ipaddress.ip_network((address, bits), strict=False).network_address)
print(json.dumps([mask(text, int(sys.argv[1]), int(sys.argv[2])) for text in json.load(sys.stdin)]))`;

test.runIf(has("python3")).each([
  [24, 48],
  [32, 128],
  [13, 77],
])("agrees with Python's ipaddress at %i and %i bits", async (ipv4_bits, ipv6_bits) => {
  const joined = (part, separator, minLength, maxLength) =>
    fc.array(part, { minLength, maxLength, size: "max" }).map((parts) => parts.join(separator));
  const byte = fc.oneof({ weight: 20, arbitrary: fc.nat(260).map(String) }, fc.constantFrom("", "00", "01"));
  const dotted = fc.oneof(joined(byte, ".", 4, 4), joined(byte, ".", 3, 5));
  const group = fc.oneof(
    { weight: 10, arbitrary: fc.constantFrom("0", "0", "0000", "ffff", "FFFF", "00a") },
    { weight: 10, arbitrary: fc.nat(0x10fff).map((number) => number.toString(16)) },
    fc.constantFrom("", "g", "1.2.3.4"),
  );
  const shortened = fc.tuple(joined(group, ":", 0, 5), joined(group, ":", 0, 4)).map((halves) => halves.join("::"));
  const endsDotted = fc.tuple(fc.oneof(shortened, joined(group, ":", 5, 7), fc.constant("::ffff")), dotted);
  const address = fc.oneof(
    dotted,
    shortened,
    joined(group, ":", 7, 9),
    endsDotted.map((parts) => parts.join(":")),
  );
  const texts = fc.sample(address, { numRuns: 5000, seed: ipv6_bits });

  const input = JSON.stringify(texts);
  const expected = JSON.parse(execFileSync("python3", ["-c", ORACLE, ipv4_bits, ipv6_bits], { input }));
  const config = [["ip_mask", { column: "ip", ipv4_bits, ipv6_bits }]];
  const { events } = await outcome(
    config,
    texts.map((text) => ({ text, ip: text })),
    { dedupe: false },
  );
  expect(events).toEqual(texts.map((text, at) => ({ text, ip: expected[at] })));
  expect(expected.filter(Boolean).length).toBeGreaterThan(1500);
});
