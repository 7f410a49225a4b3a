"""What a user would write in place of each config in bench/python.mjs: snippet.py TASK INPUT.gz"""

import gzip
import json
import sys


def snippet(line):
    line["action"] = line["event_name"].upper()


def whole_event(line):
    line["blanks"] = [key for key, value in line.items() if value == "n/a"]


def bool_eval(line):
    if line["duration_ms"] > 30000 and line["os"] == "ios":
        line["slow"] = "yes"


task, source = sys.argv[1:]
change = {"snippet": snippet, "whole_event": whole_event, "bool_eval": bool_eval}[task]
with gzip.open(source, "rt", encoding="utf-8") as lines, open(1, "w", encoding="utf-8") as output:
    for text in lines:
        event = json.loads(text)
        change(event)
        output.write(json.dumps(event) + "\n")
