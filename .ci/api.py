"""Lists the public interface of crates from rustdoc's JSON, one promise on each line.

A release keeps its promises as long as each of its lines is still listed.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

Item = dict[str, Any]
# What a caller cannot observe, or may gain without harm.
IGNORED = {"id", "has_body", "is_synthetic", "is_const"}
# Keys that say nothing which their contents do not.
UNNAMED = {
    *("angle_bracketed", "args", "generic", "generics", "kind", "name", "params", "path"),
    *("primitive", "resolved_path", "sig", "trait", "trait_bound", "type"),
}


def text(value: Any) -> str:
    """A type or a signature, without the names of arguments or the modules of types."""
    if isinstance(value, list):
        return f"({', '.join(map(text, value))})"
    if not isinstance(value, dict):
        return str(value).rpartition("::")[2]
    parts = []
    for key, entry in value.items():
        if key == "inputs":
            entry = [it[1] if isinstance(it, list) else it for it in entry]
        if key not in IGNORED and entry not in (None, False, [], "none", "Rust"):
            shown = key if entry is True else text(entry)
            parts.append(shown if key in UNNAMED or entry is True else shown and f"{key} {shown}")
    return " ".join(filter(None, parts))


class Crate:
    def __init__(self, path: str) -> None:
        with open(path, encoding="utf-8") as file:
            self.data = json.load(file)

    def items(self, ids: list[int | None]) -> list[Item]:
        """rustdoc has left out those that are private or hidden."""
        return [self.data["index"][str(it)] for it in ids if str(it) in self.data["index"]]

    def members(self, path: str, ids: list[int | None]) -> Iterator[str]:
        for item in self.items(ids):
            if "use" not in item["inner"]:
                yield from self.lines(f"{path}::{item['name']}", item)
                continue
            use = item["inner"]["use"]
            name = path if use["is_glob"] else f"{path}::{use['name']}"
            if targets := self.items([use["id"]]):
                yield from self.lines(name, targets[0])
            else:
                yield f"{name}: use {use['source']}"

    def lines(self, path: str, item: Item) -> Iterator[str]:
        ((kind, inner),) = item["inner"].items()
        is_open = "non_exhaustive" in item["attrs"]
        if kind == "module":
            yield from self.members(path, inner["items"])
            return
        if kind not in ("struct", "variant", "enum", "trait"):
            hidden = ("const", "value")
            shape = {k: v for k, v in inner.items() if k not in hidden} if isinstance(inner, dict) else ""
            yield f"{path}: {kind} {text(shape)}".strip()
            return
        yield f"{path}: {kind} {text({k: inner.get(k) for k in ('generics', 'bounds')})}".strip()
        ids, is_partial = self.parts(inner)
        yield from self.members(path, ids)
        # A user's pattern, literal or impl names all of these, so none may be added.
        if not (is_open or is_partial):
            names = sorted(it["name"] for it in self.items(ids) if not self.is_provided(it))
            yield f"{path}: exactly {text(names)}"
        if inner.get("is_dyn_compatible"):
            yield f"{path}: dyn compatible"
        for block in self.items(inner.get("impls", [])):
            impl = block["inner"]["impl"]
            if impl["trait"] is None:
                yield from self.members(path, impl["items"])
            elif not (impl["blanket_impl"] or impl["is_negative"]):
                if impl["trait"]["path"] not in ("Freeze", "UnsafeUnpin", "StructuralPartialEq"):
                    yield f"{path}: impl {text(impl['trait'])} for {text(impl['for'])}"

    @staticmethod
    def parts(inner: Item) -> tuple[list[int | None], bool]:
        """The fields, variants or trait items, and whether there are private ones too."""
        shape = inner.get("kind", inner)
        if isinstance(shape, str):
            return [], False
        if "tuple" in shape:
            return shape["tuple"], None in shape["tuple"]
        shape = shape.get("plain") or shape.get("struct") or shape
        ids = shape.get("fields") or shape.get("variants") or shape.get("items") or []
        return ids, bool(shape.get("has_stripped_fields") or shape.get("has_stripped_variants"))

    @staticmethod
    def is_provided(item: Item) -> bool:
        inner = item["inner"]
        return bool(inner.get("function", {}).get("has_body") or inner.get("assoc_const", {}).get("value"))


for crate in map(Crate, sys.argv[1:]):
    (root,) = crate.items([crate.data["root"]])
    print(*sorted(set(crate.lines(root["name"], root))), sep="\n")
