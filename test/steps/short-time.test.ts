import { expect, test } from "vitest";
import { outcome } from "../support/run.ts";

test.each([
  ["%Y-%m-%d %H%M", "2024-03-14 130", ["short_time"]],
  ["%Y-%m-%d %H%M", "2024-3-4 0130", []],
  ["%H%M %d/%m/%Y", "130 14/03/2024", ["short_time"]],
  ["%H%M %d/%m/%Y", "0130 4/3/2024", []],
  ["%d%b%Y %H%M%z", "4Mar2024 0130+0100", []],
  ["%Y-%m-%d %H%M%z", "2024-03-14 130+0100", ["short_time"]],
  ["%Y%m%d %H%M%S.%f", "20240314 13005.123456", ["short_time"]],
  ["%Y%m%d %H%M%S.%f", "20240314 013005.123456", []],
  ["%H%M%S.%f %z %Y%m%d", "013005.12 +01:00 20240314", []],
  ["%z %Y%m%d", "Z 20240314", []],
  ["v2 %Y%m%d", "v2 20240314", []],
  ["%Y0%m%d%H%M%S%f", "202400314013005123", []],
])("the format %s reads %s, and warns of %j", async (format, at, codes) => {
  const { warnings } = await outcome([["time_convert", { column: "at", read_formats: [format] }]], [{ at }]);
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});
