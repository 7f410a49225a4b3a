import { expect, test } from "vitest";
import { parseUrl } from "../../../../src/lib/url/parse-url.ts";

test.each([
  ["mailto:help@example.com?subject=hi", { scheme: "mailto", path: "help@example.com", query: "subject=hi" }],
  ["MAILTO:1st@example.com", { scheme: "mailto", path: "1st@example.com" }],
  ["tel:911", { scheme: "tel", path: "911" }],
  ["tel:+1-555-0100;ext=7", { scheme: "tel", path: "+1-555-0100", params: "ext=7" }],
  ["geo:52.5,13.4", { scheme: "geo", path: "52.5,13.4" }],
  ["sip:ann@example.com:5060", { scheme: "sip", path: "ann@example.com:5060" }],
  ["about:blank#top", { scheme: "about", path: "blank", fragment: "top" }],
  ["urn:isbn:0451450523", { scheme: "urn", path: "isbn:0451450523" }],
  ["data:text/plain;base64,aGk=", { scheme: "data", path: "text/plain;base64,aGk=" }],
  ["blob:https://example.com/1", { scheme: "blob", path: "https://example.com/1" }],
  ["magnet:?xt=urn:btih:1", { scheme: "magnet", path: "", query: "xt=urn:btih:1" }],
  ["file:/var/log/a", { scheme: "file", path: "/var/log/a" }],
  ["spotify:track:6rq", { scheme: "spotify", path: "track:6rq" }],
])("%s has no host", (text, parts) => {
  expect(parseUrl(text, "http")).toEqual({ hostname: null, port: null, params: "", query: "", fragment: "", ...parts });
});

test.each([
  ["localhost:3000/a", "localhost", 3000],
  ["data:8080/a", "data", 8080],
  ["example.com:/a", "example.com", null],
  ["user:secret@example.com/a", "example.com", null],
])("%s starts with its host", (text, hostname, port) => {
  expect(parseUrl(text, "http")).toMatchObject({ scheme: "http", hostname, port, path: "/a" });
});

test.each(["web:99999/a", "example.com:http", "fe80::1", "error: no such page"])("%s stays a bad URL", (text) => {
  expect(parseUrl(text, "http")).toHaveProperty("reason");
});

test.each([
  ["geo:8080/lookup", "geo", "/lookup"],
  ["geo:8080", "geo", ""],
  ["sms:8080/send", "sms", "/send"],
  ["fax:8080/", "fax", "/"],
])("%s is a host with a port, though a scheme has its name", (text, hostname, path) => {
  expect(parseUrl(text, "http")).toMatchObject({ scheme: "http", hostname, port: 8080, path });
});
