import { WorkClock } from "../../../../src/lib/work-clock.ts";
import { checkLength, type Evaluate, type Scope } from "../builtin.ts";
import { asList, isTrue, listOf } from "../coerce.ts";
import { bit, type Datum, List } from "../datum.ts";
import { fail } from "../errors.ts";

/** Holds a lambda's parameter. Evaluation never pauses or recurses, so one cell serves every run. */
export interface LambdaParameter {
  value: Datum;
}

interface Lambda {
  cells: LambdaParameter[];
  body: Evaluate;
}

export interface LambdaFunction {
  /** The counts include the lambda. */
  least: number;
  most: number;
  /** Whether it holds every result of the lambda, and not only the latest. */
  keepsResults?: true;
  build(lambda: Lambda, args: Evaluate[]): Evaluate;
}

const CALLS_BETWEEN_CHECKS = 1024;

/** Nested lambdas multiply their arrays' lengths, so their work on one record falls under `limits.snippetMs`. */
export class LambdaWork {
  private calls = 0;
  private readonly clock = new WorkClock();

  reset(): void {
    this.calls = 0;
    this.clock.reset();
  }

  timing(body: Evaluate): Evaluate {
    return (scope) => {
      if (++this.calls % CALLS_BETWEEN_CHECKS === 0) this.check(scope.origin.limits.snippetMs);
      return body(scope);
    };
  }

  private check(limitMs: number): void {
    if (this.clock.isPast(limitMs)) fail(`the lambdas ran for more than limits.snippetMs (${limitMs} ms)`);
  }
}

/** Counts characters and items, so that a loop cannot build more than a record could hold. */
function sizeOf(datum: Datum): number {
  if (typeof datum === "string") return datum.length;
  return datum instanceof List
    ? datum.items.reduce<number>((size, item) => size + sizeOf(item), datum.items.length)
    : 0;
}

function listsOf(args: Evaluate[], scope: Scope): List[] | null {
  const lists = args.map((arg) => asList(arg(scope)));
  return lists.includes(null) ? null : (lists as List[]);
}

/** Calls `visit` with each combination of the lists' items in the cells, the last list changing fastest. */
function combine(lists: List[], cells: LambdaParameter[], visit: () => void, depth = 0): void {
  for (const item of lists[depth].items) {
    cells[depth].value = item;
    if (depth + 1 === lists.length) visit();
    else combine(lists, cells, visit, depth + 1);
  }
}

const mapping = (most: number): LambdaFunction => ({
  least: 2,
  most,
  keepsResults: true,
  build:
    ({ cells, body }, args) =>
    (scope) => {
      const lists = listsOf(args, scope);
      if (!lists) return null;
      const count = lists.reduce((product, list) => product * list.items.length, 1);
      checkLength(count, scope);
      const results: Datum[] = [];
      let size = 0;
      combine(lists, cells, () => {
        const result = body(scope);
        size += sizeOf(result);
        checkLength(size, scope);
        results.push(result);
      });
      return listOf(results);
    },
});

const folding = (isCartesian: boolean): LambdaFunction => ({
  least: 3,
  most: isCartesian ? Infinity : 3,
  build({ cells, body }, args) {
    const arrays = args.slice(0, -1);
    const initial = args[arrays.length];
    const total = cells[arrays.length];
    return (scope) => {
      const lists = listsOf(arrays, scope);
      if (!lists) return null;
      // Druid gives an empty array here, though its plain fold gives the initial value.
      if (isCartesian && lists.some(({ items }) => items.length === 0)) return new List("STRING", []);
      total.value = initial(scope);
      combine(lists, cells, () => {
        total.value = body(scope);
        checkLength(sizeOf(total.value), scope);
      });
      return total.value;
    };
  },
});

const testing = (compute: (list: List | null, holds: (item: Datum) => boolean) => Datum): LambdaFunction => ({
  least: 2,
  most: 2,
  build:
    ({ cells: [cell], body }, [array]) =>
    (scope) =>
      compute(asList(array(scope)), (item) => {
        cell.value = item;
        return isTrue(body(scope));
      }),
});

export const LAMBDA_FUNCTIONS: Record<string, LambdaFunction> = {
  map: mapping(2),
  cartesian_map: mapping(Infinity),
  fold: folding(false),
  cartesian_fold: folding(true),
  filter: testing((list, holds) => list && new List(list.element, list.items.filter(holds))),
  any: testing((list, holds) => bit(list?.items.some(holds) ?? false)),
  all: testing((list, holds) => bit(list?.items.every(holds) ?? false)),
};
