import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { compile, files, parseConfig, runPipeline } from "eventmill";
import { expect, test } from "vitest";
import { inSubnet, truncateIp } from "./steps.js";

const here = import.meta.dirname;
const own = { steps: [truncateIp], conditions: [inSubnet] };
const EVENTS = [{ ip: "203.0.113.0" }, { ip: "10.4.0.12", traffic: "internal" }, { page: "/docs" }];

test("a program passes them as options", async () => {
  const rejects = [];
  const config = parseConfig(readFileSync(`${here}/config`, "utf8"));
  const run = runPipeline(config, files(`${here}/input.ndjson`), { ...own, onReject: (bad) => void rejects.push(bad) });
  expect(await run.toArray()).toMatchObject(EVENTS);
  expect(rejects).toMatchObject([{ line: 4, step: "truncate_ip", code: "bad_ip" }]);
});

test("the command loads them with --steps", () => {
  const args = [`${here}/../../dist/cli.js`, "-c", "config", "-i", "input.ndjson", "--steps", "steps.js"];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: here, encoding: "utf8" });
  expect(stderr).toContain('"ip" is not an IPv4 address');
  expect(stdout.match(/.+/g).map((line) => JSON.parse(line))).toMatchObject(EVENTS);
  expect(status).toBe(3);
});

test("a bad parameter is a config error", () => {
  expect(() => compile([["truncate_ip", { column: "ip", keep_octets: 4 }]], own)).toThrow(/keep_octets/);
});
