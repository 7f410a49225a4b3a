// Written by `npm run docs` from the declarations in steps/ and conditions/. Edit those.
// biome-ignore-all format: generated
import type { ColumnRef } from "../src/lib/values/path.ts";
import type { Call, LoadedList, OwnCall } from "./config-calls.ts";

/** One step of a config. The type parameters are the names of your own steps and conditions. */
export type Step<OwnStep extends string = never, OwnCondition extends string = never> =
  Call<StepParams<OwnStep, OwnCondition>> | OwnCall<OwnStep>;

/** A condition, as steps such as `filter` take it. The type parameter is the names of your own conditions. */
export type Condition<OwnCondition extends string = never> =
  Call<ConditionParams<OwnCondition>> | OwnCall<OwnCondition>;

/** The parameters of each built-in step. */
export interface StepParams<OwnStep extends string = never, OwnCondition extends string = never> {
  /** Set a column to a value from the context of the event's message, source or run. */
  add_context: {
    /** The key in the context. */
    key: string;
    /** The column to write. */
    column: ColumnRef;
  };
  /** Set a column to the date of the event's source. */
  add_file_date: {
    /** The column to write. */
    column: ColumnRef;
  };
  /** Set a column to the name of the event's source. */
  add_filename: {
    /** The column to write. */
    column: ColumnRef;
  };
  /** Set a column to the same value in every event. */
  add_label: {
    /** The column to write. */
    column: ColumnRef;
    /** The value: text, or any other JSON value. */
    label: unknown;
  };
  /** Replace the run's events by one for each group, with its counts, sums and other aggregates. */
  aggregate: {
    /** The columns whose values make a group. Each may be an object with `column`, and `output_column` or `explode`. Default: all events are one group. */
    group_by?: readonly (ColumnRef | { "column": ColumnRef; "output_column"?: string; "explode"?: boolean })[];
    /** What to compute for each group: objects with a [`function`](run-wide.md#functions), the `column` that it reads, and optionally an `output_column` and a `filter`. */
    aggregates?: readonly ({ "function": "count" | "count_distinct" | "sum" | "mean" | "variance" | "stddev" | "min" | "max" | "first" | "last" | "any" | "quantile" | "array" | "string" | "bit_and" | "bit_or" | "bit_xor" | "grouping"; "column"?: ColumnRef; "output_column"?: string; "filter"?: Condition<OwnCondition>; "explode"?: boolean; "distinct"?: boolean; "approximate"?: boolean; "population"?: boolean; "ordering"?: "natural" | "lexicographic" | "alphanumeric" | "numeric" | "strlen" | "version"; "by"?: ColumnRef; "keep_nulls"?: boolean; "fraction"?: number | readonly number[]; "sorted"?: boolean; "separator"?: string; "columns"?: readonly string[] })[];
    /** Lists of the output names of `group_by`. The events are grouped once by each list, which gives subtotals. */
    grouping_sets?: readonly (readonly string[])[];
  };
  /** Replace each record with the event that an Amplitude converter builds from it. */
  amplitude_convert: {
    /** The event's fields, each with its source: a column's name, a list that starts with an operator, or an object. */
    convertToAmplitudeFunc: unknown;
  };
  /** Replace a value with the first 52 bits of its text's SHA-1, as a number. */
  anonymize: {
    /** The column to anonymize. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Load each record of an Avro container file as an event. */
  avro_load: Record<string, never>;
  /** Decompress bzip2 data. */
  bunzip2: Record<string, never>;
  /** Convert columns to integers, floats, booleans or text. */
  cast: {
    /** Each column's name, and its type: `int`, `float`, `bool` or `string`. Or a list of `{column, type}`, which takes paths. */
    columns: Readonly<Record<string, "int" | "float" | "bool" | "string">> | readonly ({ "column": ColumnRef; "type": "int" | "float" | "bool" | "string" })[];
    /** The decimal mark in text. Once it is given, the other mark, a space or an apostrophe may group thousands. Defaults to a point, with no grouping. */
    decimal?: "." | ",";
    /** Placeholders, such as `"-"`, `"-9.9"` or `-999`. Text or a number that is spelled exactly so becomes null, with no warning. A bare number must be whole, and also matches with up to nine zeros as decimals, as in `-999.0`. */
    null_values?: readonly (string | number)[];
    /** For a value that does not fit: `"warn"` leaves it as it is, `"null"` or a bare `null` writes null with no warning, and `"reject"` rejects the record. Defaults to `"warn"`. */
    on_error?: "warn" | "null" | "reject" | null;
  };
  /** Change or filter each event with Python or JavaScript statements. */
  code_snippet: {
    /** Statements that work on the variable `line`. */
    code: string;
    /** Python modules to import for the code, such as `re` or `urllib.parse`. */
    import_list?: readonly string[];
    /** The language of the code. Defaults to `"python"`. */
    language?: "python" | "javascript";
  };
  /** Split a column's text into an array. */
  convert_to_array: {
    /** The column to read. */
    column: ColumnRef;
    /** The text between the items. */
    separator: string;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Give each repeat of a record within its source a token of its own, so that dedupe keeps them all. */
  count_repeats: Record<string, never>;
  /** Read CSV rows as events, and give each a token. */
  csv_load: {
    /** The separator. Default: whichever of comma, semicolon, tab and pipe gives the header the most fields. */
    delimiter?: string;
    /** Whether the first row names the columns, is skipped, or is data. Default: `use`, or `no_header` with `primary_header` or `headers`. */
    header_row?: "use" | "skip" | "no_header";
    /** The column names for a row that no other header fits. */
    primary_header?: readonly string[];
    /** Lists of column names. A row takes the one with its number of fields. */
    headers?: readonly (readonly string[])[];
    /** The number of lines above the header, blank ones included. */
    skip_rows?: number;
    /** Skip each line that starts with this text, such as `#`, or with one in this list, unless it is within a quoted field. */
    comment?: string | readonly string[];
    /** The number of rows to skip at the end of each source, up to 100, not counting blank ones and comments. Or a list of texts, such as `["Total,"]`: the last rows are skipped as long as each starts with one of them. */
    skip_footer?: number | readonly string[];
    /** The quote, or `""` where quotes are plain text, as in most TSV. Default: `"`. */
    quotechar?: string;
    /** Whether two quotes within a quoted field stand for one. Default: true. */
    doublequote?: boolean;
    /** Removes any special meaning from the character after it. Default: none. */
    escapechar?: string;
    /** Whether spaces after a separator are dropped. Default: true if the header has one after each. */
    skipinitialspace?: boolean;
    /** The columns whose values identify an event, and make its token. Default: the whole record. */
    unique_columns?: readonly ColumnRef[];
    /** Goes between the key columns' values, so that `u1`,`23` and `u12`,`3` get different tokens. Default: nothing. */
    unique_separator?: string;
  };
  /** Read the input's bytes as text in a given character encoding. */
  decode: {
    /** A Python codec name, such as `cp1252` or `utf-16`. Defaults to the BOM's, or UTF-8. */
    encoding?: string;
    /** `strict`, the default, rejects a record that holds invalid bytes; `replace` puts U+FFFD in their place. */
    errors?: "strict" | "replace";
  };
  /** Detect gzip, bzip2, zstd, LZ4, zip, tar or no compression in each source, and decompress it. */
  decompress: Record<string, never>;
  /** Copy a column. */
  deep_copy: {
    /** The column to copy. */
    column: ColumnRef;
    /** The name of the copy. */
    new_name: ColumnRef;
  };
  /** Write the result of one of Interana's derived-column functions to a column. */
  derived_column: {
    /** One function without arguments, which returns `long`, `double` or `static_string`. */
    code: string;
    /** The column to write. Defaults to the function's name. */
    output_column?: ColumnRef;
  };
  /** Replace a column's value with the one that a mapping gives for it. */
  dictionary_replace: {
    /** The column to read. */
    column: ColumnRef;
    /** Each text, and the value that replaces it. */
    mapping: object;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Divide a column by a number or by another column. */
  divide: {
    /** The column to divide. */
    column: ColumnRef;
    /** A number, or the column that holds one. Text is always a name. */
    divisor: number | ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Aggregate as `aggregate` does, with Druid's expression aggregators too. */
  druid_aggregate: {
    /** The columns whose values make a group. Each may be an object with `column`, and `output_column` or `explode`. Default: all events are one group. */
    group_by?: readonly (ColumnRef | { "column": ColumnRef; "output_column"?: string; "explode"?: boolean })[];
    /** What to compute for each group, as in `aggregate`. */
    aggregates: readonly ({ "function": "count" | "count_distinct" | "sum" | "mean" | "variance" | "stddev" | "min" | "max" | "first" | "last" | "any" | "quantile" | "array" | "string" | "bit_and" | "bit_or" | "bit_xor" | "grouping" | { "initialValue": string; "fold": string; "accumulatorIdentifier"?: string; "isNullUnlessAggregated"?: boolean; "required"?: readonly string[] }; "column"?: ColumnRef; "output_column"?: string; "filter"?: Condition<OwnCondition>; "explode"?: boolean; "distinct"?: boolean; "approximate"?: boolean; "population"?: boolean; "ordering"?: "natural" | "lexicographic" | "alphanumeric" | "numeric" | "strlen" | "version"; "by"?: ColumnRef; "keep_nulls"?: boolean; "fraction"?: number | readonly number[]; "sorted"?: boolean; "separator"?: string; "columns"?: readonly string[] })[];
    /** Lists of the output names of `group_by`. The events are grouped once by each list, which gives subtotals. */
    grouping_sets?: readonly (readonly string[])[];
    /** Tables for lookups, by name. Each maps text to text. */
    lookups?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  };
  /** Put aggregated rows in the order of their time buckets, and fill the empty ones as Druid's timeseries does. */
  druid_buckets: {
    /** The query's granularity, as Druid's JSON. */
    granularity: string | object;
    /** The query's intervals, such as `2024-01-01/P1M`. */
    intervals: readonly string[];
    /** The columns of an empty bucket's row. Defaults to `{}`. */
    empty?: object;
    /** Whether to leave out the empty buckets. Defaults to `false`. */
    skipEmptyBuckets?: boolean;
    /** Whether the latest bucket comes first. Defaults to `false`. */
    descending?: boolean;
    /** The most buckets to give. */
    limit?: number;
    /** Whether to give the grand total, last. Defaults to `false`. */
    grandTotal?: boolean;
  };
  /** Read every text column as Druid reads the cells of CSV, TSV and regex input. */
  druid_cells: {
    /** A cell that holds this text is split into a list. Defaults to Ctrl-A. */
    listDelimiter?: string;
    /** Whether an empty cell becomes null. Defaults to `false`. */
    emptyAsNull?: boolean;
    /** Whether cells and list items that spell numbers become numbers. Defaults to `false`. */
    tryParseNumbers?: boolean;
  };
  /** Compute the columns of a Druid native query: dimensions, aggregators' inputs and post-aggregators. */
  druid_columns: {
    /** The columns to compute, in order. */
    columns: readonly ({ "name": string; "expression"?: string; "type"?: string; "dimension"?: string | object; "maxBytes"?: number })[];
    /** Tables for lookups, by name. Each maps text to text. */
    lookups?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  };
  /** Keep and type the columns that Druid's dimensionsSpec would store, and write `__time` as ISO text. */
  druid_dimensions: {
    /** The columns to keep. A bare name is a `string`. Defaults to `[]`. */
    dimensions?: readonly (string | { "name": string; "type"?: "string" | "long" | "float" | "double" | "json" | "auto"; "multiValueHandling"?: "SORTED_ARRAY" | "SORTED_SET" | "ARRAY"; "castToType"?: string })[];
    /** Points, each made of several columns. Defaults to `[]`. */
    spatialDimensions?: readonly ({ "dimName": string; "dims"?: readonly string[] })[];
    /** Columns to keep as they are. Defaults to `[]`. */
    metricFields?: readonly string[];
    /** Also keep every other column that is not nested, as a `string`. Defaults to `false`. */
    includeAllDimensions?: boolean;
    /** Also keep every other column, as `auto`. Defaults to `false`. */
    useSchemaDiscovery?: boolean;
    /** Columns that discovery leaves out. Defaults to `[]`. */
    dimensionExclusions?: readonly string[];
    /** Whether discovery keeps a column that is null. Defaults to `false`. */
    keepNullColumns?: boolean;
    /** Gather the discovered columns, except nulls, into an object in this column, so that rollup can group by it. */
    discoveredInto?: string;
  };
  /** Pull nested values into columns by JSONPath, jq or a list of keys, as Druid's flattenSpec does. */
  druid_flatten: {
    /** The columns to make. */
    fields: readonly ({ "type": "root" | "path" | "jq" | "tree"; "name": string; "expr"?: string; "nodes"?: readonly string[] })[];
  };
  /** Read the first JSON object of each line, as Druid's json input format does. */
  druid_json_load: Record<string, never>;
  /** Load each line as the groups of a Java regex, as Druid's regex input format does. */
  druid_regex_load: {
    /** A Java regex. */
    pattern: string;
    /** A name for each group. Groups without one are `column_1`, `column_2` and so on. Defaults to `[]`. */
    columns?: readonly string[];
  };
  /** Give rows the shape of a Druid native query's results. */
  druid_results: {
    /** The query type whose result shape to give. */
    queryType: "timeseries" | "topN" | "groupBy" | "scan";
    /** The columns to show. A missing one is null. Default: all. */
    columns?: readonly string[];
    /** Columns in which a list of one is shown as its item, and an empty one as null. Defaults to `[]`. */
    multiValue?: readonly string[];
    /** The zone in which to show `timestamp`. Defaults to `"UTC"`. */
    timeZone?: string;
    /** For `scan`, whether an event is an object or a list. Defaults to `"list"`. */
    resultFormat?: "list" | "compactedList";
    /** For `scan`, the most events in one result. Defaults to `20480`. */
    batchSize?: number;
  };
  /** Set `__time` to a column's time in milliseconds, as Druid's timestampSpec does. */
  druid_timestamp: {
    /** The column to read. Defaults to `"timestamp"`. */
    column?: string;
    /** `auto`, `iso`, `posix`, `ruby`, `millis`, `micro`, `nano`, or a Joda pattern. Defaults to `"auto"`. */
    format?: string;
    /** An ISO time for events whose column is missing or null. */
    missingValue?: string;
  };
  /** Compute columns from expressions in Apache Druid's native language. */
  druid_transform: {
    /** The columns to compute. */
    transforms: readonly ({ "type"?: "expression"; "name": string; "expression": string; "optional"?: boolean; "onlyReplaces"?: "any" | "flat" | "flat_not_null" })[];
    /** Tables for lookups, by name. Each maps text to text. */
    lookups?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  };
  /** Make one event for each item of an array. */
  explode: {
    /** The column that holds the array. */
    column: ColumnRef;
    /** The column for the item; the array is then dropped. Defaults to `column`. */
    output_column?: ColumnRef;
    /** Whether an event whose array is empty, null or missing goes on as it is. Otherwise it is filtered. Defaults to `true`. */
    keep_empty?: boolean;
    /** Whether every reject of a record's items holds the whole record as `raw`. Otherwise only the first does. Default: true, but false with `keep_empty: false`. */
    repeat_raw?: boolean;
  };
  /** Keep the events for which a condition holds. */
  filter: {
    /** The condition that an event must meet. */
    condition: Condition<OwnCondition>;
  };
  /** Turn the members of objects into columns, with their keys joined by dots. */
  flatten_dict: {
    /** The columns to flatten. Default: all. */
    columns?: readonly ColumnRef[];
    /** How many levels to flatten. Default: all. */
    depth_limit?: number;
  };
  /** Look an IP address up, for an object of `continent`, `country`, `country_code`, `region`, `city`, `latitude` and `longitude`. */
  geoip: {
    /** The column to read. */
    column: ColumnRef;
    /** A City or Country database in MMDB format: a name from the option `files`, or a path, which `allowCode: false` refuses. */
    database: string;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Decompress gzip data. */
  gunzip: Record<string, never>;
  /** Replace a value with 63 bits of its text's MurmurHash3, as a long integer. */
  hash: {
    /** The column to hash. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Read only the first lines of each source. */
  head: {
    /** The number of lines. */
    sample_size: number;
  };
  /** Replace a value with the HMAC-SHA-256 of its text, as 64 hex digits. */
  hmac: {
    /** The column to hash. */
    column: ColumnRef;
    /** The name of the key, among the secrets. */
    secret: string;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Turn an object's members into columns, and drop the object. */
  hoist: {
    /** The column that holds the object. */
    column: ColumnRef;
    /** Goes before each member's name. Default: nothing. */
    prefix?: string;
  };
  /** Run one list of steps on the events that meet a condition, and another on the rest. */
  if_then_otherwise: {
    /** The condition. */
    condition: Condition<OwnCondition>;
    /** The steps for an event that meets it. */
    then: readonly Step<OwnStep, OwnCondition>[] | LoadedList;
    /** The steps for an event that does not. */
    otherwise?: readonly Step<OwnStep, OwnCondition>[] | LoadedList;
  };
  /** Set the last bits of an IP address to zero. */
  ip_mask: {
    /** The column to read. */
    column: ColumnRef;
    /** How many leading bits of an IPv4 address to keep, from 0 to 32. Defaults to `24`. */
    ipv4_bits?: number;
    /** How many leading bits of an IPv6 address to keep, from 0 to 128. Defaults to `48`. */
    ipv6_bits?: number;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Join the texts of several columns. */
  join: {
    /** The columns to join, in order. */
    columns: readonly ColumnRef[];
    /** The column to write. */
    output_column: ColumnRef;
    /** The text between them. Defaults to none. */
    separator?: string;
  };
  /** Turn each event into a line of JSON. */
  json_dump: Record<string, never>;
  /** Read each line as a JSON object, and give it a token. */
  json_load: {
    /** The columns whose values identify an event, and make its token. Default: the whole record. */
    unique_columns?: readonly ColumnRef[];
    /** Goes between the key columns' values, so that `u1`,`23` and `u12`,`3` get different tokens. Default: nothing. */
    unique_separator?: string;
  };
  /** Parse a column that holds JSON text. */
  json_load_column: {
    /** The column to parse. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Drop every column but these and the token. */
  keep: {
    /** The columns to keep. */
    columns: readonly ColumnRef[];
  };
  /** Turn dedupe off for this config. */
  keep_duplicates: Record<string, never>;
  /** Turn text such as `a=1 b="x y"` into an object. */
  key_value_parse: {
    /** The column that holds the pairs. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
    /** The text between pairs. Spaces around keys and values are then dropped. Default: white space. */
    separator?: string;
    /** The text between a key and its value. Default: `=`. */
    assignment?: string;
    /** Placeholders, such as `"-"`, `"-9.9"` or `-999`. Text or a number that is spelled exactly so becomes null, with no warning. A bare number must be whole, and also matches with up to nine zeros as decimals, as in `-999.0`. */
    null_values?: readonly (string | number)[];
    /** For a value that does not fit: `"warn"` leaves it as it is, `"null"` or a bare `null` writes null with no warning, and `"reject"` rejects the record. Defaults to `"warn"`. */
    on_error?: "warn" | "null" | "reject" | null;
  };
  /** Keep only the first events of the run, or of each group. */
  limit: {
    /** How many events to keep. Default: all that follow the offset. */
    count?: number;
    /** How many events to drop first. Defaults to `0`. */
    offset?: number;
    /** Count separately for each distinct value of these columns. */
    per?: readonly ColumnRef[];
  };
  /** Read a log of a web server, syslog, a cloud service, a container or PostgreSQL as events. */
  log_load: {
    /** The kind of log. */
    format: "apache_access" | "apache_error" | "nginx_access" | "nginx_error" | "syslog" | "logfmt" | "w3c" | "cloudfront" | "aws_alb" | "aws_elb" | "aws_s3" | "aws_vpc_flow" | "cri" | "docker" | "postgresql";
    /** The layout, as the server's config has it: Apache's `LogFormat`, nginx's `log_format` or PostgreSQL's `log_line_prefix`. For a W3C or VPC flow log without a header, the names of its fields. */
    pattern?: string;
    /** The zone of times that give none, such as `UTC` or `Europe/Berlin`. */
    timezone?: string;
    /** For syslog times without a year: the year, or `file_date` or `now` for the latest year that puts the time at most two days after that moment. */
    year?: number | "file_date" | "now";
  };
  /** Copy columns from the row of a table whose key matches a column. */
  lookup: {
    /** The event's column to look up. */
    column: ColumnRef;
    /** A CSV, JSON or NDJSON file, relative to the working directory or named in `files`. Give this or `table`. */
    file?: string;
    /** The rows, as objects. Give this or `file`. */
    table?: readonly object[];
    /** The table's column to match. Defaults to `column`, or to the last key of a path that the table lacks. */
    key?: ColumnRef;
    /** The table's columns to copy. Defaults to all but `key`. */
    columns?: readonly ColumnRef[];
  };
  /** Convert column names to lower case. */
  lowercase: {
    /** The columns to rename. Default: all. */
    columns?: readonly ColumnRef[];
  };
  /** Convert a column's text to lower case. */
  lowercase_value: {
    /** The column to read. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Combine two key columns, of which an event has one, into one column of hashes. */
  merge_keys: {
    /** A key whose hash gets its lowest bit set. */
    column_1: ColumnRef;
    /** A key whose hash gets its lowest bit cleared. */
    column_2: ColumnRef;
    /** The column to write. */
    output_column: ColumnRef;
  };
  /** Replace each row with the typed attributes that a MoEngage manifest maps from it. */
  moengage_convert: {
    /** The manifest's entries, one for each column. */
    mapping: readonly ({ "column": string; "moe_attr"?: string; "type"?: "string" | "double" | "bool" | "datetime"; "datetime_format"?: string; "is_skipped"?: boolean })[];
    /** By default each file's name decides. */
    import_type?: "registered_users" | "anonymous_users" | "events";
    /** The event that the rows are. By default the file name's prefix. */
    event_name?: string;
    /** The column that identifies the user. By default the one mapped to `uid`. */
    id_column?: string;
    /** The column with an event's time, when several are datetimes. */
    time_column?: string;
  };
  /** Join continuation lines, such as those of a stack trace, to the line that starts their record. */
  multiline: {
    /** A Python regular expression that matches at the start of each record's first line. */
    start: string;
    /** How long a live stream must be quiet for its last record to end. Defaults to `1000`. */
    timeout_ms?: number;
  };
  /** Multiply a column by a number or by another column. */
  multiply: {
    /** The column to multiply. */
    column: ColumnRef;
    /** A number, or the column that holds one. Text is always a name. */
    multiplier: number | ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Turn an array of name and value pairs into one object. */
  name_value_extract: {
    /** The column that holds the array of objects. */
    column: ColumnRef;
    /** The key of each item's name. */
    name_field: string;
    /** The key of each item's value. */
    value_field: string;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Drop some columns. */
  omit: {
    /** The columns to drop. */
    columns: readonly ColumnRef[];
  };
  /** Load each row of a Parquet file as an event. */
  parquet_load: Record<string, never>;
  /** Replace email addresses, card numbers and IP addresses within text with `[REDACTED]`. */
  redact: {
    /** The columns to search. Defaults to all. */
    columns?: readonly ColumnRef[];
    /** Any of `email`, `card` and `ip`; or `[]`, for only `regex`. Defaults to `["email", "card", "ip"]`. */
    kinds?: readonly ("email" | "card" | "ip")[];
    /** A Python regular expression whose matches are replaced as well. */
    regex?: string;
  };
  /** Match each item of an array against a regular expression, and write an array for each group. */
  regex_array_extract: {
    /** The column that holds the array. */
    column: ColumnRef;
    /** A Python regular expression that matches the whole text. */
    regex: string;
    /** A column for each of its groups, in order. */
    output_columns: readonly ColumnRef[];
  };
  /** Replace every match of a regular expression in each item of an array. */
  regex_array_replace: {
    /** The column that holds the array. */
    column: ColumnRef;
    /** A Python regular expression. */
    regex: string;
    /** What replaces each match. `\1` and `\g<name>` stand for groups, `\g<0>` for the match. */
    repl_string: string;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Write the groups of a regular expression to columns. */
  regex_extract: {
    /** The column to read. */
    column: ColumnRef;
    /** A Python regular expression that matches the whole text. */
    regex: string;
    /** A column for each of its groups, in order. */
    output_columns: readonly ColumnRef[];
  };
  /** Read each line of a text log as an event, with a column for each named group of a regular expression. */
  regex_load: {
    /** A Python regular expression with named groups, written `(?P<name>…)`. */
    regex: string;
  };
  /** Replace every match of a regular expression in a column's text. */
  regex_replace: {
    /** The column to read. */
    column: ColumnRef;
    /** A Python regular expression. */
    regex: string;
    /** What replaces each match. `\1` and `\g<name>` stand for groups, `\g<0>` for the match. */
    repl_string: string;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Replace every match of a regular expression in each line. */
  regex_replace_line: {
    /** A Python regular expression. */
    regex: string;
    /** What replaces each match. `\1` and `\g<name>` stand for groups, `\g<0>` for the match. */
    repl_string: string;
  };
  /** Remove the punctuation from a column's text. */
  remove_punctuation: {
    /** The column to read. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Give a column a new name. */
  rename: {
    /** The column to rename. */
    column: ColumnRef;
    /** Its new name. A column of that name is replaced. */
    new_name: ColumnRef;
  };
  /** Keep a random sample of each source's lines. */
  sample: {
    /** The number of lines. */
    sample_size: number;
    /** With a seed, the same input gives the same sample. */
    random_seed?: number;
  };
  /** Set a column to the value of a SQL expression. */
  set: {
    /** The column to write. */
    column: ColumnRef;
    /** What to compute. */
    expression: string;
    /** The columns whose lists are Druid's multi-value strings. Other lists are arrays. */
    multi_value?: readonly string[];
    /** Tables for lookups, by name. Each maps text to text. */
    lookups?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  };
  /** Turn an array of objects into an object of arrays. */
  shred_array: {
    /** The column that holds the array. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Put the run's events in order. */
  sort: {
    /** The columns to sort by. Each may be an object with `column`, and any of `descending`, `nulls` (`first` or `last`) and [`ordering`](run-wide.md#sort). */
    by: readonly (ColumnRef | { "column": ColumnRef; "descending"?: boolean; "nulls"?: "first" | "last"; "ordering"?: "natural" | "lexicographic" | "alphanumeric" | "numeric" | "strlen" | "version" })[];
  };
  /** Copy each item of an array into a column of its own. */
  split_array: {
    /** The column that holds the array. */
    column: ColumnRef;
    /** The columns to write, in order. Defaults to `column` with `.0`, `.1` and so on; a path's keys are joined by dots. */
    output_columns?: readonly ColumnRef[] | string;
  };
  /** Make dedupe happen before the steps of a query. */
  start_query: Record<string, never>;
  /** Keep only the last lines of each source. */
  tail: {
    /** The number of lines. */
    sample_size: number;
  };
  /** Read a time in one of several formats, and write it in another. */
  time_convert: {
    /** The column to read. */
    column: ColumnRef;
    /** The formats to try, in order. */
    read_formats: readonly string[];
    /** The format to write. Defaults to `%Y-%m-%dT%H:%M:%S.%fZ`, or to `iso8601` with `write_timezone`. */
    write_format?: string;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
    /** The zone of times that give no offset, such as `Europe/Berlin`. Defaults to UTC. */
    timezone?: string;
    /** The zone in which to write. Defaults to UTC. */
    write_timezone?: string;
    /** Drop events more than this many hours before the file date. */
    max_time_ago?: number | string;
    /** Drop events more than this many hours after the file date. */
    max_time_hence?: number | string;
    /** Drop events before this ISO 8601 time, which is UTC unless it has an offset. */
    min_abs_time?: string;
    /** Drop events after this ISO 8601 time, which is UTC unless it has an offset. */
    max_abs_time?: string;
    /** Placeholders, such as `"-"`, `"-9.9"` or `-999`. Text or a number that is spelled exactly so becomes null, with no warning. A bare number must be whole, and also matches with up to nine zeros as decimals, as in `-999.0`. */
    null_values?: readonly (string | number)[];
    /** For a value that does not fit: `"warn"` leaves it as it is, `"null"` or a bare `null` writes null with no warning, and `"reject"` rejects the record. Defaults to `"warn"`. */
    on_error?: "warn" | "null" | "reject" | null;
  };
  /** Turn columns with dotted names into nested objects. */
  unflatten_dict: {
    /** The objects to make: `user` takes the columns that start with `user.`, and `["a", "b"]` those with `a.b.`. Default: all. */
    columns?: readonly ColumnRef[];
    /** How many levels to make. Later dots stay in the keys. Default: all. */
    depth_limit?: number;
  };
  /** Set the token, and with it what counts as a duplicate, from some columns. */
  unique_token: {
    /** The columns whose values identify an event. */
    columns: readonly ColumnRef[];
    /** Goes between the key columns' values, so that `u1`,`23` and `u12`,`3` get different tokens. Default: nothing. */
    unique_separator?: string;
  };
  /** Split a JSON array, or JSON values in any layout, into one line for each element. */
  unpack_json_array: {
    /** The key of the array, or a list of nested keys. It is an error if a source has no such array. */
    path?: string | readonly string[];
    /** Yield the objects that lie inside this many arrays or objects. */
    startdepth?: number;
  };
  /** Split a URL into an object of `scheme`, `hostname`, `port`, `path`, `params`, `query` and `fragment`. */
  url_parse: {
    /** The column to read. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
    /** The scheme of a URL that has none. Defaults to `"http"`. */
    default_scheme?: string;
  };
  /** Turn a query string such as `a=1&b=2` into an object. */
  url_query_string_parse: {
    /** The column that holds the query string, without its `?`. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
    /** The names to keep. Without it, all are kept. */
    keep_parameters?: readonly string[];
  };
  /** Turn a user agent into an object of `browser`, `browser_majorver`, `browser_minorver`, `browser_patchver`, `platform`, `device` and `is_bot`. */
  user_agent_parse: {
    /** The column to read. */
    column: ColumnRef;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
    /** A `regexes.yaml` to use in place of the built-in rules: a name from the option `files`, or a path, which `allowCode: false` refuses. */
    rules_file?: string;
  };
  /** Reject the events that fail a JSON Schema. */
  validate: {
    /** The JSON Schema of an event. */
    schema: object;
  };
  /** Replace a column's text unless it is in a list. */
  whitelist_string_values: {
    /** The column to read. */
    column: ColumnRef;
    /** The texts to keep. */
    whitelist: readonly string[];
    /** What any other text becomes. Defaults to null. */
    replacement?: string | null;
    /** The column to write. Defaults to `column`. */
    output_column?: ColumnRef;
  };
  /** Load each row of one sheet of an Excel workbook as an event. */
  xlsx_load: {
    /** The sheet's name, or its number from 1, counting hidden sheets but not charts. Default: the first visible one that has cells, with a warning if others have some. */
    sheet?: string | number;
    /** Whether the first row names the columns, is skipped, or is data. Default: `use`, or `no_header` with `primary_header`. */
    header_row?: "use" | "skip" | "no_header";
    /** The names of the columns from A on, unless `header_row` is `use`. */
    primary_header?: readonly string[];
    /** The number of rows above the header, blank ones included. */
    skip_rows?: number;
    /** The number of rows to skip at the end of each source, up to 100, not counting blank ones. Or a list of texts, such as `["Total,"]`: the last rows are skipped as long as each starts with one of them. */
    skip_footer?: number | readonly string[];
    /** The columns whose values identify an event, and make its token. Default: the whole record. */
    unique_columns?: readonly ColumnRef[];
    /** Goes between the key columns' values, so that `u1`,`23` and `u12`,`3` get different tokens. Default: nothing. */
    unique_separator?: string;
  };
}

/** The parameters of each built-in condition. */
interface ConditionParams<OwnCondition extends string = never> {
  /** All of the conditions hold. */
  and_: {
    /** The conditions. */
    conditions: readonly Condition<OwnCondition>[];
  };
  /** Holds when a Python or JavaScript expression is true for the event. */
  bool_eval: {
    /** One expression over the variable `line`. */
    code: string;
    /** Python modules to import for the code, such as `re` or `urllib.parse`. */
    import_list?: readonly string[];
    /** The language of the code. Defaults to `"python"`. */
    language?: "python" | "javascript";
  };
  /** The event has a column, or the column's text or array holds a value. */
  contains: {
    /** The column to test. */
    column: ColumnRef;
    /** The substring or item to look for. */
    value?: unknown;
  };
  /** An Apache Druid filter matches the event. */
  druid_filter: {
    /** The filter, as Druid's JSON. */
    filter: object;
    /** Columns that only the filter sees. Each is computed when the filter reads it, and `__time` always. Defaults to `[]`. */
    transforms?: readonly ({ "type"?: "expression"; "name": string; "expression": string })[];
    /** Points, each made of several columns. Defaults to `[]`. */
    spatialDimensions?: readonly ({ "dimName": string; "dims"?: readonly string[] })[];
    /** Tables for lookups, by name. Each maps text to text. */
    lookups?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  };
  /** The text of the column's value ends with a suffix. */
  ends: {
    /** The column to test. */
    column: ColumnRef;
    /** The text that it must end with. */
    suffix: string;
  };
  /** The column's value equals a value. */
  equals: {
    /** The column to test. */
    column: ColumnRef;
    /** The value to compare it with. */
    value: unknown;
  };
  /** An expression in Apache Druid's native language is true. */
  expression: {
    /** What to test. */
    expression: string;
    /** Tables for lookups, by name. Each maps text to text. */
    lookups?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  };
  /** The column's value is greater than a value. */
  gt: {
    /** The column to test. */
    column: ColumnRef;
    /** The value to compare it with. */
    value: unknown;
  };
  /** The column's value is greater than or equal to a value. */
  gte: {
    /** The column to test. */
    column: ColumnRef;
    /** The value to compare it with. */
    value: unknown;
  };
  /** The column's value is in a list, or a value is in the column's array. */
  in_list: {
    /** The column to test. */
    column: ColumnRef;
    /** A list in which to look for the column's value, or one value to look for in the column's array. */
    value: unknown;
  };
  /** The column's value is less than a value. */
  lt: {
    /** The column to test. */
    column: ColumnRef;
    /** The value to compare it with. */
    value: unknown;
  };
  /** The column's value is less than or equal to a value. */
  lte: {
    /** The column to test. */
    column: ColumnRef;
    /** The value to compare it with. */
    value: unknown;
  };
  /** The condition does not hold. */
  not_: {
    /** The condition. */
    condition: Condition<OwnCondition>;
  };
  /** The column's value does not equal a value. */
  not_equals: {
    /** The column to test. */
    column: ColumnRef;
    /** The value to compare it with. */
    value: unknown;
  };
  /** The column's value is not in a list, or a value is not in the column's array. */
  not_in_list: {
    /** The column to test. */
    column: ColumnRef;
    /** A list in which to look for the column's value, or one value to look for in the column's array. */
    value: unknown;
  };
  /** One of the conditions holds. */
  or_: {
    /** The conditions. */
    conditions: readonly Condition<OwnCondition>[];
  };
  /** A regular expression matches at the start of the text of the column's value. */
  regex_match: {
    /** The column to test. */
    column: ColumnRef;
    /** A Python regular expression. */
    pattern: string;
  };
  /** A regular expression matches anywhere in the text of the column's value. */
  regex_search: {
    /** The column to test. */
    column: ColumnRef;
    /** A Python regular expression. */
    pattern: string;
  };
  /** A SQL expression is true. */
  sql: {
    /** What to test. */
    expression: string;
    /** The columns whose lists are Druid's multi-value strings. Other lists are arrays. */
    multi_value?: readonly string[];
    /** Tables for lookups, by name. Each maps text to text. */
    lookups?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  };
  /** The text of the column's value starts with a prefix. */
  starts: {
    /** The column to test. */
    column: ColumnRef;
    /** The text that it must start with. */
    prefix: string;
  };
}

/** The steps that give lines, not events. */
export type LineStepName =
  | "bunzip2"
  | "count_repeats"
  | "decode"
  | "decompress"
  | "gunzip"
  | "head"
  | "multiline"
  | "regex_replace_line"
  | "sample"
  | "tail"
  | "unpack_json_array";
