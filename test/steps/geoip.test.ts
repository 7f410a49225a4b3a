import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { checkConfig, compile } from "../../api/index.ts";
import { cityRecord, writeMmdb } from "../../examples/geoip/write-mmdb.js";
import { workspace } from "../cli/command.ts";
import { outcome } from "../support/run.ts";
import { runStep } from "./run-step.ts";

const NOWHERE = { region: null, city: null, latitude: null, longitude: null };
const JAPAN = { continent: "Asia", country: "Japan", country_code: "JP", ...NOWHERE };
const KYOTO = { ...JAPAN, region: "Kansai", city: "Kyōto", latitude: 35, longitude: 135.75 };
const japan = cityRecord({ continent: "Asia", country: "Japan", country_code: "JP" });
const IPV4_NETWORKS = {
  "203.0.113.0/24": japan,
  "203.0.113.64/26": cityRecord(KYOTO),
  "192.0.2.0/24": { registered_country: { iso_code: "JP" } },
  "32.1.0.0/16": japan,
};
const CITY = writeMmdb({ ...IPV4_NETWORKS, "2001:db8::/32": japan, "2001:db8::1:0/112": cityRecord(KYOTO) });

function saved(bytes) {
  const path = workspace({}).path("places.mmdb");
  writeFileSync(path, bytes);
  return path;
}

const configFor = (database) => [["geoip", { column: "ip", database, output_column: "geo" }]];
const locate = (ip, bytes = CITY) => outcome(configFor(saved(bytes)), [{ ip }]);

test.each([
  ["203.0.113.77", KYOTO],
  ["203.0.113.1", JAPAN],
  ["::ffff:203.0.113.77", KYOTO],
  ["::ffff:cb00:714d", KYOTO],
  ["203.0.113.77:443, 10.0.0.1", KYOTO],
  ["2001:db8::", JAPAN],
  ["[2001:DB8::1:9]:443", KYOTO],
  ["198.51.100.1", undefined],
  ["::", undefined],
  ["192.0.2.1", undefined],
  [null, undefined],
])("locates %s", async (ip, geo) => {
  const { events, codes } = await locate(ip);
  expect({ events, codes }).toEqual({ events: [{ ip, geo }], codes: [] });
});

test("works in place, and writes a whole degree as a float", async () => {
  const { events } = await runStep(["geoip", { column: "ip", database: saved(CITY) }], '{"ip":"203.0.113.77"}');
  expect(events[0]).toMatch(/^\{"ip":\{"continent".*"latitude":35\.0,"longitude":135\.75\}\}$/);
});

test("takes paths", async () => {
  const database = saved(CITY);
  const config = [
    ["geoip", { column: ["hops", 0], database, output_column: ["context", "geo"] }],
    ["geoip", { column: ["hops", "*"], database }],
  ];
  expect((await outcome(config, [{ hops: ["203.0.113.77", "10.0.0.1", "2001:db8::"] }])).events).toEqual([
    { hops: [KYOTO, "10.0.0.1", JAPAN], context: { geo: KYOTO } },
  ]);
});

test("an IPv4 database knows mapped addresses, and no IPv6 address by its first bits", async () => {
  const bytes = writeMmdb(IPV4_NETWORKS, { ipVersion: 4 });
  expect((await locate("::ffff:32.1.13.184", bytes)).events[0].geo).toEqual(JAPAN);
  expect((await locate("2001:db8::1", bytes)).events).toEqual([{ ip: "2001:db8::1" }]);
});

test.each(["203.0.113.77x", "203.0.113", 113])("warns of %j without quoting it", async (ip) => {
  const { events, warnings } = await locate(ip);
  expect(events).toEqual([{ ip }]);
  expect(warnings).toMatchObject([{ code: "bad_ip", message: expect.not.stringContaining("113") }]);
});

test.each([{ autonomous_system_organization: "Example" }, { country: "JP", city: "Kyoto" }, "JP"])(
  "warns of the record %j",
  async (record) => {
    const { events, codes } = await locate("10.0.0.1", writeMmdb({ "10.0.0.0/8": record }));
    expect({ events, codes }).toEqual({ events: [{ ip: "10.0.0.1" }], codes: ["no_place"] });
  },
);

test.each([
  ["no such file", () => "absent.mmdb"],
  ["directory", () => "examples"],
  ["not an MMDB file", () => saved("")],
  ["not an MMDB file", () => saved("ip,country\n")],
  ["cut short", () => saved(CITY.subarray(0, 900))],
  ["cut short", () => saved(CITY.subarray(0, -20))],
  ["damaged", () => saved(CITY.subarray(60))],
  ["unpack it", () => saved(gzipSync(CITY))],
])("a bad file is a config error: %s", async (message, path) => {
  expect(await checkConfig(configFor(path()))).toMatchObject([
    { code: "bad_database", path: [0, 1, "database"], message: expect.stringContaining(message) },
  ]);
});

test("a damaged record rejects only the events that need it", async () => {
  const bytes = writeMmdb({ "10.0.0.0/8": Buffer.from([0, 99]), "203.0.113.0/24": japan });
  const result = await outcome(configFor(saved(bytes)), [{ ip: "10.0.0.1" }, { ip: "203.0.113.1" }]);
  expect(result).toMatchObject({ events: [{ geo: JAPAN }], rejects: [{ code: "bad_database" }] });
});

test("a compiled config keeps its database, and the next one reads the new file", async () => {
  const path = saved(readFileSync("examples/geoip/places.mmdb"));
  const cityBy = async (pipeline) => (await pipeline.run([{ ip: "203.0.113.77" }]).toArray())[0].geo.city;
  const first = compile(configFor(path));
  expect(await cityBy(first)).toBe("Munich");
  writeFileSync(path, CITY);
  expect([await cityBy(first), await cityBy(compile(configFor(path)))]).toEqual(["Munich", "Kyōto"]);
});
