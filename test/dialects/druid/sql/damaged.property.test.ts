import fc from "fast-check";
import { expect, test } from "vitest";
import { ConfigError, checkConfig } from "../../../../api/index.ts";
import { fromDruidSql } from "../../../../dialects/index.ts";
import { among } from "../../../src/step/kernel/arbitraries.ts";
import { expectExplained, mutated } from "../../../support/damage.ts";
import { check } from "../../../support/property.ts";
import { outcome } from "../../../support/run.ts";

const EVENTS = `{"__time":"2024-01-31T10:20:30Z","n":7,"s":"a,b","tags":["a","b"],"o":{"a":[1,{}]}}
{"__time":1e300,"n":18446744073709551615,"s":null,"tags":[],"o":[[]]}
{"n":"x","s":1.50,"tags":[null,[1]]}`;

const EXPRESSIONS = [
  "CASE n WHEN 1 THEN - n * 2 ELSE CAST ( s AS BIGINT ) END",
  "s NOT LIKE 'a%' ESCAPE '!' AND n BETWEEN 1 AND 2 OR tags IN ( 'a' , NULL ) IS NOT TRUE",
  "FLOOR ( __time + INTERVAL '1' DAY * n TO MONTH ) > TIMESTAMP '2024-01-01'",
  "JSON_VALUE ( o , '$.a[0]' RETURNING DOUBLE ) + o . a [ 1 ] + ARRAY [ 1 , n ] [ 2 ]",
  "TRIM ( BOTH 'a' FROM s ) || SUBSTRING ( s FROM 1 FOR n ) || EXTRACT ( YEAR FROM __time )",
  "JSON_OBJECT ( KEY 'k' VALUE TIMESTAMPDIFF ( DAY , __time , DATE '2024-01-01' ) )",
];
const QUERIES = [
  "SELECT DISTINCT s , n + 1 AS m , t . * FROM t WHERE n > 0 ORDER BY m DESC NULLS LAST LIMIT 2 OFFSET 1",
  "SELECT s , COUNT ( DISTINCT n ) FILTER ( WHERE n > 0 ) AS c , GROUPING ( s ) FROM t GROUP BY ROLLUP ( s , n ) HAVING c > 0 ORDER BY 2",
  "SELECT tags , LATEST ( s ) , ARRAY_AGG ( o ) , STRING_AGG ( s , ',' ) , APPROX_QUANTILE ( n , 0.5 ) FROM t GROUP BY GROUPING SETS ( ( tags ) , ( ) )",
  "WITH w ( a , b ) AS ( SELECT n , tags FROM t ) SELECT SUM ( a ) , u FROM ( SELECT * FROM w ) AS v CROSS JOIN UNNEST ( b ) AS x ( u ) GROUP BY u",
  "SET useApproximateCountDistinct = TRUE ; SELECT COUNT ( * ) , MAX ( a ) FROM ( VALUES ( 1 , 'x' ) , ( 2 , NULL ) ) AS v ( a , b )",
  `REPLACE INTO d OVERWRITE ALL SELECT TIME_PARSE ( s ) AS __time , n FROM TABLE ( EXTERN ( '{"type":"inline","data":"2024,1"}' ,
    '{"type":"csv","columns":["s","n"]}' ) ) EXTEND ( s VARCHAR , n BIGINT ) PARTITIONED BY DAY CLUSTERED BY n`,
  ...EXPRESSIONS.map((expression) => `SELECT ${expression} , AVG ( n ) FROM t GROUP BY 1`),
];

const tokensOf = (text) => text.split(/\s+/);
const token = fc.oneof(
  among(...QUERIES.flatMap(tokensOf)),
  among(
    ..."0 -1 1e999 99999999999999999999 '' 'null' '[]' '{}' \"\" ' \" /* -- U&'\\D800' __proto__ constructor ? \0 😀".split(
      " ",
    ),
  ),
);
const damaged = (texts) =>
  mutated(among(...texts.map(tokensOf)), token, { minLength: 0, maxLength: 2 }).map((tokens) => tokens.join(" "));

test("a damaged query is a config error, or gives a config that runs", () =>
  check(
    fc.asyncProperty(damaged(QUERIES), async (sql) => {
      let query: ReturnType<typeof fromDruidSql>;
      try {
        query = fromDruidSql(sql, { multiValue: ["tags"] });
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        return expectExplained({ error });
      }
      const loads = query.config.some(([step]) => step.endsWith("_load"));
      const result = await outcome(loads ? query.config : [["json_load"], ...query.config], query.input ?? EVENTS);
      expectExplained(result);
    }),
    { numRuns: 400 },
  ));

test("a damaged expression is a config error, or gives each event a value or a reject", () =>
  check(
    fc.asyncProperty(damaged(EXPRESSIONS), async (expression) => {
      const config = [["json_load"], ["set", { column: "out", expression }]];
      const errors = (await checkConfig(config)).filter(({ severity }) => severity === "error");
      const result = errors.length > 0 ? { rejects: errors } : await outcome(config, EVENTS);
      expectExplained(result);
      if (errors.length === 0) expect(result.events.length + result.rejects.length).toBe(3);
    }),
    { numRuns: 400 },
  ));
