import { writeFileSync } from "node:fs";
import { GENERATED_FILES } from "./reference/files.ts";

for (const [path, render] of Object.entries(GENERATED_FILES)) writeFileSync(path, render());
