import { InvalidArgumentError, Option } from "commander";
import { millisOf } from "../src/lib/duration.ts";
import { wholeNumber } from "./options.ts";

/** The URL is checked later, since commander would quote a bad one, password included. */
export function queueOption(description: string): Option {
  return new Option("--queue <url>", `${description}: redis://… or rediss://…`);
}

export function concurrencyOption(): Option {
  return new Option("--concurrency <n>", "how many cores to use (default: 1)").argParser(wholeNumber);
}

export function durationOption(flag: string, description: string): Option {
  return new Option(`${flag} <duration>`, description).argParser((text) => {
    if (millisOf(text) >= 0) return text;
    throw new InvalidArgumentError("Give a number and a unit (ms, s, m, h, d or w), such as 30s or 7d.");
  });
}
