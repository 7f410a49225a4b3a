import { expect, test } from "vitest";
import { writeFormat } from "../../../../src/lib/time/formats.ts";
import { findZone } from "../../../../src/lib/time/zones.ts";
import { read, write } from "./support.ts";

// The values in the first two tables are those of Python's zoneinfo.
test.each([
  ["Europe/Berlin", "2021-03-28T01:59:59", "2021-03-28T00:59:59.000000Z"],
  ["Europe/Berlin", "2021-03-28T02:30:00", "2021-03-28T01:30:00.000000Z"],
  ["Europe/Berlin", "2021-03-28T03:00:00", "2021-03-28T01:00:00.000000Z"],
  ["Europe/Berlin", "2021-10-31T02:30:00", "2021-10-31T00:30:00.000000Z"],
  ["Europe/Berlin", "2021-10-31T03:00:00", "2021-10-31T02:00:00.000000Z"],
  ["Europe/Berlin", "1890-01-01T00:00:00", "1889-12-31T23:06:32.000000Z"],
  ["America/New_York", "2021-03-14T02:30:00", "2021-03-14T07:30:00.000000Z"],
  ["America/New_York", "2021-11-07T01:30:00", "2021-11-07T05:30:00.000000Z"],
  ["America/New_York", "2100-07-01T00:00:00", "2100-07-01T04:00:00.000000Z"],
  ["Australia/Lord_Howe", "2021-10-03T02:15:00", "2021-10-02T15:45:00.000000Z"],
  ["Australia/Lord_Howe", "2021-04-04T01:45:00", "2021-04-03T14:45:00.000000Z"],
  ["Pacific/Apia", "2011-12-30T12:00:00", "2011-12-30T22:00:00.000000Z"],
])("in %s, %s is %s", (zone, text, expected) => {
  expect(read("iso8601", text, zone)).toBe(expected);
  expect(read("%Y-%m-%dT%H:%M:%S", text, zone)).toBe(expected);
});

test.each([
  ["Europe/Berlin", "2021-10-31T00:59:59Z", "2021-10-31 02:59:59 +0200 CEST"],
  ["Europe/Berlin", "2021-10-31T01:00:00Z", "2021-10-31 02:00:00 +0100 CET"],
  ["America/New_York", "2021-01-01T00:00:00Z", "2020-12-31 19:00:00 -0500 EST"],
  ["Asia/Kathmandu", "2021-01-01T00:00:00Z", "2021-01-01 05:45:00 +0545 +0545"],
])("%s writes %s", (zone, time, expected) => expect(write("%F %T %z %Z", time, zone)).toBe(expected));

test.each([
  ["%F %H %z", "2021-07-01 12 +0100", "2021-07-01T11:00:00.000000Z"],
  ["%F %H %Z", "2021-07-01 12 UTC", "2021-07-01T12:00:00.000000Z"],
  ["iso8601", "2021-07-01T12Z", "2021-07-01T12:00:00.000000Z"],
  ["epoch_seconds", 0, "1970-01-01T00:00:00.000000Z"],
])("%j with its own offset ignores the zone", (format, value, expected) => {
  expect(read(format, value, "Asia/Tokyo")).toBe(expected);
});

test("one writer follows a change of offset within a day", () => {
  const writer = writeFormat("iso8601", findZone("Europe/Berlin"));
  expect([1635640200, 1635643800].map((seconds) => writer({ seconds, micros: 0 }))).toEqual([
    "2021-10-31T02:30:00.000000+02:00",
    "2021-10-31T02:30:00.000000+01:00",
  ]);
});

test("a fixed offset is a zone, and a made-up name is not", () => {
  expect(read("iso8601", "2021-07-01T12:00", "-03:30")).toBe("2021-07-01T15:30:00.000000Z");
  expect([findZone("Mars/Olympus"), findZone(""), findZone("+25:00")]).toEqual([undefined, undefined, undefined]);
});

test("a time that a zone puts past the year 9999 is not written", () => {
  expect(write("iso8601", "9999-12-31T23:00:00Z", "Asia/Tokyo")).toBeUndefined();
});
