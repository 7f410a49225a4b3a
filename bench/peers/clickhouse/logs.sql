-- Faster than the Regexp format. The work comes before LIMIT BY, because one thread runs whatever follows that.
INSERT INTO FUNCTION file('@OUT@', JSONEachRow)
SELECT * FROM (
  WITH extractGroups(line,
    '^(\\S+) (\\S+) (\\S+) \\[([^\\]]+)\\] "(\\S+) (\\S+) ([^"]+)" (\\d{3}) (\\d+|-) "([^"]*)" "([^"]*)"$') AS g
  SELECT g[1] AS client, g[2] AS ident, g[3] AS user,
    formatDateTime(parseDateTime(g[4], '%d/%b/%Y:%H:%i:%S %z', 'UTC'), '%FT%T.000000Z') AS time,
    g[5] AS method, g[6] AS path, g[7] AS protocol, toInt64(g[8]) AS status, toInt64OrNull(g[9]) AS bytes,
    g[10] AS referrer, g[11] AS agent,
    bitShiftRight(cityHash64(line), 1) AS __ia__unique__token__
  FROM file('@IN@', LineAsString)
)
LIMIT 1 BY __ia__unique__token__
