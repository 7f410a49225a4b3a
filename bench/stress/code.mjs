// SQL and derived columns whose own text is long or deep, or stands for far more than its size.
import assert from "node:assert/strict";
import { ConfigError, runPipeline } from "eventmill";
import { fromDruidSql } from "eventmill/dialects";
import { drain, ladder } from "./checks.mjs";
import { lines, range } from "./inputs.mjs";

const MB = 1_000_000;
const REFUSED = Symbol("a config error");

const list = (count, textOf, separator = ", ") => range(count).map(textOf).join(separator);
const nest = (count, wrap, innermost = "a") => range(count).reduce(wrap, innermost);

/** `expected` is the column `r` for the event `{"a":1}`. */
const caseOf = (stepsOf) => (sizes, textOf, expected) => ({
  sizes,
  async run(size) {
    const results = async () => await runPipeline(stepsOf(textOf(size)), [{ a: 1 }], { onWarning() {} }).toArray();
    if (expected !== REFUSED) return assert.equal((await results())[0].r, expected);
    await assert.rejects(results, ConfigError);
    return "a config error";
  },
});

const query = caseOf((sql) => fromDruidSql(sql).config);
const expression = caseOf((expression) => [["set", { column: "r", expression }]]);
const derived = caseOf((body) => [["derived_column", { code: `long r() { ${body} }` }]]);
const chained = (count, select) =>
  `WITH t0 AS (SELECT a FROM t), ${list(count, (n) => `t${n + 1} AS (SELECT ${select} AS a FROM t${n})`)} SELECT a AS r FROM t${count}`;

export const code = {
  "SQL: a list for IN": expression(ladder(200_000), (size) => `a IN (${list(size, String)})`, true),
  "SQL: a list of columns for IN": expression(ladder(200_000), (size) => `a IN (${list(size, () => "a")})`, true),
  "SQL: a chain of OR": query(
    ladder(50_000),
    (size) => `SELECT a AS r FROM t WHERE ${list(size, (n) => `a = ${n}`, " OR ")}`,
    1,
  ),
  "SQL: branches of CASE": expression(
    ladder(50_000),
    (size) => `CASE a ${list(size, (n) => `WHEN ${n} THEN 7`, " ")} END`,
    7,
  ),
  "SQL: arguments": expression(ladder(200_000), (size) => `GREATEST(${list(size, () => "a")})`, 1),
  "SQL: items of an array": expression(ladder(200_000), (size) => `ARRAY[${list(size, () => "a")}][1]`, 1),
  "SQL: a text of quotes": expression(ladder(2 * MB), (size) => `LENGTH('${"''".repeat(size)}') > 0`, true),
  "SQL: comments": expression(ladder(5 * MB), (size) => `a ${"/**/".repeat(size)}`, 1),
  "SQL: a chain of +": expression([100_000], (size) => list(size, () => "a", "+"), REFUSED),
  "SQL: parentheses": expression([100_000], (size) => nest(size, (inner) => `(${inner})`), REFUSED),
  "SQL: a long path": expression([100_000], (size) => `${list(size, () => "a", ".")} IS NULL`, true),
  "SQL: nested BETWEEN": expression(ladder(100), (size) => nest(size, (inner) => `(${inner} BETWEEN 0 AND 2)`), true),
  "SQL: nested NULLIF and CASE": expression(
    ladder(100),
    (size) => nest(size, (inner) => `CASE NULLIF(${inner}, 0) WHEN 0 THEN 0 WHEN 1 THEN 1 END`),
    1,
  ),
  "SQL: selected columns": query(ladder(5000), (size) => `SELECT a AS r, ${list(size, (n) => `a + ${n}`)} FROM t`, 1),
  "SQL: one name over and over": query(ladder(2000), (size) => `SELECT a AS r, ${list(size, () => "a")} FROM t`, 1),
  "SQL: aggregates": query(
    ladder(10_000),
    (size) => `SELECT COUNT(*) AS r, ${list(size, (n) => `SUM(a + ${n})`)} FROM t`,
    1,
  ),
  "SQL: grouped columns": query(
    ladder(5000),
    (size) => `SELECT COUNT(*) AS r FROM t GROUP BY ${list(size, (n) => `c${n}`)}`,
    1,
  ),
  "SQL: rows of VALUES": {
    sizes: ladder(100_000),
    run(size) {
      const { config, input } = fromDruidSql(`SELECT * FROM (VALUES ${list(size, (n) => `(${n})`)})`);
      return drain(config, input, { emitted: size });
    },
  },
  "SQL: CUBE of 40 columns": query(
    [40],
    (size) => `SELECT COUNT(*) FROM t GROUP BY CUBE (${list(size, (n) => `c${n}`)})`,
    REFUSED,
  ),
  "SQL: 40 ROLLUPs": query(
    [40],
    (size) => `SELECT COUNT(*) FROM t GROUP BY ${list(size, (n) => `ROLLUP (c${n})`)}`,
    REFUSED,
  ),
  "SQL: nested subqueries": query(
    [20_000],
    (size) => nest(size, (inner) => `SELECT a FROM (${inner})`, "SELECT a FROM t"),
    REFUSED,
  ),
  "SQL: nested GROUPING SETS": query(
    [20_000],
    (size) => `SELECT 1 FROM t GROUP BY ${nest(size, (inner) => `GROUPING SETS (${inner})`)}`,
    REFUSED,
  ),
  "SQL: a long chain of WITH": query([20_000], (size) => chained(size, "a"), REFUSED),
  "SQL: WITH that doubles": query([60], (size) => chained(size, "a * a"), 1),
  "SQL: groups": {
    sizes: ladder(MB),
    run(size) {
      const { config } = fromDruidSql("SELECT n, COUNT(DISTINCT s), SUM(n) FROM t GROUP BY 1 ORDER BY 3 DESC LIMIT 5");
      return drain(
        [["json_load"], ...config],
        lines(size, (n) => `{"n":${n},"s":"x"}`),
        { emitted: 5 },
      );
    },
  },
  "derived: statements": derived(
    ladder(100_000),
    (size) => `${list(size, (n) => `long v${n} = a;`, "")} return v0;`,
    1,
  ),
  "derived: cases": derived(
    ladder(100_000),
    (size) => `switch (a) { ${list(size, (n) => `case ${n}: return 7;`, "")} default: return 0; }`,
    7,
  ),
  "derived: values of one case": derived(
    ladder(200_000),
    (size) => `switch (a) { case ${list(size, String)}: return 7; default: return 0; }`,
    7,
  ),
  "derived: a text of escapes": derived(
    ladder(10 * MB),
    (size) => `return a == string_id("${"\\n".repeat(size)}");`,
    0,
  ),
  "derived: a long number": derived([8 * MB], (size) => `return ${"7".repeat(size)};`, REFUSED),
  "derived: a chain of else if": derived(
    [100_000],
    (size) => `${list(size, (n) => `if (a == ${n}) return 7;`, " else ")} return 0;`,
    REFUSED,
  ),
  "derived: parentheses": derived([100_000], (size) => `return ${nest(size, (inner) => `(${inner})`)};`, REFUSED),
  "derived: signs": derived([100_000], (size) => `return ${"!".repeat(size)}a;`, REFUSED),
  "derived: blocks": derived([100_000], (size) => nest(size, (inner) => `{${inner}}`, "return 0;"), REFUSED),
  "derived: assignments": derived([100_000], (size) => `long v; ${"v = ".repeat(size)}1; return v;`, REFUSED),
};
