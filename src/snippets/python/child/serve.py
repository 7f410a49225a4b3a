"""Answers the host's requests until its input ends. ../child.ts describes the protocol."""

import contextlib
import itertools
import json
import os
import sys

from _eventmill_events import encode, evaluate, to_bytes, transform
from _eventmill_snippet import Problem, Snippet
from _eventmill_watch import start_watcher


def main():
    try:
        serve()
    except ConnectionError:
        # The host is gone, so there is nobody to tell.
        os._exit(0)


def serve():
    announce = connect_watcher()
    requests, answers = take_standard_streams()
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)

    def send(lines):
        with contextlib.suppress(Exception):
            sys.stderr.flush()
        answers.write(to_bytes("\n".join(lines) + "\n"))
        answers.flush()

    snippets = {}
    tasks = itertools.count(1)

    def answer(text):
        request = json.loads(text)
        lines = []
        if "events" in request:
            snippet, most_bytes = snippets[request["id"]], request["mostBytes"]
            run = evaluate if snippet.is_expression else transform
            for event, task in zip(request["events"], tasks):
                announce(task)
                lines.append(run(snippet, event, most_bytes))
        else:
            announce(next(tasks))
            lines.append(define(snippets, request))
        announce(0)
        return lines

    send(["ready"])
    # Through map, each request enters the evaluator afresh: V8 cannot swap optimised code into a running function.
    for lines in map(answer, requests):
        send(lines)


def connect_watcher():
    """Returns a function that tells the watcher the number of the task in hand, or 0 for none."""
    if sys.platform != "emscripten":
        return start_watcher()
    device = os.open("/dev/progress", os.O_WRONLY)
    return lambda task: os.lseek(device, task, 0)


def define(snippets, request):
    try:
        snippet = snippets[request["id"]] = Snippet(request["code"], request["modules"], request["isExpression"])
    except Problem as problem:
        return encode({"problem": problem.report})
    return encode(
        {"keys": snippet.keys, "isOnlyFunction": snippet.is_only_function, "isSelfContained": snippet.is_self_contained}
    )


def take_standard_streams():
    """Moves the protocol out of a snippet's way: it reads an empty input, and prints to standard error."""
    requests, answers = open(os.dup(0), "rb", 1 << 16), open(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, answers
