import { describe, expect, test } from "vitest";
import { referenceEntries } from "../../cli/reference/entries.ts";
import { workspace } from "./command.ts";

describe("check", () => {
  const files = {
    good: [["json_load"]],
    slip: [
      ["omit", { columns: ["a"] }],
      ["hash", { column: "a" }],
    ],
    wrong: '[\n["json_lod"],\n["rename", {"colum": "a", "new_name": "b"}],\n]',
    broken: '[["json_load"]',
  };

  test.each([
    ["good", 0, /^good: no problems\n$/],
    ["-c good --strict", 0, /no problems/],
    ["slip", 0, /^slip:1:\d+ {2}warning: step 2 \(hash\).*slip: 0 errors, 1 warning\n$/s],
    ["slip --strict", 2, /1 warning/],
    ["wrong", 2, /^wrong:2:2 .*"json_load"\?.*wrong:3:13 .*"column"\?\n.*\n {4}\| {13}\^{7}\nwrong: 2 errors/s],
    ["broken missing good", 2, /^broken:1:1 .*cannot read the config missing.*good: no problems/s],
    ["--from druid good", 2, /good: 1 error/],
    ["", 2, /name the config/],
  ])("%s", (args, code, output) => {
    const { status, stdout } = workspace(files).shell(`eventmill check ${args} 2>&1`);
    expect(stdout).toMatch(output);
    expect(status).toBe(code);
  });
});

describe("steps", () => {
  test("lists every step and condition", () => {
    const listed = workspace()
      .shell("eventmill steps")
      .stdout.match(/(?<=^ {2})\w+/gm);
    expect(listed.sort()).toEqual(referenceEntries().map(({ name }) => name));
  });

  test.each([
    ["rename", 0, /^rename: .*new_name \(column, required\).*Example:\n {2}\["rename", /s],
    ["renam", 2, /Did you mean "rename"\?/],
    ["url", 2, /Try url_parse, url_query_string_parse\./],
  ])("%s", (name, code, output) => {
    const { status, stdout } = workspace().shell(`eventmill steps ${name} 2>&1`);
    expect(stdout).toMatch(output);
    expect(status).toBe(code);
  });
});
