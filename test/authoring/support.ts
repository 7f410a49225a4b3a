import { once } from "../../authoring/init/sample.ts";
import { starterConfig } from "../../authoring/init/starter.ts";

export const starterFor = (content, name = "sample") => starterConfig({ name, open: () => once(Buffer.from(content)) });
