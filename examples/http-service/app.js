import { promisify } from "node:util";
import zlib from "node:zlib";
import { compile, memoryStore, SourceError } from "eventmill";
import Fastify from "fastify";

const gunzip = promisify(zlib.gunzip);
const REJECTS_SHOWN = 20;

const CONFIG = [
  ["json_load"],
  ["rename", { column: "ts", new_name: "time" }],
  ["time_convert", { column: "time", read_formats: ["epoch_millis", "iso8601"], write_format: "iso8601" }],
  ["anonymize", { column: "email" }],
  ["add_context", { key: "ip", column: "ip" }],
  ["ip_mask", { column: "ip" }],
];

/** `save(events)` stores a batch, and has finished when its promise resolves. */
export function createApp({ save, maxBytes = 4 * 1024 * 1024, logger = false }) {
  const pipeline = compile(CONFIG);
  // With a lease, a retry that overlaps its original waits to see whether that is saved.
  const delivered = memoryStore({ ttl: "1d", lease: "30s" });
  const app = Fastify({ bodyLimit: maxBytes, logger });
  app.addHook("onReady", () => pipeline.ready());
  app.addHook("onClose", () => Promise.all([pipeline.close(), delivered.close()]));
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, async (_, body) => body);

  app.post("/events", async (request, reply) => {
    const gone = new AbortController();
    reply.raw.once("close", () => gone.abort());
    const rejects = [];
    const run = pipeline.run(await readBody(request, maxBytes), {
      context: { ip: request.ip },
      dedupe: delivered,
      // A batch that is refused, or that cannot be saved, must not make its retry look like a duplicate.
      commit: "manual",
      signal: gone.signal,
      onReject({ line, code, message }) {
        if (rejects.length < REJECTS_SHOWN) rejects.push({ line, code, message });
      },
      onWarning: (warning) => request.log.warn(warning),
    });
    try {
      const events = await run.toArray();
      if (rejects.length > 0) return reply.code(400).send({ rejected: run.stats.rejected, rejects });
      await save(events);
      await run.commit();
      return { saved: events.length, duplicates: run.stats.duplicates };
    } catch (error) {
      throw error instanceof SourceError ? httpError(400, error.message) : error;
    } finally {
      await run.release();
    }
  });
  app.get("/stats", () => pipeline.stats);
  return app;
}

/** Unzipped here rather than by the `gunzip` step, so that the size limit also holds for what comes out. */
async function readBody({ body = Buffer.alloc(0), headers }, maxBytes) {
  if (headers["content-encoding"] !== "gzip") return body;
  try {
    return await gunzip(body, { maxOutputLength: maxBytes });
  } catch (error) {
    if (error.code === "ERR_BUFFER_TOO_LARGE") throw httpError(413, `the batch unzips to over ${maxBytes} bytes`);
    throw httpError(400, `the body is not whole gzip data: ${error.message}`);
  }
}

function httpError(statusCode, message) {
  return Object.assign(new Error(message), { statusCode });
}
