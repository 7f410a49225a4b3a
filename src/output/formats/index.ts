import type { OutputFormat } from "../output-format.ts";
import { ndjson } from "./ndjson.ts";

export const OUTPUT_FORMATS: readonly OutputFormat[] = [ndjson];
