import { refuse, USE_A_DATABASE } from "../errors.ts";
import { parseExpression, parseType } from "../expressions/parser.ts";
import type { Expression } from "../expressions/tree.ts";
import type { Tokens } from "../tokens.ts";
import { parseAlias, parseName, parseNames } from "./names.ts";
import type { Extern, JsonArgument, Query, TableAlias, TableSource, Unnest } from "./tree.ts";

type QueryParser = (tokens: Tokens) => Query;

const JOIN_WORDS = ["JOIN", "INNER", "LEFT", "RIGHT", "FULL", "NATURAL", "CROSS"];
const SYSTEM_SCHEMAS = ["sys", "information_schema"];
const EXTERN_PARAMETERS = ["inputSource", "inputFormat", "signature"] as const;

/** What follows FROM: one table, and the UNNESTs that are joined to it. */
export function parseFrom(tokens: Tokens, parseQuery: QueryParser): Pick<Query, "from" | "unnests"> {
  const start = tokens.peek();
  const source = tokens.sees("UNNEST") ? undefined : parseSource(tokens, parseQuery);
  const from = source && { ...source, ...tokens.spanFrom(start), ...parseTableAlias(tokens) };
  const unnests = source ? [] : [parseUnnest(tokens)];
  while (tokens.take(",", "UNNEST") || tokens.take("CROSS", "JOIN", "UNNEST")) unnests.push(parseUnnest(tokens));
  if (tokens.sees(",") || JOIN_WORDS.includes(tokens.peek().key))
    refuse(tokens.peek(), `a JOIN is not supported, other than CROSS JOIN UNNEST. ${USE_A_DATABASE}`, "unsupported");
  return { from, unnests };
}

function parseSource(tokens: Tokens, parseQuery: QueryParser): TableSource {
  if (tokens.take("TABLE", "(")) return parseExtern(tokens);
  if (tokens.take("VALUES")) return { kind: "values", rows: tokens.list(() => parseRow(tokens)) };
  if (!tokens.take("(")) return { kind: "named", name: parseTableName(tokens) };
  const query = parseQuery(tokens);
  tokens.expect(")");
  return { kind: "query", query };
}

function parseTableName(tokens: Tokens): string {
  const start = tokens.peek();
  if (start.kind === "text")
    tokens.unexpected("a table's name", ". Any name stands for the input: write FROM t, and name a file with -i");
  const parts = [tokens.name("a table's name")];
  while (tokens.take(".")) parts.push(tokens.name("a table's name"));
  const [span, written] = [tokens.spanFrom(start), parts.join(".")];
  const schema = parts.at(-2)?.toLowerCase() ?? "";
  if (SYSTEM_SCHEMAS.includes(schema))
    refuse(span, `the system table ${written} is not supported. ${USE_A_DATABASE}`, "unsupported");
  if (schema === "lookup")
    refuse(span, `the lookup table ${written} cannot be queried. Use the function LOOKUP.`, "unsupported");
  return parts[parts.length - 1];
}

function parseTableAlias(tokens: Tokens): TableAlias {
  const alias = parseAlias(tokens);
  return { alias, columns: alias !== undefined && tokens.sees("(") ? parseNames(tokens) : undefined };
}

function parseRow(tokens: Tokens): Expression[] {
  if (!tokens.take("(") && !tokens.take("ROW", "(")) return [parseExpression(tokens)];
  const row = tokens.list(() => parseExpression(tokens));
  tokens.expect(")");
  return row;
}

function parseUnnest(tokens: Tokens): Unnest {
  tokens.take("UNNEST");
  const start = tokens.previous;
  tokens.expect("(");
  const expression = parseExpression(tokens);
  tokens.expect(")");
  if (tokens.sees("WITH", "ORDINALITY"))
    refuse(tokens.peek(), "UNNEST WITH ORDINALITY is not supported, here or in Druid.", "unsupported");
  return { ...tokens.spanFrom(start), expression, ...parseTableAlias(tokens) };
}

/** What follows `TABLE(`. */
function parseExtern(tokens: Tokens): Extern {
  const start = tokens.peek();
  if (!tokens.take("EXTERN", "("))
    refuse(start, `the table function ${start.value} is not supported. Use EXTERN.`, "unsupported");
  const given: Partial<Record<(typeof EXTERN_PARAMETERS)[number], JsonArgument>> = {};
  let position = 0;
  tokens.list(() => {
    const isNamed = tokens.peek(1).key === "=>";
    const parameter = EXTERN_PARAMETERS.find((name, at) =>
      isNamed ? name.toUpperCase() === tokens.peek().key : at === position,
    );
    if (!parameter) return refuse(tokens.peek(), `EXTERN takes ${EXTERN_PARAMETERS.join(", ")}.`);
    if (isNamed) tokens.expect(tokens.peek().key, "=>");
    const { start, end } = tokens.peek();
    given[parameter] = { start, end, json: tokens.text(`the ${parameter}, as JSON in single quotes`) };
    position++;
  });
  tokens.expect(")");
  const { inputSource, inputFormat, signature } = given;
  if (!inputSource || !inputFormat) refuse(tokens.spanFrom(start), "EXTERN needs an inputSource and an inputFormat.");
  tokens.expect(")");
  const extend = tokens.take("EXTEND") || tokens.sees("(") ? parseExtend(tokens) : undefined;
  return { kind: "extern", inputSource, inputFormat, signature, extend };
}

function parseExtend(tokens: Tokens): Extern["extend"] {
  tokens.expect("(");
  const columns = tokens.list(() => {
    const column = { ...parseName(tokens, "a column's name"), type: parseType(tokens) };
    tokens.take("NOT", "NULL");
    return column;
  });
  tokens.expect(")");
  return columns;
}
