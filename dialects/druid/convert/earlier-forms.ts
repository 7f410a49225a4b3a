// A job stores its config and refuses to run with another. A job that began with an earlier release's conversion of the
// same spec must still be able to continue.
import type { Transform } from "../runtime/transform.ts";

type StoredStep = [name: string, params?: Record<string, unknown>];

/**
 * The configs that the first release made of the spec behind `config`. Empty unless `config` came from a Druid spec.
 */
export function earlierForms(config: readonly unknown[]): StoredStep[][] {
  if (!config.every(Array.isArray)) return [];
  const steps = config as readonly StoredStep[];
  const [last, dimensions] = steps.at(-1) ?? [];
  if (steps[0]?.[0] !== "decompress" || last !== "druid_dimensions" || !dimensions) return [];
  const paramsOf = (wanted: string) => steps.find(([name]) => name === wanted)?.[1];
  const computing = paramsOf("druid_transform");
  const transforms = (computing?.transforms ?? []) as Transform[];

  // In that form a marker column and a branch did the work of onlyReplaces, and the filter followed the transforms.
  const replacing = transforms.filter(({ onlyReplaces }) => onlyReplaces).map(({ name }) => name);
  const markers = replacing.map((name) => ({ name: markerOf(name), expression: `isnull(${JSON.stringify(name)})` }));
  const plain = [...transforms.map(({ name, expression }) => ({ name, expression })), ...markers];
  const before: StoredStep[] = [
    ...steps.slice(0, -1).filter(([name]) => name !== "filter" && name !== "druid_transform"),
    ...(computing ? [["druid_transform", { ...computing, transforms: plain }] as StoredStep] : []),
    ...steps.filter(([name]) => name === "filter").map(withoutTransforms),
    ...replacing.map(omitting),
  ].map((step) => (step[0] === "druid_json_load" ? ["json_load"] : step));

  const excluded = dimensions.dimensionExclusions as string[] | undefined;
  const { keepNullColumns: _, ...selection } = {
    ...dimensions,
    ...(excluded && { dimensionExclusions: [...excluded, ...replacing.map(markerOf)] }),
  } as Record<string, unknown>;
  // keepNullColumns had another default, and Druid stores the same for null as for a missing column.
  return [selection, { ...selection, keepNullColumns: true }].map((params) => [...before, [last, params]]);
}

const markerOf = (name: string) => `__input_lacked_${name}`;

function omitting(name: string): StoredStep {
  const condition = ["expression", { expression: JSON.stringify(markerOf(name)) }];
  return ["if_then_otherwise", { condition, then: [["omit", { columns: [name] }]] }];
}

function withoutTransforms(step: StoredStep): StoredStep {
  const [kind, params] = (step[1]?.condition ?? []) as Partial<StoredStep>;
  if (kind !== "druid_filter" || !params) return step;
  const { transforms: _, ...rest } = params;
  return ["filter", { condition: [kind, rest] }];
}
