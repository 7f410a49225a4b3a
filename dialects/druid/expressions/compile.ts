import { DEFAULT_LIMITS } from "../../../src/lib/limits.ts";
import { didYouMean } from "../../../src/lib/suggest.ts";
import { HeldWeight } from "../../../src/lib/values/held-weight.ts";
import { getKey } from "../../../src/lib/values/value.ts";
import { checkTextLength } from "../../../src/lib/values/weight.ts";
import type { Column } from "../../../src/row/names.ts";
import { type Argument, type Builtin, constant, type Evaluate, type Lookups, type Scope } from "./builtin.ts";
import { fromValue } from "./coerce.ts";
import { fail, quoteSource } from "./errors.ts";
import { FUNCTIONS } from "./functions/index.ts";
import { LAMBDA_FUNCTIONS, type LambdaFunction, type LambdaParameter, LambdaWork } from "./functions/lambdas.ts";
import { holding, replacing } from "./holding.ts";
import { BINARY_OPERATORS, UNARY_OPERATORS } from "./operators.ts";
import { type Node, parseExpression } from "./parser.ts";

export interface Environment {
  reads(name: string): Column;
  lookups?: Lookups;
  /** Names whose values the caller sets, and which hide columns. */
  variables?: Parameters;
}

type Call = Extract<Node, { kind: "call" }>;
type Parameters = ReadonlyMap<string, LambdaParameter>;

/** Constant parts are computed while compiling, with no row at hand. */
const NO_ROW: Scope = { get: () => undefined, origin: { limits: DEFAULT_LIMITS } };
const LEFT_OUT = /^(?:hyper_unique|bloom_filter|hll_|theta_|ds_|complex_decode_base64|decode_base64_complex)/;

/** Turns an expression into closures. Both this and the result throw `ExpressionError`. */
export function compileExpression(source: string, environment: Environment): Evaluate {
  const compiler = new Compiler(environment);
  const { evaluate } = compiler.compile(parseExpression(source), environment.variables ?? new Map());
  const { lambdas, held } = compiler;
  if (!held) return evaluate;
  return (scope) => {
    lambdas?.reset();
    held.weight = 0;
    return evaluate(scope);
  };
}

class Compiler {
  lambdas: LambdaWork | undefined;
  held: HeldWeight | undefined;

  constructor(private readonly environment: Environment) {}

  compile(node: Node, parameters: Parameters): Argument {
    try {
      switch (node.kind) {
        case "literal":
          return constant(node.value);
        case "name":
          return { evaluate: this.read(node.name, parameters) };
        case "operator": {
          const operators = node.operands.length === 1 ? UNARY_OPERATORS : BINARY_OPERATORS;
          return this.apply(operators[node.symbol], node.operands, node.source, parameters);
        }
        case "call":
          return this.call(node, parameters);
        case "lambda":
          fail(`a lambda can only be the first argument of ${Object.keys(LAMBDA_FUNCTIONS).join(", ")}`);
      }
    } catch (error) {
      throw quoteSource(error, node.source);
    }
  }

  private read(name: string, parameters: Parameters): Evaluate {
    const cell = parameters.get(name);
    if (cell) return () => cell.value;
    const column = this.environment.reads(name);
    return (scope) => fromValue(scope.get(column));
  }

  private call(node: Call, parameters: Parameters): Argument {
    const name = node.name.toLowerCase();
    const withLambda = getKey(LAMBDA_FUNCTIONS, name);
    if (withLambda) return this.applyLambda(withLambda, node, parameters);
    const builtin = FUNCTIONS.get(name);
    if (!builtin) {
      if (LEFT_OUT.test(name)) fail("Druid's sketch and bloom filter functions are not supported");
      fail(
        `unknown function "${node.name}".${didYouMean(name, [...FUNCTIONS.keys(), ...Object.keys(LAMBDA_FUNCTIONS)])}`,
      );
    }
    checkCount(node, builtin);
    return this.apply(builtin, node.args, node.source, parameters);
  }

  private apply(builtin: Builtin, operands: Node[], source: string, parameters: Parameters): Argument {
    const args = operands.map((operand) => this.compile(operand, parameters));
    const evaluate = builtin.build(this.holdingEarlier(args), this.environment.lookups ?? {});
    return args.every((arg) => arg.constant !== undefined)
      ? constant(evaluate(NO_ROW))
      : quotingErrors(source, evaluate);
  }

  /** Nothing more is made while the last argument that varies is held, so most calls weigh nothing. */
  private holdingEarlier(args: Argument[]): Argument[] {
    const last = args.findLastIndex((arg) => arg.constant === undefined);
    return args.map((arg, at) => {
      if (at >= last || arg.constant !== undefined) return arg;
      this.held ??= new HeldWeight();
      return { evaluate: holding(arg.evaluate, this.held) };
    });
  }

  private applyLambda(builtin: LambdaFunction, node: Call, parameters: Parameters): Argument {
    const [lambda, ...operands] = node.args;
    if (lambda?.kind !== "lambda") fail("the first argument must be a lambda, such as x -> x + 1");
    checkCount(node, builtin);
    if (lambda.params.length !== operands.length)
      fail(
        `the lambda needs one parameter for each argument after it: ${operands.length}, not ${lambda.params.length}`,
      );
    const cells = lambda.params.map((): LambdaParameter => ({ value: null }));
    const inner = new Map([...parameters, ...lambda.params.map((name, at) => [name, cells[at]] as const)]);
    this.lambdas ??= new LambdaWork();
    this.held ??= new HeldWeight();
    const { held } = this;
    const weighing = builtin.keepsResults ? holding : replacing;
    const body = this.lambdas.timing(weighing(this.compile(lambda.body, inner).evaluate, held));
    const args = operands.map((operand) => holding(this.compile(operand, parameters).evaluate, held));
    return quotingErrors(node.source, builtin.build({ cells, body }, args));
  }
}

function checkCount({ name, args }: Call, { least, most }: { least: number; most: number }): void {
  if (args.length >= least && args.length <= most) return;
  const range = most === Number.POSITIVE_INFINITY ? `at least ${least}` : `${least} to ${most}`;
  fail(`${name}() takes ${least === most ? least : range} argument${most === 1 ? "" : "s"}, not ${args.length}`);
}

function quotingErrors(source: string, evaluate: Evaluate): Argument {
  return {
    evaluate: (scope) => {
      try {
        const result = evaluate(scope);
        if (typeof result === "string") checkTextLength(result.length, scope.origin.limits);
        return result;
      } catch (error) {
        throw quoteSource(error, source);
      }
    },
  };
}
