const TRANSFORM = '  ["druid_transform", {"transforms": [{"name": "seconds", "expression": "ms / 1000.0"}]}],\n';

/**
 * Every way in which a recorded result differs today: in the `result` of that `page`, `was` has become `now`.
 * Only an addition, a change of advice or a corrected wrong result belongs here. Anything else is a break to mend.
 */
export const DIFFERENCES = [
  {
    reason: "A Druid spec rejected a line that has text after its object. Druid reads the object.",
    page: "docs/druid.md",
    result: "visits-config.json",
    was: '["json_load"]',
    now: '["druid_json_load"]',
  },
  {
    reason: "A transform could reject a row that the filter drops. Druid never computes it for such a row.",
    page: "docs/druid.md",
    result: "visits-config.json",
    was: /^ {2}\["druid_transform".*\n( {2}\["filter".*\n.*\n.*\n)/m,
    now: `$1${TRANSFORM}`,
  },
  {
    reason: "The reject of a CSV row also holds the header and the file's date, so that it can be replayed.",
    page: "docs/moengage.md",
    result: "rejects.ndjson",
    was: '"raw":"u2,31/02/2024,,"}',
    now: '"raw":"u2,31/02/2024,,","header":"ID,Joined,Spend,Notes","date":"2024-03-10T00:00:00.000Z"}',
  },
  {
    reason: "Advice in a comment: init said that no order_id repeats, where one of the sample's three does.",
    page: "docs/testing.md",
    result: "orders.config",
    was: /If "order_id" identifies.*\n.*\n.*\n/,
    now: "No column looks like an event's id; if some do,\n  # name them in unique_token.\n",
  },
];
