"""YAML as people type it: ``1e-3`` is a number, ``010`` is ten, and no key appears twice."""

import re
from typing import Any

import yaml

from aoi_dmpc_ros.errors import InputError

MAX_DEPTH = 20
MAX_VALUES = 200_000

_INT, _FLOAT = "tag:yaml.org,2002:int", "tag:yaml.org,2002:float"
_KEPT = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")
_INVISIBLE = {"\t": "write spaces for its tabs", "\xa0": "write spaces for its no-break spaces"}
_SCALARS = (
    ("tag:yaml.org,2002:bool", r"true|True|TRUE|false|False|FALSE"),
    (_INT, r"[-+]?[0-9]{1,30}|0x[0-9a-fA-F]{1,30}|0o[0-7]{1,30}"),
    (_FLOAT, r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"),
    (_FLOAT, r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)"),
)


class _Loader(yaml.SafeLoader):
    """Resolves scalars as YAML 1.2 does, where PyYAML follows 1.1."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [(tag, pattern) for tag, pattern in resolvers if tag in _KEPT]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }
    _level = 0

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        """Refuse deep nesting before it overflows the stack."""
        if self._level >= MAX_DEPTH and self.check_event(yaml.CollectionStartEvent):
            raise ValueError(f"is nested deeper than the limit of {MAX_DEPTH}")
        self._level += 1
        node = super().compose_node(parent, index)
        self._level -= 1
        return node


class _Dumper(yaml.SafeDumper):
    """Quotes every string that either version of YAML would read as something else."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


for _tag, _pattern in _SCALARS:
    _Loader.add_implicit_resolver(_tag, re.compile(rf"(?:{_pattern})\Z"), None)
    _Dumper.add_implicit_resolver(_tag, re.compile(rf"(?:{_pattern})\Z"), None)
_Loader.add_constructor(
    _INT, lambda _, node: int(node.value, 0 if node.value[:2] in ("0x", "0o") else 10)
)


def _require_plain(root: yaml.Node) -> None:
    """Refuse repeated keys, and aliases that expand beyond the limits."""
    pending = [(root, "", 0)]
    seen = 1
    while pending:
        node, path, level = pending.pop()
        children = []
        if isinstance(node, yaml.SequenceNode):
            children = [(child, path) for child in node.value]
        elif isinstance(node, yaml.MappingNode):
            lines: dict[str, int] = {}
            for key, child in node.value:
                line = key.start_mark.line + 1
                if not isinstance(key, yaml.ScalarNode):
                    raise ValueError(f"line {line}: a key must be a plain name")
                if key.value in lines:
                    raise ValueError(
                        f"{path}{key.value}: appears twice, on lines {lines[key.value]} and {line}; keep one"
                    )
                lines[key.value] = line
                children.append((child, f"{path}{key.value}."))
        seen += len(children)
        if seen > MAX_VALUES or level > MAX_DEPTH:
            raise ValueError(
                f"with its aliases expanded, exceeds the limit of {MAX_VALUES:,} values "
                f"or {MAX_DEPTH} levels"
            )
        pending += [(child, where, level + 1) for child, where in children]


def parse_yaml(text: str, source: str) -> Any:
    """Return the value of a YAML text; ``source`` names it in errors."""
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return None
        _require_plain(root)
        return loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        cause = ", ".join(filter(None, [error.context, error.problem]))
        hints = [hint for character, hint in _INVISIBLE.items() if character in text]
        raise InputError(
            "; ".join([f"{source}: {line}is not valid YAML: {cause}", *hints])
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source}: {str(error).splitlines()[0]}") from None
    except (TypeError, AttributeError, LookupError):
        raise InputError(f"{source}: has a value that does not suit its !! tag") from None


def format_yaml(value: Any) -> str:
    """Return YAML that :func:`parse_yaml` reads back exactly."""
    return str(
        yaml.dump(
            value,
            Dumper=_Dumper,
            sort_keys=False,
            default_flow_style=None,
            allow_unicode=True,
            width=100,
        )
    )


def flow_yaml(value: Any) -> str:
    """Return YAML on one line."""
    text = yaml.dump(
        [value], Dumper=_Dumper, sort_keys=False, default_flow_style=True, allow_unicode=True,
        width=1 << 30,
    )  # fmt: skip
    return str(text).strip()[1:-1]
