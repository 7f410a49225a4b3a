"""Compiles a snippet, and finds what is wrong with it before any event is read."""

import ast
import builtins
import re
import sys
import textwrap
import traceback

from _eventmill_keys import is_self_contained, keys_read

FILENAME = "<snippet>"

PYTHON_2_MODULES = {
    "urlparse": "urllib.parse",
    "urllib2": "urllib.request",
    "StringIO": "io",
    "cStringIO": "io",
    "HTMLParser": "html.parser",
    "md5": "hashlib",
}


class Problem(Exception):
    """A fault in the config: a `code`, a `message`, and the snippet's `line` or the `module`'s place in import_list."""

    def __init__(self, code, message, **place):
        self.report = dict(place, code=code, message=message)


class Snippet:
    def __init__(self, source, modules, is_expression):
        self.is_expression = is_expression
        tree, self.code = compile_source(source, "eval" if is_expression else "exec")
        self.names = {"__builtins__": builtins, "__name__": "snippet"}
        for index, name in enumerate(modules):
            try:
                self.names[name.partition(".")[0]] = __import__(name)
                if name == "urllib":
                    # Old snippets count on another module having loaded it.
                    __import__("urllib.parse")
            except BaseException as error:
                raise Problem("unknown_module", import_failure(error), module=index)
        for statement in required_imports(tree):
            try:
                exec(compile(ast.Module([statement], []), FILENAME, "exec"), {})
            except BaseException as error:
                raise Problem("unknown_module", import_failure(error), line=statement.lineno)
        self.keys = keys_read(tree, modules)
        self.is_self_contained = is_self_contained(tree, modules)
        self.is_only_function = is_only_function(tree)


def is_only_function(tree):
    """Whether the code defines functions, imports modules perhaps, and does nothing else."""
    if isinstance(tree, ast.Expression):
        return isinstance(tree.body, ast.Lambda)
    statements = [node for node in tree.body if not isinstance(node, (ast.Import, ast.ImportFrom))]
    return bool(statements) and all(map(defines_function, statements))


def defines_function(node):
    if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
        return not node.decorator_list
    return isinstance(node, (ast.Expr, ast.Assign)) and isinstance(node.value, ast.Lambda)


def compile_source(source, mode):
    # Code is often indented to match the config around it.
    if re.match(r"(?:[ \t]*\r?\n)*[ \t]+\S", source):
        source = textwrap.dedent(source)
    try:
        tree = ast.parse(source.rstrip(" \t"), FILENAME, mode)
        return tree, compile(tree, FILENAME, mode)
    except SyntaxError as error:
        raise Problem("snippet_syntax", f"{type(error).__name__}: {error.msg}", line=error.lineno or 1)
    except (ValueError, RecursionError, MemoryError) as error:
        raise Problem("snippet_syntax", describe(error))


def required_imports(node):
    """Import statements, but for those that the snippet expects may fail: under `try`, or a test of `sys`."""
    if isinstance(node, (ast.Import, ast.ImportFrom)):
        yield node
    elif not hasattr(node, "handlers") and not (isinstance(node, ast.If) and "id='sys'" in ast.dump(node.test)):
        for child in ast.iter_child_nodes(node):
            if not isinstance(child, ast.expr):
                yield from required_imports(child)


def import_failure(error):
    if not isinstance(error, ModuleNotFoundError):
        return describe(error)
    missing = f'there is no Python module "{error.name}"'
    if error.name in PYTHON_2_MODULES:
        return f'{missing}; in Python 3, use "{PYTHON_2_MODULES[error.name]}"'
    if sys.platform == "emscripten":
        return f"{missing} in the built-in Python; to use an installed one, set the python option (--python)"
    return f"{missing} in {sys.executable}; install it there, or add its folder to PYTHONPATH"


def describe(error):
    try:
        text = str(error)
    except BaseException:
        text = ""
    return type(error).__name__ + (text and ": " + text[:1000])


def failing_line(error):
    """The snippet's innermost line on the way to the exception."""
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == FILENAME]
    return lines[-1] if lines else None
