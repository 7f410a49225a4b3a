"""Runs a snippet on one event. The answer is one line, in the forms that ../snippet.ts reads."""

import json
import marshal

from _eventmill_snippet import describe, failing_line

MISSING = object()
CONTAINERS = frozenset((dict, list))
FUNCTION_RESULT = "the result is a function, which would always count as true; call it, or write only its expression"


def make_encoder():
    """JSONEncoder.encode builds its C encoder anew on each call, which costs more than a small result does."""
    plain = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    open_containers = {}
    try:
        pieces = json.encoder.c_make_encoder(
            open_containers, plain.default, json.encoder.encode_basestring, None, ":", ",", False, False, False
        )
    except (AttributeError, TypeError):
        return plain.encode

    def encode(value):
        try:
            return "".join(pieces(value, 0))
        except BaseException:
            open_containers.clear()
            raise

    return encode


encode = make_encoder()


def evaluate(snippet, event, _most_bytes):
    try:
        result = eval(snippet.code, {**snippet.names, "line": event})
        if result is not True and result is not False and callable(result):
            return failure("snippet_result", FUNCTION_RESULT)
        return "true" if result else "false"
    except BaseException as error:
        return failure("snippet_error", describe(error), failing_line(error))


def transform(snippet, event, most_bytes):
    # A scalar is unchanged while it is the same object; a list or dict can change in place.
    before = event.copy()
    if not CONTAINERS.isdisjoint(map(type, event.values())):
        for key, value in event.items():
            if type(value) in CONTAINERS:
                before[key] = Snapshot(value)
    # One namespace serves as globals and locals, so that the snippet's functions see its variables.
    names = {**snippet.names, "line": event}
    try:
        exec(snippet.code, names)
    except BaseException as error:
        return failure("snippet_error", describe(error), failing_line(error))

    after = names.get("line", MISSING)
    if after is None:
        return "null"
    if not isinstance(after, dict):
        found = "was deleted" if after is MISSING else f"is of type {type(after).__name__}"
        return failure("snippet_result", f"line {found}; leave a dict in it, or None to filter the event")
    changed = {}
    added = 0
    try:
        # No calls for a column that was left alone: they are slow in WebAssembly.
        for key, value in after.items():
            if key not in before:
                changed[key] = value
                added += 1
            elif before[key] is not value and not (type(before[key]) is Snapshot and before[key].matches(value)):
                changed[key] = value
        removed = () if len(after) - added == len(before) else [key for key in before if key not in after]
        answer = encode([changed, *removed]) if changed or removed else ""
    except BaseException as error:
        return failure("snippet_result", f"{faulty_column(changed)} is not JSON: {describe(error)}")
    if len(answer) * 4 > most_bytes and len(to_bytes(answer)) > most_bytes:
        return failure("record_too_large", f"the result is larger than limits.recordBytes ({most_bytes})")
    return answer


class Snapshot:
    """Tells 1, 1.0 and True apart, which `==` does not. Version 2 of marshal depends on values alone."""

    __slots__ = ("content",)

    def __init__(self, value):
        self.content = marshal.dumps(value, 2)

    def matches(self, value):
        try:
            return marshal.dumps(value, 2) == self.content
        except ValueError:
            return False


def faulty_column(changed):
    for key, value in changed.items():
        try:
            encode({key: value})
        except BaseException:
            return f"column {encode(key)}" if isinstance(key, str) else "a column's name"
    return "the result"


def failure(code, message, line=None):
    return encode({"code": code, "message": message, "line": line})


def to_bytes(text):
    # A lone surrogate becomes \udXXX, which is also its JSON escape.
    return text.encode("utf-8", "backslashreplace")
