import { messageOf } from "../../src/lib/errors.ts";
import type { Validator } from "../../src/lib/json-schema/validator.ts";
import { columnsSeenBy, schemaView } from "../../src/lib/json-schema/view.ts";
import { TimeLimitError } from "../../src/lib/time-limit.ts";
import { fromPlain } from "../../src/lib/values/plain.ts";
import { textOf } from "../../src/lib/values/text.ts";
import { setKey, TOKEN, type ValueObject } from "../../src/lib/values/value.ts";
import { Column } from "../../src/row/names.ts";
import { mapRows } from "../../src/row/pacing.ts";
import type { Row } from "../../src/row/row.ts";
import { ParamError } from "../../src/step/builder.ts";
import { eventStep } from "../../src/step/declare.ts";
import { anyValue, described } from "../../src/step/params.ts";
import { objectOf } from "../../src/step/value-params.ts";

/** Keywords that run a regex, or can recurse. */
const UNBOUNDED_KEYWORD = /"(?:pattern|patternProperties|format|\$ref|\$dynamicRef|\$recursiveRef)":/;

export const validate = eventStep({
  name: "validate",
  summary: "Reject the events that fail a JSON Schema.",
  details:
    "The reject names the first field that fails. The schema does not see the token, and nothing is coerced or " +
    "filled in: `cast` CSV text first. A long integer is an integer, though bounds, `const` and `enum` see only " +
    "its nearest double.\n\n" +
    "`$schema` may name draft-06, draft-07, 2019-09 or 2020-12; without it, 2020-12 is tried and then draft-07. " +
    "`format` is checked. An unknown format, a misspelt keyword or a `$ref` to another document is a config error. " +
    "An event that meets a loop of `$ref`s is rejected. " +
    "`pattern` is a JavaScript regex, as JSON Schema has it, and falls under `limits.regexMs`.\n\n" +
    "Under `allowCode: false` the schema is interpreted, not compiled. The results are the same, and the whole check of an " +
    "event falls under `limits.regexMs`. An event that takes over 1,024 nested `$ref`s to check is rejected. " +
    "A `$ref` that only leads back to itself is then a config error, as are a `$dynamicRef` to no anchor and a " +
    "mistake in a branch that cannot change the verdict.",
  params: { schema: described(objectOf(anyValue("A keyword's value.")), "The JSON Schema of an event.") },
  examples: [
    {
      params: { schema: { required: ["user"], properties: { amount: { type: "number", minimum: 0 } } } },
      input: { user: "Sam", amount: 3 },
      output: { user: "Sam", amount: 3 },
    },
  ],
  async build(params, step) {
    const schema = fromPlain(params.schema) as ValueObject;
    const faultOf = await validatorFor(schema, step.isTrusted);
    const viewOf = viewer(columnsSeenBy(schema));
    const settle = (row: Row, fault: string | Error | undefined) => {
      if (fault instanceof TimeLimitError) {
        const problem = `the schema took more than ${fault.limitMs} ms on this event`;
        step.handle.reject(row, "regex_timeout", `${problem}; simplify its patterns, or raise limits.regexMs`);
      } else if (fault !== undefined) step.handle.reject(row, "invalid_event", messageOf(fault));
    };
    if (step.isTrusted && !UNBOUNDED_KEYWORD.test(textOf(schema))) return (row) => settle(row, faultOf(viewOf(row)));
    return {
      async batch(rows) {
        if (rows.length === 0) return;
        const faults = await mapRows(rows, {
          items: rows.map(viewOf),
          compute: faultOf,
          limitMs: rows[0].origin.limits.regexMs,
        });
        for (const [index, row] of rows.entries()) settle(row, faults[index]);
      },
    };
  },
});

async function validatorFor(schema: ValueObject, isTrusted: boolean): Promise<Validator> {
  const { validatorOf } = await import("../../src/lib/json-schema/validator.ts");
  try {
    return await validatorOf(schema, isTrusted);
  } catch (error) {
    throw new ParamError(["schema"], `bad JSON Schema: ${messageOf(error)}`, "bad_schema");
  }
}

/** Shows an event to the schema. Given the columns that it looks at, the others are never decoded. */
function viewer(names: readonly string[] | undefined): (row: Row) => unknown {
  const named = names?.filter((name) => name !== TOKEN).map((name) => new Column(name));
  if (named === undefined) {
    return (row) => {
      const { [TOKEN]: _token, ...values } = row.toValues();
      return schemaView(values);
    };
  }
  return (row) => {
    const view: Record<string, unknown> = {};
    for (const column of named) {
      const plain = row.peekPlain(column);
      const value = plain === undefined ? row.get(column) : undefined;
      if (plain !== undefined) setKey(view, column.name, plain);
      else if (value !== undefined) setKey(view, column.name, schemaView(value));
    }
    return view;
  };
}
