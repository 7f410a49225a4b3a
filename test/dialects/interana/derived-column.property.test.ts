import fc from "fast-check";
import { expect, test } from "vitest";
import { checkConfig } from "../../../api/index.ts";
import { among } from "../../src/step/kernel/arbitraries.ts";
import { expectExplained, mutated } from "../../support/damage.ts";
import { check } from "../../support/property.ts";
import { outcome } from "../../support/run.ts";

const configOf = (code) => [["json_load"], ["derived_column", { code, output_column: "out" }]];

test("operators on longs bind and wrap as D's do", () => {
  /** From the loosest to the tightest. */
  const LEVELS = [
    { "|": (a, b) => a | b },
    { "^": (a, b) => a ^ b },
    { "&": (a, b) => a & b },
    { "<<": (a, b) => a << (b & 63n), ">>": (a, b) => a >> (b & 63n) },
    { "+": (a, b) => a + b, "-": (a, b) => a - b },
    { "*": (a, b) => a * b, "/": (a, b) => (b === 0n ? null : a / b), "%": (a, b) => (b === 0n ? null : a % b) },
  ];
  const operators = LEVELS.flatMap((level, rank) =>
    Object.entries(level).map(([symbol, apply]) => ({ symbol, apply, rank })),
  );
  const within = (rank, operand) => (operand.rank < rank ? `(${operand.text})` : operand.text);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      among("a", "b", "c").map((text) => ({ text, rank: LEVELS.length, on: (event) => event[text] })),
      fc.tuple(tie("tree"), among(...operators), tie("tree")).map(([left, { symbol, apply, rank }, right]) => ({
        text: `${within(rank, left)} ${symbol} ${within(rank + 1, right)}`,
        rank,
        on(event) {
          const [a, b] = [left.on(event), right.on(event)];
          const result = a === null || b === null ? null : apply(a, b);
          return result === null ? null : BigInt.asIntN(64, result);
        },
      })),
    ),
  }));
  const value = fc.oneof(fc.bigInt(-3n, 3n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), among(null, -(2n ** 63n)));
  const events = fc.array(fc.record({ a: value, b: value, c: value }), { minLength: 5 });
  return check(
    fc.asyncProperty(tree, events, async ({ text, on }, given) => {
      const input = given.map(({ a, b, c }) => `{"a":${a},"b":${b},"c":${c}}\n`).join("");
      const { events } = await outcome(configOf(`long f() { return ${text}; }`), input, { dedupe: false });
      expect(events.map(({ out }) => `${out}`)).toEqual(given.map((event) => `${on(event)}`));
    }),
    { numRuns: 150 },
  );
});

test("a damaged function is a config error, or gives each event a value or a reject", () => {
  const FUNCTIONS = [
    'long f ( ) { long sum = 0 ; foreach ( i ; 0 .. 3 ) { if ( i == n ) continue ; sum += get ( "n" , 1 ) ^^ i ; } return sum >>> 1 ; }',
    'double f ( ) { const x = getd ( "n" , 0.5 ) ; auto k = cast ( ubyte ) x ; do k -- ; while ( k > 250 ) ; return n ? x / k : - 1e300 * x ; }',
    'static_string f ( ) { switch ( s ) { case "a" , "b" : return s ; case "c" : break ; default : return string_id ( "d" ) ; } return c ( "o" ) ; }',
    'long f ( ) { for ( int i = 0 ; i < set_size ( set ) ; ++ i ) if ( match_string ( get_item ( set , i ) , "a.*" ) ) return i ; else break ; return long . max ; }',
    'long f ( ) { bool b = ! set_match_string ( set , "." ) || s == NULL && n < 0 ; foreach ( item ; set ) b |= item != s ; return ~ b % n << 2 ; }',
  ].map((code) => code.split(" "));
  const EVENTS = `{"n":2,"s":"a","set":["b","a"],"o":{}}
{"n":-9223372036854775808,"s":"7","set":[1.5,null,[]],"o":true}
{"n":1e999,"s":[1],"set":"a"}
{"n":18446744073709551616}`;
  const token = fc.oneof(
    among(...FUNCTIONS.flat()),
    among(
      ...'-1 1e999 0x 0b2 1_ 1UL 1f 99999999999999999999 "" "(" " ` /* /+ __proto__ constructor enum \0 😀'.split(" "),
    ),
  );
  // Most damage is a syntax error, so a value is often just put in the place of another.
  const operand = among("n", "s", "set", "o", "NULL", "0", "0.5", '"a"', "long.min", "true");
  const swapped = fc
    .tuple(among(...FUNCTIONS), fc.infiniteStream(fc.option(operand, { freq: 2 })))
    .map(([tokens, others]) => tokens.map((old) => (/^(?:[ns]|set|\d)$/.test(old) && others.next().value) || old));
  return check(
    fc.asyncProperty(fc.oneof(mutated(among(...FUNCTIONS), token, { maxLength: 2 }), swapped), async (tokens) => {
      const config = configOf(tokens.join(" "));
      const errors = (await checkConfig(config)).filter(({ severity }) => severity === "error");
      const result =
        errors.length > 0 ? { rejects: errors } : await outcome(config, EVENTS, { limits: { snippetMs: 20 } });
      expectExplained(result);
      if (errors.length === 0) expect(result.events.length + result.rejects.length).toBe(4);
    }),
    { numRuns: 400 },
  );
});
