import * as v from "valibot";
import { UrlProblem } from "../../src/lib/url/host.ts";
import { parseUrl, SCHEME } from "../../src/lib/url/parse-url.ts";
import { quoteColumn } from "../../src/lib/values/path.ts";
import { preview } from "../../src/lib/values/text.ts";
import type { Row } from "../../src/row/row.ts";
import { eventStep } from "../../src/step/declare.ts";
import * as kernel from "../../src/step/kernel/conversions.ts";
import { column, outputColumn, text } from "../../src/step/params.ts";
import { mapText } from "../shared/map-text.ts";

export const urlParse = eventStep({
  name: "url_parse",
  summary: "Split a URL into an object of `scheme`, `hostname`, `port`, `path`, `params`, `query` and `fragment`.",
  details:
    "It follows Python 3.11's `urlparse`: the scheme and host are put in lower case, a user name and password are " +
    "left out, and nothing is decoded or normalised. A missing host or port is null, and any other missing part is " +
    "empty. A URL with a bad port or IPv6 address is left unchanged, with a warning. Text without `//` starts with its host " +
    "where it can: `example.com/a`, `localhost:3000`, `user:secret@host`. A scheme such as `mailto:`, `tel:`, `urn:` " +
    "or `about:` has no host, and what follows it is the path.",
  params: {
    column: column("The column to read."),
    output_column: outputColumn(),
    default_scheme: v.optional(text("The scheme of a URL that has none."), "http"),
  },
  examples: [
    {
      params: { column: "url", default_scheme: "https" },
      input: { url: "Shop.example.com:8443/cart?step=2#total" },
      output: {
        url: {
          scheme: "https",
          hostname: "shop.example.com",
          port: 8443,
          path: "/cart",
          params: "",
          query: "step=2",
          fragment: "total",
        },
      },
    },
  ],
  build(params, step) {
    const scheme = params.default_scheme;
    if (!SCHEME.test(scheme)) {
      step.problem(["default_scheme"], `${preview(scheme)} is not a scheme; write its name alone, such as "https"`);
    }
    const parse = (text: string, row: Row) => {
      const url = parseUrl(text, scheme);
      if (!(url instanceof UrlProblem)) return url;
      step.handle.warn(
        row,
        "bad_url",
        () => `${preview(text)} in ${quoteColumn(params.column)} is left as it is: ${url.reason}`,
      );
      return undefined;
    };
    return mapText(params, step, parse, kernel.parseUrl);
  },
});
