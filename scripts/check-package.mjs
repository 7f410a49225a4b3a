// Installs the package as users will, in an empty folder, and uses it there: node scripts/check-package.mjs [SPEC]
// SPEC is what to install, such as a git URL. By default it is the tarball of `npm pack`.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, lstatSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { inspect } from "node:util";
import { buildSync } from "esbuild";
import { parquetWriteBuffer } from "hyparquet-writer";
import { tsImport } from "tsx/esm/api";
import manifest from "../package.json" with { type: "json" };

const root = mkdtempSync(join(tmpdir(), "eventmill-package-"));
process.on("exit", () => rmSync(root, { recursive: true, force: true }));

const tool = (name) => resolve("node_modules/.bin", name);
const EVENTMILL = "node_modules/.bin/eventmill";
const INGEST = "ingest -c python.json -i logs -o clean --state state --concurrency 2".split(" ");
const PYTHON = [["json_load"], ["code_snippet", { code: "line['n'] *= 10" }], ["keep", { columns: ["n"] }]];
const PARSERS = ["yauzl", "iconv-lite", "fzstd", "hyparquet", "saxes", "mmdb-lib"];
const BUNDLED = [
  ...["@valibot/to-json-schema", "ansi-regex", "cli-progress", "commander", "emoji-regex", "hyparquet-writer"],
  ...["is-fullwidth-code-point", "jschardet", "string-width", "strip-ansi", "uap-core", "valibot", "yaml"],
];
/** The most bytes that docs/install.md promises for `node_modules`. */
const MOST_BYTES = { plain: 60_000_000, lean: 12_000_000 };
/** The versions that docs/install.md names. */
const HOSTS = ["jest@30", "jest-environment-jsdom@30", "bun@1.4.4", "deno@2.9.6"];
const WORKING = {
  gzip: 1,
  zip: 1,
  zstd: 1,
  parquet: 1,
  toParquet: 1,
  encoding: "€",
  schema: 1,
  untrustedSchema: 1,
  rulesFile: "Mill",
  refused: ["regex_extract", "code_snippet", "time_convert", "amplitude_convert", "moengage_convert"],
  python: 8,
  jq: 3,
  dialects: "function",
  testing: "function",
  ingest: [3, 2],
  s3: "npm install @aws-sdk/client-s3",
  azure: "npm install @azure/storage-blob",
  gcs: "npm install google-auth-library",
  queue: "npm install bullmq",
  globalRequire: "undefined",
};

function run(cwd, command, args, wantedStatus = 0) {
  const env = {
    ...process.env,
    AWS_EC2_METADATA_DISABLED: "true",
    METADATA_SERVER_DETECTION: "none",
    DENO_NO_UPDATE_CHECK: "1",
    DO_NOT_TRACK: "1",
    DENO_DIR: join(root, "deno"),
  };
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, env, encoding: "utf8", timeout: 900_000 });
  assert.equal(status, wantedStatus, `${command} ${args.join(" ")}\n${error ?? ""}${stdout}${stderr}`);
  return { stdout, stderr };
}

function pack() {
  run(".", "npm", ["pack", "--pack-destination", root]);
  return join(root, readdirSync(root)[0]);
}

function install(name, spec, ...flags) {
  const folder = join(root, name);
  mkdirSync(join(folder, "logs"), { recursive: true });
  const files = {
    "package.json": "{}",
    "python.json": JSON.stringify(PYTHON),
    "logs/a.json": '{"n":1}\n{"n":2}\n',
    "logs/b.json": '{"n":2}\n{"n":3}\n',
    "one.parquet": Buffer.from(parquetWriteBuffer({ columnData: [{ name: "n", data: [1], type: "INT32" }] })),
  };
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content);
  cpSync("examples/guide", join(folder, "guide"), { recursive: true });
  cpSync("scripts/package-check", folder, { recursive: true });
  run(folder, "npm", ["install", "--prefer-offline", "--no-audit", ...flags, spec]);
  return folder;
}

const resultsOf = (folder, file) => JSON.parse(run(folder, process.execPath, [file]).stdout);

function checkBundleInPlace(format, file, settings) {
  const options = { bundle: true, platform: "node", format, logLevel: "silent", ...settings };
  const { warnings } = buildSync({ ...options, entryPoints: [join(full, "service.mjs")], outfile: join(full, file) });
  assert.deepEqual(warnings, []);
  assert.deepEqual(resultsOf(full, file), WORKING);
}

function checkBundle(format, file) {
  checkBundleInPlace(format, file);
  // Shipped alone, with no node_modules.
  const alone = join(root, `alone-${format}`);
  for (const name of [file, "logs", "one.parquet"]) cpSync(join(full, name), join(alone, name), { recursive: true });
  assert.deepEqual(resultsOf(alone, file), WITHOUT_OPTIONAL);
}

function checkTypes(file, module, moduleResolution) {
  cpSync(join(full, "types.ts"), join(full, file));
  const flags = ["--module", module, "--moduleResolution", moduleResolution, "--target", "es2022", "--lib", "es2022"];
  run(full, tool("tsc"), ["--noEmit", "--strict", ...flags, file]);
}

/** Counts each file and folder in whole blocks of 4 KiB, as `du` does on most disks. That is never less than the bytes. */
function checkSize(folder, most) {
  const modules = join(folder, "node_modules");
  const sizes = ["", ...readdirSync(modules, { recursive: true })].map((path) => lstatSync(join(modules, path)).size);
  const onDisk = sizes.reduce((sum, size) => sum + Math.ceil(size / 4096) * 4096, 0);
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
  assert.ok(onDisk <= most, `it takes ${megabytes(onDisk)} on disk, and may take ${megabytes(most)}`);
  console.log(`     ${megabytes(onDisk)} on disk, for ${megabytes(sizes.reduce((sum, size) => sum + size))} of files`);
}

/** Bun's or Deno's program, in the package for this platform, so that no install script has to run. */
function binaryOf(scope, path) {
  const folder = join(hosts, "node_modules", scope);
  return join(folder, readdirSync(folder).sort()[0], path);
}

/** Every built-in step's and condition's examples, and what the parts should give, as JavaScript. */
async function expectedSource() {
  const { builtInConditions, builtInSteps } = await tsImport("../api/built-in.generated.ts", import.meta.url);
  const examples = [...builtInSteps, ...builtInConditions].flatMap(({ name, kind, examples }) =>
    examples.map((example) => ({ name, kind, ...example })),
  );
  return inspect({ examples, parts: WORKING }, { depth: null, maxArrayLength: null, maxStringLength: null });
}

const WITHOUT_OPTIONAL = {
  ...WORKING,
  python: "npm install pyodide@0.25.1",
  jq: "npm install jq-web",
  ingest: "npm install lmdb",
};

const spec = process.argv[2] ?? pack();
const noScripts = spec.endsWith(".tgz") ? ["--ignore-scripts"] : [];
const full = install("full", spec, "@types/node@20", ...noScripts);
const installed = join(full, "node_modules/eventmill");
const lean = install("lean", spec, "--omit=optional");
const hosts = install("hosts", spec, ...HOSTS, ...noScripts);
cpSync("examples", join(hosts, "examples"), { recursive: true });
writeFileSync(join(hosts, "expected.cjs"), `module.exports = ${await expectedSource()};\n`);

const CHECKS = {
  "it holds only what runs"() {
    const wanted = /^(?:LICENSE|README\.md|(?:package|schema)\.json|dist(?:\/[\w.-]+\.(?:c?js|d\.c?ts|txt))?)$/;
    const page = /^dist\/playground(?:\/(?:page\.(?:js|css)|THIRD-PARTY-LICENSES\.txt|samples(?:\/.*)?))?$/;
    const others = readdirSync(installed, { recursive: true }).filter((file) => !wanted.test(file) && !page.test(file));
    assert.deepEqual(others, []);
  },
  "what parses untrusted bytes is a dependency, which users can audit and update"() {
    const listed = run(full, "npm", ["ls", "--parseable", ...PARSERS]).stdout;
    for (const name of PARSERS) assert.ok(listed.includes(join("node_modules", name)), name);
    const bundled = readFileSync(join(installed, "dist/THIRD-PARTY-LICENSES.txt"), "utf8").match(/(?<=^== )\S+/gm);
    assert.deepEqual(bundled, BUNDLED);
  },
  "the size of a plain install": () => checkSize(install("plain", spec, ...noScripts), MOST_BYTES.plain),
  "the size of an install with --omit=optional": () => checkSize(lean, MOST_BYTES.lean),
  publint: () => run(".", tool("publint"), ["run", installed, "--strict", "--pack", "false"]),
  "are the types wrong"() {
    // `npm pack` would run the installed package's `prepare`, whose sources are not in it.
    const packed = join(full, "installed.tgz");
    run(join(installed, ".."), "tar", ["-czf", packed, "eventmill"]);
    run(".", tool("attw"), [packed, "--no-definitely-typed"]);
  },
  import: () => assert.deepEqual(resultsOf(full, "service.mjs"), WORKING),
  "require, which gives what import does"() {
    const script = `require("eventmill/schema.json");
      for (const name of ["", "/jobs", "/dialects", "/testing"].map((path) => "eventmill" + path))
        import(name).then((imported) => assert.deepStrictEqual({ ...imported }, { ...require(name) }));
      require("eventmill").runPipeline([["json_load"]], '{"n":1}').toArray().then(([{ n }]) => console.log("n", String(n)));`;
    assert.deepEqual(run(full, process.execPath, ["-e", script]), { stdout: "n 1\n", stderr: "" });
  },
  "the command"() {
    assert.match(run(full, EVENTMILL, ["-i", "guide/test.gz", "-c", "guide/config"]).stdout, /"source":"mobile"/);
    assert.match(run(full, EVENTMILL, ["steps", "rename"]).stdout, /new_name/);
  },
  "the command's ingest job, with Python"() {
    assert.doesNotMatch(run(full, EVENTMILL, INGEST).stderr, /warning/);
    const { stdout } = run(full, "sh", ["-c", "cat clean/*.ndjson"]);
    assert.deepEqual(stdout.match(/"n":\d+/g).sort(), ['"n":10', '"n":20', '"n":30']);
  },
  "the playground": () => run(full, process.execPath, ["playground.mjs"]),
  "types under node16": () => checkTypes("use.mts", "node16", "node16"),
  "types under node16, from CommonJS": () => checkTypes("use.cts", "node16", "node16"),
  "types under bundler": () => checkTypes("use.ts", "esnext", "bundler"),
  "bundled to an ES module": () => checkBundle("esm", "bundle.mjs"),
  "bundled to CommonJS": () => checkBundle("cjs", "bundle.cjs"),
  "bundled and minified": () => checkBundleInPlace("esm", "small.mjs", { minify: true }),
  "bundled without its dependencies": () =>
    checkBundleInPlace("esm", "thin.mjs", { external: Object.keys(manifest.dependencies) }),
  "Jest, with no setting"() {
    const files = ["cases", "parts"].map((name) => join(hosts, `${name}.mjs`));
    buildSync({ entryPoints: files, outdir: hosts, format: "cjs", platform: "node" });
    run(hosts, "node_modules/.bin/jest", [
      "node.test.js",
      "jsdom.test.js",
      "--cacheDirectory",
      join(root, "jest-cache"),
    ]);
  },
  Bun: () => run(hosts, binaryOf("@oven", "bin/bun"), ["runtime.mjs"]),
  Deno: () => run(hosts, binaryOf("@deno", "deno"), ["run", "--allow-all", "runtime.mjs"]),
  "--omit=optional"() {
    assert.deepEqual(resultsOf(lean, "service.mjs"), WITHOUT_OPTIONAL);
    run(lean, process.execPath, ["playground.mjs"]);
    assert.match(run(lean, EVENTMILL, ["-c", "python.json", "-i", "logs"], 1).stderr, /npm install pyodide/);
    assert.match(run(lean, EVENTMILL, [...INGEST, "--python", "python3"], 1).stderr, /npm install lmdb/);
  },
};

let failed = 0;
for (const [name, check] of Object.entries(CHECKS)) {
  try {
    check();
    console.log(`ok   ${name}`);
  } catch (error) {
    console.log(`FAIL ${name}: ${error.message}`);
    failed++;
  }
}
console.log(`package: ${Object.keys(CHECKS).length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
