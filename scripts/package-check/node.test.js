// Run by Jest. The check has turned the two modules into CommonJS, as babel-jest and ts-jest would.
const { cases } = require("./cases.js");
const { parts } = require("./expected.cjs");
const { tryParts } = require("./parts.js");

jest.setTimeout(120_000);

test.each(cases)("%s", (_, check) => check());

test("every part that loads a package", async () => {
  expect(await tryParts()).toEqual(parts);
});
