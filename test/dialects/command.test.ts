import { expect, test } from "vitest";
import { parseConfig } from "../../api/index.ts";
import { fromAmplitude, fromDruid, fromMoEngage } from "../../dialects/index.ts";
import { eventsIn, workspace } from "../cli/command.ts";

const SPECS = {
  amplitude: `{
    "converterConfig": {
      "fileType": "json",
      "convertToAmplitudeFunc": {
        "event_type": "action", "user_id": "user", "insert_id": ["concat", "user", ["value", "\\n"], "action"],
        "event_properties": {"id": ["int", 9007199254740993], "": ["value", [[], {}]]}
      }
    },
    "keyValidatorConfig": {"filterPattern": "day=1/.*\\\\.json"}
  }`,
  moengage:
    '{"mapping": [{"column": "ID", "moe_attr": "uid"}, {"column": "Paid", "moe_attr": "paid", "type": "bool"}]}',
  druid: `{"spec": {
    "dataSchema": {"timestampSpec": {"column": "t"}, "dimensionsSpec": {"dimensions": ["user"]}},
    "ioConfig": {"inputFormat": {"type": "json"}}
  }}`,
};

const FILES = {
  ...SPECS,
  broken: '{"mapping": [\n  {"column": "ID", "moe_attr": "uid", "type": "text"}\n]}',
  "logs/day=1/a.json": '{"action": "play", "user": "ana"}\n',
  "logs/day=2/b.json": '{"action": "stop", "user": "ben"}\n',
  "users/registered_user_data_20240310.csv": "ID,Paid\nu1,true\nu2,maybe\n",
  "users/notes.txt": "not an import\n",
};

const eventmill = (line: string) => workspace(FILES).shell(`eventmill ${line}`);

test.each([
  ["amplitude", fromAmplitude],
  ["moengage", fromMoEngage],
  ["druid", fromDruid],
])("convert prints the config of a spec from %s", (dialect, convert) => {
  const { status, stdout } = eventmill(`convert --from ${dialect} ${dialect}`);
  expect(status).toBe(0);
  expect(parseConfig(stdout)).toEqual(convert(SPECS[dialect]).config);
  expect(() => JSON.parse(stdout)).not.toThrow();
});

test.each([
  ["convert --from moengage broken", /^broken:2:47 +mapping\[0\]\.type: expected.*\n.*"text"/],
  ["--from moengage -c broken", /^broken:2:47/],
  ["convert moengage", /--from/],
  ["convert --from segment moengage", /amplitude/],
  ["convert --from moengage nowhere", /cannot read the spec nowhere/],
  ["--from amplitude -c amplitude -i logs/day=2", /no input .* fits/],
])("%s is a usage error", (line, message) => {
  expect(eventmill(line)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test.each([
  ["logs", ["ana"], "left out 1 of 2 files"],
  ["logs/day=1/a.json -i logs/day=2/b.json", ["ana"], "left out 1 of 2 files"],
  ["logs/day=2/b.json", ["ben"], "it is the only input"],
])("-i %s reads %j", (inputs, users, warning) => {
  const { status, stdout, stderr } = eventmill(`--from amplitude -c amplitude -i ${inputs}`);
  expect(status).toBe(0);
  expect(eventsIn(stdout).map((event) => event.user_id)).toEqual(users);
  expect(stderr).toContain(warning);
});

test("a bad cell in a MoEngage file is reported by column, with exit code 3", () => {
  const { status, stdout, stderr } = eventmill("--from moengage -c moengage -i users");
  expect(status).toBe(3);
  expect(JSON.parse(stdout)).toMatchObject({ uid: "u1", paid: true });
  expect(stderr).toMatch(/20240310\.csv:3 .*column "Paid" must be true or false/);
});

test("check and ingest take --from too, and ingest selects files", () => {
  const spec = "--from amplitude -c amplitude";
  const { status, stdout } = eventmill(
    `check ${spec} >&2 && eventmill ingest ${spec} -i logs -o out --state state >&2 && find out -name '*.ndjson' -exec cat {} +`,
  );
  expect(status).toBe(0);
  expect(eventsIn(stdout)).toMatchObject([{ user_id: "ana" }]);
});
