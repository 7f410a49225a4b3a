// One-event HTTP requests a second through a fileStore. Usage: node bench/key-store-requests.mjs [OTHER/dist]
// Each round times this build with 50 clients, and then a peer: the other build with as many, or this one with one client.
// The store is in TMPDIR, whose disk decides the peer's rate. Run `npm run build` first.
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { here, median } from "./process.mjs";

const [CLIENTS, WARM_UP_MS, TIMED_MS] = [50, 3000, 3000];

/** On a thread of their own, since a commit blocks the server's. Each sends its next request when the last is answered. */
async function runClients({ port, clients }) {
  const agent = new Agent({ keepAlive: true });
  const start = performance.now() + WARM_UP_MS;
  let [id, answered] = [0, 0];
  async function client() {
    while (performance.now() < start + TIMED_MS) {
      const sent = request({ host: "127.0.0.1", port, method: "POST", agent }).end(`{"id":${id++}}`);
      const [response] = await once(sent, "response");
      if (response.resume().statusCode !== 204) throw new Error("a request did not give its event");
      if (performance.now() >= start) answered++;
    }
  }
  await Promise.all(Array.from({ length: clients }, client));
  agent.destroy();
  parentPort.postMessage((1000 * answered) / (performance.now() - start));
}

async function requestRate(dist, clients) {
  const { compile } = await import(pathToFileURL(join(dist, "index.js")));
  const { fileStore } = await import(pathToFileURL(join(dist, "jobs.js")));
  const dir = mkdtempSync(join(tmpdir(), "eventmill-requests-"));
  const dedupe = fileStore(dir);
  const pipeline = compile([["json_load", { unique_columns: ["id"] }]], { dedupe });
  const server = createServer(async (incoming, response) => {
    const events = await pipeline.run(incoming).toArray();
    response.writeHead(events.length === 1 ? 204 : 500).end();
  });
  try {
    await once(server.listen(0, "127.0.0.1"), "listening");
    const worker = new Worker(new URL(import.meta.url), { workerData: { port: server.address().port, clients } });
    return (await once(worker, "message"))[0];
  } finally {
    server.close();
    await dedupe.close();
    rmSync(dir, { recursive: true });
  }
}

/** The peer is the second build, if there is one. */
export async function benchRequests({ builds: [own, other], rounds }) {
  const results = [];
  for (let round = 0; round < rounds; round++) {
    const rate = await requestRate(own.dist, CLIENTS);
    const peer = await (other ? requestRate(other.dist, CLIENTS) : requestRate(own.dist, 1));
    results.push({ rate, peer, ratio: rate / peer });
  }
  const middle = (name, digits) => median(results.map((result) => result[name])).toFixed(digits);
  const peerName = other ? `the ${other.name}` : "one client";
  return [
    { measure: `One-event requests through a fileStore, ${CLIENTS} clients`, value: middle("rate"), unit: "a second" },
    { measure: `the same with ${peerName}`, value: middle("peer"), unit: "a second" },
    { measure: "their ratio", value: middle("ratio", 1), unit: "times" },
  ];
}

if (!isMainThread) await runClients(workerData);
else if (realpathSync(process.argv[1]) === here("key-store-requests.mjs")) {
  const others = process.argv.slice(2).map((path) => ({ name: "other build", dist: resolve(path) }));
  const rows = await benchRequests({ builds: [{ dist: here("../dist") }, ...others], rounds: 3 });
  for (const { measure, value, unit } of rows) console.log(`${measure}: ${value} ${unit}`);
}
