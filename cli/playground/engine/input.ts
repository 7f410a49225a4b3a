import type { Source } from "../../../src/sources/source.ts";
import { listInputs } from "../../inputs.ts";
import type { TaskInput } from "./context.ts";

/** The file as the command would read it, under the name that the page knows it by. */
export function sourceOf({ path, name }: TaskInput): Source {
  return { ...listInputs([path])[0], name };
}
