export type { Conversion } from "./conversion.ts";
export { fromMoEngage } from "./moengage/index.ts";
