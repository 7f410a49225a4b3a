// Starts the installed playground, fetches its page, and previews every sample.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

const COMMAND = resolve("node_modules/.bin/eventmill");
const PAGE = "node_modules/eventmill/dist/playground";
const MAX_PAGE_BYTES = 1_500_000;

const files = readdirSync(PAGE, { recursive: true }).map((name) => statSync(join(PAGE, name)));
const bytes = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
assert.ok(bytes < MAX_PAGE_BYTES, `the page's files take ${bytes} bytes`);
const licences = readFileSync(join(PAGE, "THIRD-PARTY-LICENSES.txt"), "utf8");
for (const name of ["preact", "@codemirror/view"]) assert.ok(licences.includes(`== ${name} `), name);

const server = spawn(COMMAND, ["playground", "--no-open"], {
  stdio: ["ignore", "pipe", "inherit"],
});
const exited = once(server, "exit");
try {
  const [url] = await Promise.race([once(createInterface(server.stdout), "line"), exited]);
  const html = await (await fetch(url)).text();
  const assets = html.match(/(?<=(?:src|href)=")\/[^"]+/g);
  assert.equal(assets.length, 2);
  for (const asset of assets) assert.equal((await fetch(new URL(asset, url))).status, 200, asset);

  const call = async (name, request) => {
    const address = new URL(`/api/${name}${new URL(url).search}`, url);
    const { reply, error } = await (await fetch(address, { method: "POST", body: JSON.stringify(request) })).json();
    assert.equal(error, undefined);
    return reply;
  };
  const { inputs } = await call("session", {});
  assert.ok(inputs.length > 0);
  for (const { id: input, name } of inputs) {
    const { text: config } = await call("open", { input });
    const { result } = await call("preview", { input, config, records: 100 });
    assert.ok(result.written.rows.length > 0, name);
  }
} finally {
  server.kill();
}
assert.deepEqual(await exited, [0, null]);
