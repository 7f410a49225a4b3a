import type { Redis } from "ioredis";
import { badOption, EventmillError, messageOf } from "../../src/lib/errors.ts";
import { importOptional } from "../../src/lib/optional.ts";
import { command } from "./script.ts";

export const QUEUE_NAME = "eventmill";

/** A BullMQ job's data: which input of which job. All else is in the ledger. */
export interface Ticket {
  format: number | string;
  job: string;
  id: string;
  /** The version that was listed. */
  version: string;
}

export function loadBullmq(): Promise<typeof import("bullmq")> {
  return importOptional<typeof import("bullmq")>("bullmq", "A queue");
}

/** A queue's URL without its user, password and query. */
export function describeQueue(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An unescaped "/", "?" or "#" in a password makes its start look like the host and port.
  if (
    !parsed ||
    `${parsed.pathname}${parsed.search}${parsed.hash}`.includes("@") ||
    !/^\/?\d*$/.test(parsed.pathname)
  ) {
    throw badOption(
      "the queue must be a URL such as redis://:password@host:6379/0, with its password percent-encoded.",
    );
  }
  return `${parsed.protocol}//${parsed.host}${parsed.pathname}`;
}

/**
 * Fails at once if Redis cannot be reached. After that, a `patient` client waits out any outage, and any other gives up
 * after 20 retries.
 */
export async function connect(url: string, patient: boolean): Promise<Redis> {
  const address = describeQueue(url);
  const { Redis } = await importOptional<typeof import("ioredis")>("ioredis", "A queue");
  let problem: unknown;
  let client: Redis | undefined;
  try {
    client = new Redis(url, { lazyConnect: true, maxRetriesPerRequest: patient ? null : 20 });
    client.on("error", (error) => {
      problem ??= error;
    });
    await client.connect();
    // If the database cannot be selected, ioredis only emits an error, and goes on in database 0.
    if (problem) throw problem;
    await client.ping();
    return client;
  } catch (error) {
    client?.disconnect();
    const reason = messageOf(problem ?? error) || (problem as NodeJS.ErrnoException)?.code;
    throw new EventmillError("queue_unreachable", `cannot connect to ${address}: ${withoutPassword(`${reason}`, url)}`);
  }
}

/** Hides the URL's password in a message. Redis quotes the arguments of a command that it does not know. */
export function withoutPassword(text: string, url: string): string {
  const { password, searchParams } = new URL(url);
  const secrets = [password, new URLSearchParams(`p=${password.replace(/[+&]/g, encodeURIComponent)}`).get("p")];
  return [...secrets, searchParams.get("password")].reduce<string>(
    (rest, secret) => (secret ? rest.replaceAll(secret, "***") : rest),
    text,
  );
}

/** Warnings about server settings that could lose claims. It uses INFO, since managed services forbid CONFIG. */
export async function durabilityRisks(client: Redis): Promise<{ code: string; message: string }[]> {
  const info = await command<string>(client, "info").catch(() => "");
  const field = (name: string) => new RegExp(`^${name}:(\\S*)`, "m").exec(info)?.[1];
  const policy = field("maxmemory_policy");
  const risks = [];
  if (policy !== undefined && policy !== "noeviction") {
    const message = `Redis may evict keys (maxmemory-policy is ${policy}), and events would be lost or doubled. Set it to noeviction.`;
    risks.push({ code: "redis_may_evict", message });
  }
  if (field("aof_enabled") === "0") {
    const message =
      "Redis forgets its latest keys when it restarts (appendonly is off), and events could be doubled. Set appendonly to yes.";
    risks.push({ code: "redis_may_forget", message });
  }
  if (policy === undefined) {
    const message = "Redis does not say whether it may evict or forget keys. It needs noeviction and appendonly.";
    risks.push({ code: "redis_unchecked", message });
  }
  return risks;
}
