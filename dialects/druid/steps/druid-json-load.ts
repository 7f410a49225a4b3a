import { loadStep } from "../../../src/step/declare.ts";
import { loadFirstObjects } from "../runtime/json-lines.ts";

export const druidJsonLoad = loadStep({
  name: "druid_json_load",
  summary: "Read the first JSON object of each line, as Druid's json input format does.",
  details: `It is \`json_load\`, except that whatever follows the object is ignored. Anything there but commas gives a
\`trailing_text\` warning, since it may be a second record.`,
  params: {},
  examples: [{ input: '{"page": "home"},\n{"page": "cart"}\n', output: [{ page: "home" }, { page: "cart" }] }],
  build: () => ({ needsEmptyLines: false, loader: () => loadFirstObjects }),
});
