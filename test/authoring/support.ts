import { once } from "../../api/init/sample.ts";
import { starterConfig } from "../../api/init/starter.ts";

export const starterFor = (content, name = "sample") => starterConfig({ name, open: () => once(Buffer.from(content)) });
