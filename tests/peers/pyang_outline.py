"""Prints what pyang makes of the modules in a folder: each node's path, kind, keys and base type."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyang import context, plugin, repository

WRAPPERS = {("ietf-restconf", "yang-data"), "choice", "case"}
STRUCTURE = ("ietf-yang-structure-ext", "structure")
# An empty container in its module, which holds any data on the wire (RFC 8040 section 3.3.1).
DATASTORE = "/ietf-restconf:restconf/data"


def base_type(leaf: Any) -> str:
    while getattr(leaf, "i_leafref_ptr", None):
        leaf = leaf.i_leafref_ptr[0]
    statement = leaf.search_one("type")
    while statement.i_typedef:
        statement = statement.i_typedef.search_one("type")
    return str(statement.arg)


def outline(parent: Any, path: str, parent_module: str) -> Iterator[str]:
    for node in getattr(parent, "i_children", []):
        if node.keyword in WRAPPERS:
            yield from outline(node, path, parent_module)
            continue
        module = node.i_module.i_modulename
        name = node.keyword if node.keyword in ("input", "output") else node.arg
        own = f"{path}/{name}" if module == parent_module else f"{path}/{module}:{name}"
        kind = "container" if node.keyword == STRUCTURE else node.keyword
        if own == DATASTORE:
            kind = "anydata"
        keys = " ".join(key.arg for key in getattr(node, "i_key", None) or [])
        base = base_type(node) if kind in ("leaf", "leaf-list") else ""
        yield f"{own}\t{kind}\t{keys}\t{base}"
        yield from outline(node, own, module)


def main(folder: str) -> None:
    plugin.init()
    modules = context.Context(repository.FileRepository(folder, use_env=False))
    loaded = [modules.add_module(str(file), file.read_text("utf-8")) for file in sorted(Path(folder).rglob("*.yang"))]
    modules.validate()
    for module in loaded:
        if module.keyword == "module":
            print(*outline(module, "", ""), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1])
