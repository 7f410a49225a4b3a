// Events hold times as ISO text. Compared as text, '2024-03-01T09:00:00Z' would come after '2024-03-01 12:00:00'.
import { timeColumns } from "../../../../src/plan/time-columns.ts";
import type { StepEffects } from "../../../../src/step/effects.ts";
import { readTime } from "../../expressions/time-arguments.ts";
import { castNode, type Expression, rewrite } from "./tree.ts";

const COMPARISONS = ["=", "<>", "<", "<=", ">", ">=", "IN", "BETWEEN", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"];
const STARTS_WITH_DATE = /^\d{4}-\d\d?-\d/;
/** A TIMESTAMP has only milliseconds, so such a text is better compared as it is. */
const FINER_THAN_MILLIS = /[.,]\d{3}0*[1-9]/;

/** Casts the columns to which the `earlier` steps wrote times, where they are subtracted or compared with a time in quotes. */
export function withKnownTimes(expression: Expression, earlier: readonly StepEffects[]): Expression {
  let times: string[] | undefined;
  const isTime = (node: Expression): boolean => {
    if (node.kind !== "column") return false;
    times ??= timeColumns(earlier);
    return times.includes(node.path.join("."));
  };
  const cast = (node: Expression): Expression | undefined => {
    if (!wantsTimes(node)) return undefined;
    return { ...node, args: node.args.map((arg) => (isTime(arg) ? castNode(arg, "TIMESTAMP") : rewrite(arg, cast))) };
  };
  return rewrite(expression, cast);
}

function wantsTimes(node: Expression): boolean {
  if (node.kind !== "operator") return false;
  if (node.operator === "-") return node.args.length === 2;
  const texts = node.args.flatMap((arg) => (arg.kind === "literal" && arg.type === "VARCHAR" ? [`${arg.value}`] : []));
  return COMPARISONS.includes(node.operator) && texts.length > 0 && texts.every(isTimestamp);
}

const isTimestamp = (text: string): boolean =>
  STARTS_WITH_DATE.test(text) && !FINER_THAN_MILLIS.test(text) && readTime(text) !== undefined;
