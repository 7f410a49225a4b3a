import { runPipeline } from "../dist/index.js";

await runPipeline([["json_load"], ["rename", { column: "a", new_name: "b" }]], '{"a":1}\n').toArray();
