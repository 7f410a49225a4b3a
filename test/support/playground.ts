// Starts the built playground for a test, and opens it in Chromium. Guard the browser's tests with `has("chromium")`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import type { Browser } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { workspace } from "../cli/command.ts";
import { CHROMIUM, CHROMIUM_FLAGS } from "./needs.ts";

const CLI = resolve("dist/cli.js");

/**
 * Runs `eventmill playground ...args` until the test ends, in a temporary folder that holds `files`, or in the
 * workspace `folder`. It gives what `workspace` does, and the means to call the server.
 */
export async function startPlayground({
  files = {},
  args = [],
  env = {},
  folder = workspace(files),
  opens = false,
} = {}) {
  const temp = mkdtempSync(join(tmpdir(), "eventmill-temp-"));
  const child = spawn(process.execPath, [CLI, "playground", ...args, ...(opens ? [] : ["--no-open"])], {
    cwd: folder.path("."),
    env: { ...process.env, TMPDIR: temp, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const printed = { stdout: "", stderr: "" };
  for (const name of Object.keys(printed)) child[name].on("data", (chunk) => (printed[name] += chunk));
  const ended = once(child, "close").then(([status, signal]) => ({ status, signal, ...printed }));
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => {
    await stop();
    rmSync(temp, { recursive: true, force: true });
  });

  const [url] = await Promise.race([once(createInterface(child.stdout), "line"), ended.then(() => [])]);
  if (url === undefined) throw new Error(`The playground did not start:\n${printed.stderr}`);
  const { origin, search } = new URL(url);
  const urlOf = (path) => `${origin}${path}${search}`;
  const send = (name, request = {}, signal = undefined) =>
    fetch(urlOf(`/api/${name}`), { method: "POST", body: JSON.stringify(request), signal });
  return {
    ...folder,
    url,
    temp,
    pid: child.pid,
    printed,
    stop,
    /** The address of a path, with the token. */
    urlOf,
    /** Makes a call, and gives the response. */
    send,
    /** Makes a call, and gives its reply or throws its error. The file of the command line has the id "named". */
    call: async (name, request = {}) => replyOf(await send(name, request)),
    upload: async (name, body) =>
      replyOf(await fetch(`${urlOf("/api/upload")}&${new URLSearchParams({ name })}`, { method: "PUT", body })),
  };
}

async function replyOf(response) {
  const { reply, error } = JSON.parse((await response.text()).trimEnd().split("\n").at(-1));
  if (error) throw Object.assign(new Error(error.message), { code: error.code, status: response.status });
  return reply;
}

let launching: Promise<Browser> | undefined;
afterAll(async () => (await launching)?.close());

/**
 * `startPlayground`, and a `page` that shows it. The test fails on an error in the console, a breach of the content
 * security policy, or a request to another origin. `allowErrors` matches the console's errors that it expects.
 */
export async function openPlayground({ colorScheme = "light", allowErrors = undefined, ...options } = {}) {
  launching ??= import("playwright-core").then(({ chromium }) =>
    chromium.launch({ executablePath: CHROMIUM, headless: true, args: CHROMIUM_FLAGS }),
  );
  const [playground, browser] = await Promise.all([startPlayground(options), launching]);
  const context = await browser.newContext({
    viewport: { width: 1366, height: 768 },
    colorScheme,
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const { origin } = new URL(playground.url);
  const faults = [];
  context.on("weberror", (thrown) => faults.push(thrown.error().stack));
  context.on("console", (message) => {
    if (message.type() === "error" && !allowErrors?.test(message.text())) faults.push(message.text());
  });
  await context.route(
    (url) => url.origin !== origin,
    (route) => {
      faults.push(`a request to ${route.request().url()}`);
      return route.abort();
    },
  );
  await context.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) =>
      console.error(`The CSP's ${event.violatedDirective} was breached`),
    ),
  );
  // These hooks run last to first, so the page closes before its server stops.
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  const page = await context.newPage();
  await page.goto(playground.url);
  return { ...playground, page };
}
