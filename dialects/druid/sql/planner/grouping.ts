import { TOKEN } from "../../../../src/lib/values/value.ts";
import { refuse } from "../errors.ts";
import { printExpression } from "../expressions/printer.ts";
import {
  type Call,
  callNode,
  castNode,
  columnNode,
  descendants,
  type Expression,
  literalNode,
  rewrite,
} from "../expressions/tree.ts";
import { isAggregate, planAggregate } from "./aggregates.ts";
import type { Planning, RelationColumn } from "./planning.ts";
import { type Scope, TIME } from "./scope.ts";
import { isTime, type StepList } from "./step-list.ts";

/** A column of the results of an `aggregate`. */
interface Result {
  name: string;
  type: ReturnType<StepList["typeOf"]>;
  /** Its entry in `group_by` or `aggregates`. */
  entry: unknown;
  isDouble?: boolean;
}

export interface Groups {
  keys: Expression[];
  /** Rewrites an expression over the events as one over the groups. It refuses a column that is not grouped. */
  over(expression: Expression): Expression;
}

export interface GroupingRequest {
  sets: Expression[][];
  /** The selected columns. A result that is one of them gets its name at once, which saves a step. */
  outputs: RelationColumn[];
  /** Every expression that is computed from the groups. */
  uses: Expression[];
  /** What to do about a column that is not grouped. It follows the column's name. */
  ungrouped: string;
}

const NEEDS_NUMBERS = /^(?:sum|mean|variance|stddev|quantile|bit_)/;

const FALLIBLE = ["/", "%", "DIV", "MOD", "PARSE_JSON", "JSON_MERGE"];

export const aggregatesIn = (expression: Expression): Call[] => descendants(expression).filter(isAggregate);

/** `clause` completes "cannot stand in". */
export function refuseAggregates(expression: Expression, clause: string): Expression {
  const [call] = aggregatesIn(expression);
  return call ? refuse(call, `the aggregate ${call.name} cannot stand in ${clause}.`) : expression;
}

/** Adds the `aggregate` step, after the steps that compute its inputs. */
export function planGrouping(request: GroupingRequest, scope: Scope, planning: Planning): Groups {
  const { list } = planning;
  const nameFor = resultNamer(request.outputs, list);
  const texts = request.sets.map((set) => new Set(set.map((key) => printExpression(key))));
  const isEverLeftOut = (key: Expression) => texts.some((set) => !set.has(printExpression(key)));
  const keys = byText(request.sets.flat(), (key) => planKey(key, nameFor, list, isEverLeftOut));
  const keyName = (key: Expression): string =>
    keys.get(printExpression(key))?.name ?? refuse(key, "GROUPING takes only expressions of GROUP BY.");
  const aggregates = byText(request.uses.flatMap(aggregatesIn), (call): Result => {
    if (call.name !== "GROUPING") return planCall(call, nameFor, scope, planning);
    if (call.args.length === 0 || call.distinct || call.filter) refuse(call, "write this as GROUPING(expr, expr...).");
    const name = nameFor(call, "BIGINT");
    return {
      name,
      type: "BIGINT",
      entry: { function: "grouping", columns: call.args.map(keyName), output_column: name },
    };
  });

  const entries = (results: Map<string, Result>) => Array.from(results.values(), ({ entry }) => entry);
  const sets = request.sets.map((set) => [...new Set(set.map(keyName))]);
  const parameters = {
    ...(keys.size > 0 && { group_by: entries(keys) }),
    ...(sets.length > 1 && { grouping_sets: sets }),
    ...((aggregates.size > 0 || keys.size === 0) && { aggregates: entries(aggregates) }),
  };
  const results = new Map([...keys, ...aggregates]);
  const layout = Array.from(results.values(), ({ name }) => name);
  list.aggregate(parameters, layout);

  const over = (expression: Expression) =>
    rewrite(expression, (node) => {
      // The 1 of `x + 1` is no key, even where the query groups by a constant 1.
      const result = node.kind === "literal" && node !== expression ? undefined : results.get(printExpression(node));
      if (result?.isDouble) return castNode(columnNode(result.name, node), "DOUBLE");
      if (result) return list.readBack(result.name, result.type, node);
      if (node.kind !== "column") return undefined;
      // An unknown function may be meant as an aggregate, and is then the better thing to report.
      list.typeOf(rewrite(expression, (part) => (isAggregate(part) ? literalNode("NULL", null, part) : undefined)));
      const written = planning.sql.slice(node.start, node.end);
      return refuse(node, `${written} ${request.ungrouped}`);
    });
  return { keys: [...byText(request.sets.flat(), over).values()], over };
}

type Namer = (expression: Expression, type: Result["type"]) => string;

function resultNamer(outputs: RelationColumn[], list: StepList): Namer {
  const names = new Map(outputs.toReversed().map(({ name, expression }) => [printExpression(expression), name]));
  return (expression, type) => {
    const name = names.get(printExpression(expression));
    // Other steps give two names a meaning of their own, and an object puts keys such as "2026" first.
    const isSpecial = name === TOKEN || (name === TIME && !isTime(type)) || /^\d+$/.test(name ?? "");
    return name === undefined || isSpecial ? list.newName() : name;
  };
}

/** Plans each distinct expression once. */
function byText<Node extends Expression, Planned>(nodes: Node[], plan: (node: Node) => Planned): Map<string, Planned> {
  const planned = new Map<string, Planned>();
  for (const node of new Set(nodes)) {
    const text = printExpression(node);
    if (!planned.has(text)) planned.set(text, plan(node));
  }
  return planned;
}

function planKey(key: Expression, nameFor: Namer, list: StepList, isEverLeftOut: (key: Expression) => boolean): Result {
  const type = list.typeOf(key);
  const column = type === "MULTI_VALUE" && isEverLeftOut(key) ? spread(key, list) : list.columnFor(key);
  const name = nameFor(key, type);
  if (type === "MULTI_VALUE") return { name, type, entry: { column, output_column: name, explode: true } };
  return { name, type, entry: column === name ? name : { column, output_column: name } };
}

/** Druid adds its subtotals up from the full groups, so an event counts for each item even where the key is left out. */
function spread(key: Expression, list: StepList): string {
  const column = list.setTemporary(callNode("MV_TO_ARRAY", [key], key));
  list.steps.push(["explode", { column, repeat_raw: false }]);
  return column;
}

function planCall(call: Call, nameFor: Namer, scope: Scope, planning: Planning): Result {
  const { list } = planning;
  for (const part of [...call.args, ...(call.filter ? [call.filter] : [])])
    refuseAggregates(part, "another aggregate. Compute the inner one in a subquery");
  const time = () => scope.resolve(columnNode(TIME, call));
  const { parameters, value, by, filter, picksValue, isDouble } = planAggregate(call, { ...planning, time });
  const type = value && picksValue ? list.typeOf(value) : "ANY";
  const name = nameFor(call, type);
  const entry = {
    ...parameters,
    ...(value && { column: list.columnFor(guarded(value, filter), NEEDS_NUMBERS.test(parameters.function)) }),
    ...(by && { by: list.columnFor(guarded(by, filter)) }),
    ...(filter && { filter: list.condition(filter) }),
    output_column: name,
  };
  return { name, type, entry, isDouble };
}

/** An argument is computed for every event, so one that can reject an event must heed its aggregate's FILTER itself. */
function guarded(value: Expression, filter: Expression | undefined): Expression {
  const mayFail = (node: Expression) =>
    FALLIBLE.includes(node.kind === "operator" ? node.operator : node.kind === "call" ? node.name : "");
  if (!filter || !descendants(value).some(mayFail)) return value;
  return {
    kind: "case",
    hasSubject: false,
    args: [filter, value, literalNode("NULL", null, value)],
    start: value.start,
    end: value.end,
  };
}
