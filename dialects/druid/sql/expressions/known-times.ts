// Events hold times as ISO text. Compared as text, '2024-03-01T09:00:00Z' would come after '2024-03-01 12:00:00'.
import { isWithin } from "../../../../src/lib/values/path.ts";
import { timeColumns } from "../../../../src/plan/time-columns.ts";
import type { StepEffects } from "../../../../src/step/effects.ts";
import { readTime } from "../../expressions/time-arguments.ts";
import { castNode, type Expression, rewrite } from "./tree.ts";

const COMPARISONS = ["=", "<>", "<", "<=", ">", ">=", "IN", "BETWEEN", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"];
const STARTS_WITH_DATE = /^\d{4}-\d\d?-\d/;
/** A TIMESTAMP has only milliseconds, so such a text is better compared as it is. So is one that `time_convert` could write. */
const FINER_THAN_MILLIS = /[.,]\d{3}0*[1-9]|T\d\d:\d\d:\d\d\.\d{6}Z$/;

/**
 * Casts the columns to which earlier steps wrote times, where they are subtracted or compared with a time in quotes.
 * The last of `allSteps` is the one that holds the expression.
 */
export function withKnownTimes(expression: Expression, allSteps: readonly StepEffects[]): Expression {
  let times: string[] | undefined;
  const isTime = (node: Expression): boolean => {
    if (node.kind !== "column") return false;
    times ??= timeColumns(stepsBeforeLast(allSteps));
    return times.includes(node.path.join("."));
  };
  const cast = (node: Expression): Expression | undefined => {
    if (!wantsTimes(node)) return undefined;
    // The results of a CASE are only passed along.
    const castArg = (arg: Expression, index: number) =>
      (node.kind !== "case" || index === 0) && isTime(arg) ? castNode(arg, "TIMESTAMP") : rewrite(arg, cast);
    return { ...node, args: node.args.map(castArg) };
  };
  return rewrite(expression, cast);
}

/** The steps that every event meets before the last one. Those in other branches count only through the step that holds them. */
function stepsBeforeLast(allSteps: readonly StepEffects[]): StepEffects[] {
  const last = allSteps[allSteps.length - 1];
  return allSteps.filter(({ path }) => isWithin(last.path, path.slice(0, -1)) && !isWithin(last.path, path));
}

function wantsTimes(node: Expression): boolean {
  if (node.kind === "case")
    return node.hasSubject && quotesTimes(node.args.slice(0, -1).filter((_, at) => at % 2 === 1));
  if (node.kind !== "operator") return false;
  if (node.operator === "-") return node.args.length === 2;
  return COMPARISONS.includes(node.operator) && quotesTimes(node.args);
}

function quotesTimes(args: readonly Expression[]): boolean {
  const texts = args.flatMap((arg) => (arg.kind === "literal" && arg.type === "VARCHAR" ? [`${arg.value}`] : []));
  return texts.length > 0 && texts.every(isTimestamp);
}

const isTimestamp = (text: string): boolean =>
  STARTS_WITH_DATE.test(text) && !FINER_THAN_MILLIS.test(text) && readTime(text) !== undefined;
