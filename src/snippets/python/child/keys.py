"""Proves from a snippet's syntax tree that it can see only some keys of `line`, so that only those are sent,
and that it keeps nothing from one event to the next."""

import ast

KEYED_METHODS = {"get", "pop", "setdefault"}

# Modules that never look at their caller's variables.
PLAIN_MODULES = set(
    """base64 binascii bisect calendar cgi codecs collections copy csv datetime decimal email fnmatch fractions
    functools hashlib heapq hmac html ipaddress itertools json math numbers random re statistics string struct
    textwrap time unicodedata urllib uuid zlib zoneinfo""".split()
)

# Ways to reach a variable without naming it.
REFLECTIVE_NAMES = set("breakpoint builtins eval exec getattr globals inspect locals sys vars".split())
REFLECTIVE_PREFIXES = ("__", "f_globals", "f_locals")

STATEFUL_NAMES = {"open", "seed", "setattr", "setcontext", "setstate"}


def keys_read(tree, modules):
    """The keys whose values the snippet may depend on, or None when that may be any of them."""
    if not all(map(is_plain, modules)):
        return None
    keys = {}
    explained = set()
    # The walk meets a node before its children.
    for node in ast.walk(tree):
        name, key = keyed_use(node)
        if is_line(name) and is_text(key):
            explained.add(name)
            if not isinstance(getattr(node, "ctx", None), ast.Store):
                keys[key.value] = True
        elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Subscript):
            # `line["n"] += 1` is marked as a store, but reads too.
            name, key = keyed_use(node.target)
            if is_line(name) and is_text(key):
                keys[key.value] = True
        elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Constant) and node.value.value is None:
            explained.update(node.targets)
        elif node not in explained and may_see_line(node):
            return None
    return list(keys)


def is_self_contained(tree, modules):
    """Variables start afresh for each event, so only modules, files and reflection could carry anything over."""
    return all(map(is_plain, modules)) and not any(map(may_keep_state, ast.walk(tree)))


def may_keep_state(node):
    if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
        return True
    if isinstance(node, ast.Constant):
        return False
    names = identifiers_of(node)
    return imports_other(node) or any(map(is_reflective, names)) or not STATEFUL_NAMES.isdisjoint(names)


def keyed_use(node):
    """The `name` and `key` of `name[key]`, `name.get(key)` or `key in name`."""
    if isinstance(node, ast.Subscript):
        return node.value, node.slice
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        if node.func.attr in KEYED_METHODS and node.args:
            return node.func.value, node.args[0]
    if isinstance(node, ast.Compare) and len(node.ops) == 1 and isinstance(node.ops[0], (ast.In, ast.NotIn)):
        return node.comparators[0], node.left
    return None, None


def may_see_line(node):
    if isinstance(node, ast.Constant):
        # As in "{0.__globals__}".format(helper).
        return is_text(node) and any(word in node.value for word in ("__globals__", "f_globals", "f_locals"))
    names = identifiers_of(node)
    return imports_other(node) or "line" in names or any(map(is_reflective, names))


def imports_other(node):
    if isinstance(node, ast.Import):
        return not all(is_plain(alias.name) for alias in node.names)
    return isinstance(node, ast.ImportFrom) and not is_plain(node.module or "")


def identifiers_of(node):
    """In any role: a variable, an attribute, a parameter, an alias or a pattern's capture."""
    return [value for _, value in ast.iter_fields(node) if isinstance(value, str)]


def is_reflective(name):
    return name.lstrip("_") in REFLECTIVE_NAMES or name.startswith(REFLECTIVE_PREFIXES)


def is_plain(module):
    return module.partition(".")[0] in PLAIN_MODULES


def is_line(node):
    return isinstance(node, ast.Name) and node.id == "line"


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)
