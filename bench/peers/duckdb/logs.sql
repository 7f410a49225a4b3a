-- With no delimiter and no quote, the CSV reader gives whole lines.
CREATE VIEW source AS
SELECT line, (hash(line) >> 1)::BIGINT AS __ia__unique__token__
FROM read_csv('@IN@', auto_detect = false, header = false, delim = '', quote = '', escape = '', columns = {line: 'VARCHAR'});
@DEDUPE@
COPY (
  SELECT * REPLACE (
    coalesce(strftime(try_strptime("time", '%d/%b/%Y:%H:%M:%S %z')::TIMESTAMP, '%Y-%m-%dT%H:%M:%S.%fZ'), "time") AS "time",
    status::INT AS status, try_cast(bytes AS BIGINT) AS bytes)
  FROM (
    SELECT unnest(regexp_extract(line,
      '^(\S+) (\S+) (\S+) \[([^\]]+)\] "(\S+) (\S+) ([^"]+)" (\d{3}) (\d+|-) "([^"]*)" "([^"]*)"$',
      ['client', 'ident', 'user', 'time', 'method', 'path', 'protocol', 'status', 'bytes', 'referrer', 'agent'])),
      __ia__unique__token__
    FROM events
  )
) TO '@OUT@' (FORMAT json, USE_TMP_FILE false);
