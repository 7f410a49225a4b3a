// The option `files`, in each place that takes it.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { checkConfig, compile } from "../../api/index.ts";
import { eventsIn, workspace } from "../cli/command.ts";
import { outcome } from "../support/run.ts";

const CONFIG = [
  ["json_load"],
  ["geoip", { column: "ip", database: "places" }],
  ["lookup", { column: "sku", file: "products" }],
  ["user_agent_parse", { column: "ua", rules_file: "agents" }],
];
const INPUT = '{"ip":"203.0.113.7","sku":1,"ua":"Mill"}\n';
const EVENT = { ip: { city: "Munich" }, name: "Kettle", ua: { browser: "Mill" } };
const FLAGS = "--file places=p.mmdb --file products=t.ndjson --file agents=r.yaml";

function host() {
  const folder = workspace({
    config: CONFIG,
    "config.cases": [{ input: INPUT }],
    "in.json": INPUT,
    "p.mmdb": readFileSync("examples/geoip/places.mmdb"),
    "t.ndjson": '{"sku":1,"name":"Kettle"}\n',
    "r.yaml": "{ user_agent_parsers: [{ regex: (Mill) }], os_parsers: [], device_parsers: [] }",
  });
  const files = { places: folder.path("p.mmdb"), products: folder.path("t.ndjson"), agents: folder.path("r.yaml") };
  return { ...folder, files };
}

test.each([false, true])("steps read granted files with allowCode: %s", async (allowCode) => {
  expect((await outcome(CONFIG, INPUT, { allowCode, files: host().files })).events).toMatchObject([EVENT]);
});

test("allowCode: false refuses all but a granted name, even a granted file's path", async () => {
  const { files } = host();
  const config = [
    ["geoip", { column: "ip", database: files.places }],
    ["lookup", { column: "sku", file: "constructor" }],
    ["user_agent_parse", { column: "ua", rules_file: "agent" }],
    ["user_agent_parse", { column: "ua" }],
  ];
  const diagnostics = await checkConfig(config, { allowCode: false, files });
  expect(diagnostics.map(({ code }) => code)).toEqual(Array(3).fill("code_not_allowed"));
  expect(diagnostics[2].message).toContain('Did you mean "agents"?');
});

test("a config's errors show a granted file's name, and not its path", async () => {
  const files = { places: "/private/p.mmdb", products: "/private/t.csv", agents: "/private/r.yaml" };
  const messages = (await checkConfig(CONFIG, { allowCode: false, files })).map(({ message }) => message);
  expect(messages).toEqual(Object.keys(files).map((name) => expect.stringContaining(name)));
  expect(messages.join()).not.toContain("private");
});

test.each([[["a.json"]], ["a.json"], [null], [{ a: 1 }], [{ a: "" }], [new Map()]])("files: %j is refused", (files) => {
  expect(() => compile([["json_load"]], { files })).toThrow("paths by name");
});

test.each([
  `eventmill -c config -i in.json ${FLAGS}`,
  `eventmill ingest -c config -i in.json -o out --state state ${FLAGS} && cat out/*.ndjson`,
])("%s", (command) => {
  expect(eventsIn(host().shell(command).stdout)).toMatchObject([EVENT]);
});

test.each(["check config", "trace -c config -i in.json", "test config --update"])(
  "eventmill %s takes --file",
  (command) => {
    const { shell } = host();
    expect(shell(`eventmill ${command}`).status).not.toBe(0);
    expect(shell(`eventmill ${command} ${FLAGS}`).status).toBe(0);
  },
);

test("the command refuses a --file without a name, and does not write over a file that a step reads", () => {
  const { shell } = host();
  expect(shell("eventmill -c config -i in.json --file p.mmdb").stderr).toContain("a name and a path");
  expect(shell(`eventmill -c config -i in.json -o p.mmdb ${FLAGS}`).status).toBe(2);
  expect(shell("sed -i s/places/p.mmdb/ config; eventmill -c config -i in.json -o p.mmdb").stderr).toContain(
    "this run reads",
  );
});
