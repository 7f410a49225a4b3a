// One-event HTTP requests a second through a fileStore. Usage: node bench/key-store-requests.mjs [OTHER/dist]
// Each round times this build with 50 clients, and then a peer: the other build with as many, or this one with one client.
// The store is in TMPDIR, whose disk decides the peer's rate. Run `npm run build` first.
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

const [CLIENTS, ROUNDS, WARM_UP_MS, TIMED_MS] = [50, 3, 3000, 3000];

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
  const { compile } = await import(new URL("index.js", dist));
  const { fileStore } = await import(new URL("jobs.js", dist));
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

async function compare(other) {
  const own = new URL("../dist/", import.meta.url);
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const rate = await requestRate(own, CLIENTS);
    const peer = await (other ? requestRate(pathToFileURL(`${resolve(other)}/`), CLIENTS) : requestRate(own, 1));
    rounds.push({ rate, peer, ratio: rate / peer });
  }
  const median = (name) => rounds.map((round) => round[name]).sort((left, right) => left - right)[ROUNDS >> 1];
  console.log(`${CLIENTS} clients: ${median("rate").toFixed(0)} requests a second`);
  console.log(`${other ?? "1 client"}: ${median("peer").toFixed(0)} requests a second`);
  console.log(`ratio: ${median("ratio").toFixed(1)} (medians of ${ROUNDS} rounds)`);
}

await (isMainThread ? compare(process.argv[2]) : runClients(workerData));
