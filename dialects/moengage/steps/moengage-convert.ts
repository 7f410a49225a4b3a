import { Column } from "../../../src/row/names.ts";
import { eventStep } from "../../../src/step/declare.ts";
import { checkImport, importParams, mappedEntries } from "../runtime/manifest.ts";

export const moengageConvert = eventStep({
  name: "moengage_convert",
  summary: "Replace each row with the typed attributes that a MoEngage manifest maps from it.",
  details:
    "A bad cell, or an empty mandatory one, rejects the row, naming the column. A file named by MoEngage's " +
    "convention takes the date in its name as its file date. [MoEngage manifests](moengage.md) has the rules.",
  params: importParams,
  examples: [
    {
      params: {
        mapping: [
          { column: "ID", moe_attr: "uid", type: "string" },
          { column: "Joined", moe_attr: "cr_t", type: "datetime", datetime_format: "DD/MM/YYYY" },
          { column: "Notes", is_skipped: true },
        ],
      },
      input: { ID: "u-204", Joined: "09/03/2024", Notes: "call back" },
      output: { uid: "u-204", cr_t: "2024-03-09T00:00:00.000Z" },
    },
  ],
  build(params, step) {
    checkImport(params, (path, message) => step.problem(path, message));
    const entries = mappedEntries(params);
    // A name with a dot may be a path, so it is not declared as a column that the input should have.
    const cells = entries.map(({ column }) => (column.includes(".") ? new Column(column) : step.reads(column)));
    step.keepsOnly([]);
    for (const name of ["event_name", ...entries.map((entry) => entry.moe_attr)]) step.writes(name);
    return import("../runtime/convert.ts").then(({ compileImport }) => compileImport(params, cells, step));
  },
});
