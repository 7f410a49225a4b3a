import { isWithin, type Path } from "../../../../src/lib/values/path.ts";
import { isRecord } from "../../../../src/lib/values/plain.ts";

/**
 * Where the value at a path is once the `steps` of a config have run: `flatten_dict` moves `user.id` to the column of
 * that name. The config is not checked yet, so whatever is malformed is passed over.
 */
export function pathAfter(steps: readonly unknown[], path: readonly string[]): readonly string[] {
  let moved = path;
  for (const step of path.length > 1 ? steps : []) {
    if (!Array.isArray(step) || !(isRecord(step[1]) || step[0] === "flatten_dict")) continue;
    if (step[0] === "flatten_dict") moved = flattened(moved, isRecord(step[1]) ? step[1] : {});
    else if (makesAnew(step[1], path)) moved = path;
  }
  return moved;
}

/** Whether a step with these parameters writes the value at the path, or an object around it. */
function makesAnew({ output_column, new_name, column }: Record<string, unknown>, path: readonly string[]): boolean {
  return isWithin(path, [output_column ?? new_name ?? column].flat() as Path);
}

function flattened(path: readonly string[], { columns, depth_limit }: Record<string, unknown>): readonly string[] {
  const objects = Array.isArray(columns) ? columns.map((column) => [column].flat()) : [[path[0]]];
  const object = objects.find((keys) => keys.length < path.length && isWithin(path, keys));
  if (!object) return path;
  const length = typeof depth_limit === "number" ? object.length + depth_limit : path.length;
  return [path.slice(0, length).join("."), ...path.slice(length)];
}
