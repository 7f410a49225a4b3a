import { pipeline as pipe } from "node:stream";
import { createGunzip } from "node:zlib";
import { compile, memoryStore } from "eventmill";
import Fastify from "fastify";

const REJECTS_SHOWN = 20;

/**
 * Each tenant is `{ name, writeKey, config, idKey }`. `places` is the path of an MMDB file.
 * `save(events)` stores a batch, and has finished when its promise resolves.
 */
export async function createCollector({ tenants, places, save, maxBytes = 512 * 1024, ...serverOptions }) {
  const dedupe = memoryStore({ ttl: "24h", lease: "30s" });
  const pipelines = new Map();
  for (const { name, writeKey, config, idKey } of tenants) {
    const pipeline = compile(config, {
      allowCode: false,
      secrets: { ids: idKey },
      files: { places },
      context: { tenant: name },
      dedupe,
      dedupeScope: name,
    });
    await pipeline.ready();
    pipelines.set(`Bearer ${writeKey}`, pipeline);
  }

  const app = Fastify({ bodyLimit: maxBytes, ...serverOptions });
  app.addHook("onClose", () => Promise.all([...pipelines.values(), dedupe].map((each) => each.close())));
  app.addHook("onRequest", async ({ headers }, reply) => {
    if (!pipelines.has(headers.authorization)) return reply.code(401).send({ message: "unknown write key" });
  });
  app.addHook("preParsing", unzip);
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, async (_, body) => body);

  app.post("/v1/batch", async ({ body = "", headers, ip, log }, reply) => {
    const message = { value: body, context: { ip, userAgent: headers["user-agent"] ?? null } };
    const batch = await pipelines.get(headers.authorization).runMessages([message], {
      redact: true,
      onWarning: (warning) => log.warn(warning),
    });
    try {
      const [{ events, rejects, duplicates, error }] = batch.results;
      if (error) return reply.code(400).send({ message: error.message });
      if (events.length > 0) await save(events);
      await batch.commit();
      const shown = rejects.slice(0, REJECTS_SHOWN).map(({ item, code, message }) => ({ item, code, message }));
      reply.code(rejects.length > 0 ? 400 : 200);
      return { saved: events.length, duplicates, rejected: rejects.length, rejects: shown };
    } finally {
      // After a failed save, a retry that is waiting takes the events over.
      await batch.release();
    }
  });
  return app;
}

/** Unzipped here rather than by a step, so that the size limit also holds for what comes out. */
async function unzip({ headers }, _, payload) {
  if (headers["content-encoding"] !== "gzip") return payload;
  const unzipped = Object.assign(createGunzip(), { receivedEncodedLength: 0 });
  payload.on("data", (chunk) => {
    unzipped.receivedEncodedLength += chunk.length;
  });
  return pipe(payload, unzipped, () => {});
}
