import { messageOf } from "../../src/lib/errors.ts";
import { fromPlain, isRecord } from "../../src/lib/values/plain.ts";
import type { Value } from "../../src/lib/values/value.ts";
import { Column } from "../../src/row/names.ts";
import type { Conversion, ConvertedStep } from "../conversion.ts";
import { Findings, readSpec } from "../findings.ts";
import { warnOfCompatibility } from "./convert/compatibility.ts";
import { filePatternOf, readingSteps } from "./convert/files.ts";
import { compileConverter } from "./runtime/convert.ts";
import { checkWrittenOperations, SKIP_SYNC } from "./runtime/event-rules.ts";
import { type Description, membersOf, parseDescription, type ReportProblem } from "./runtime/parse.ts";

const FUNC_PATH = ["converterConfig", "convertToAmplitudeFunc"];

/** Converts an Amplitude S3 or GCS converter configuration, given as an object or as JSON text. Throws `ConfigError`. */
export function fromAmplitude(converter: string | object): Conversion {
  const findings: Findings = new Findings();
  const spec = readSpec(converter, findings);
  const filePattern = filePatternOf(spec.keyValidatorConfig, findings);
  const settings = spec.converterConfig;
  if (!isRecord(settings)) {
    findings.fail(["converterConfig"], 'expected an object with "fileType" and "convertToAmplitudeFunc"');
  }
  findings.warnOfUnknownKeys([], spec, ["config_name", "converterConfig", "keyValidatorConfig", SKIP_SYNC]);
  findings.warnOfUnknownKeys(["converterConfig"], settings, ["fileType", "compressionType", FUNC_PATH[1], SKIP_SYNC]);
  const reading = readingSteps(settings, findings);

  const written = settings.convertToAmplitudeFunc;
  if (typeof written !== "object" || written === null) {
    findings.fail(FUNC_PATH, 'expected an object such as {"event_type": "action"}');
  }
  const description = checkFunc(written, findings);
  const skipSync = settings[SKIP_SYNC] ?? spec[SKIP_SYNC];
  if (skipSync !== undefined && typeof skipSync !== "boolean") {
    findings.problem(SKIP_SYNC in settings ? ["converterConfig", SKIP_SYNC] : [SKIP_SYNC], "expected true or false");
  }
  findings.throwProblems();
  warnOfCompatibility(description, findings);

  const convertToAmplitudeFunc = skipSync === undefined ? written : withDefault(written, SKIP_SYNC, skipSync);
  return {
    config: [...reading, ["amplitude_convert", { convertToAmplitudeFunc }], dedupeStep(description)],
    warnings: findings.warnings,
    ...(filePattern && { filePattern }),
  };
}

function checkFunc(written: object, findings: Findings): Description {
  const report: ReportProblem = (path, message) => findings.problem(path, message);
  const description = parseDescription(asValue(written, findings), FUNC_PATH, report);
  checkWrittenOperations(description, report);
  // Compiling is what finds a bad regex or time pattern.
  compileConverter(description, { column: (name) => new Column(name), report, warn() {}, reject() {} });
  return description;
}

function asValue(written: object, findings: Findings): Value {
  try {
    return fromPlain(written);
  } catch (error) {
    return findings.fail(FUNC_PATH, messageOf(error));
  }
}

function withDefault(func: object, field: string, value: unknown): object {
  const setting = { [field]: ["value", value] };
  return Array.isArray(func) ? ["merge_dicts", setting, func] : { ...setting, ...func };
}

function dedupeStep(converter: Description): ConvertedStep {
  const fields = membersOf(converter);
  if (fields && !fields.has("insert_id")) return ["keep_duplicates"];
  const columns = !fields || fields.has("device_id") ? ["insert_id", "device_id"] : ["insert_id"];
  return [
    "if_then_otherwise",
    {
      // Holds for any value but null and empty text. Without it, a device's events that lack an id would be duplicates.
      condition: ["gt", { column: "insert_id", value: "" }],
      then: [["unique_token", { columns, unique_separator: "\u001f" }]],
    },
  ];
}
