"""The keys of a study file, read from its model: for a commented starter file and for the reference."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from quakehouse.warehouse.declustering import Method
from quakehouse.warehouse.settings import Section
from quakehouse.warehouse.study import study_model

EXAMPLES = {
    "description": '"Shallow earthquakes since 1994"',
    "catalog": '"default"',
    "step": "0.1",
    "select.start": "1994-01-01",
    "select.end": "2010-01-01",
    "select.window": '"before-chi-chi"',
    "select.box": "[120.0, 21.8, 122.0, 25.5]",
    "select.region": '"taiwan"',
    "select.polygon": "[[120.0, 22.0], [122.0, 22.0], [121.5, 25.5]]",
    "select.circle": "[120.82, 23.85, 50.0]",
    "select.min_depth_km": "0.0",
    "select.max_depth_km": "40.0",
    "select.min_magnitude": "3.0",
    "select.max_magnitude": "8.0",
    "select.quality": '["A", "B"]',
}
PREAMBLE = """\
# A quakehouse study. Run it with: quakehouse refresh FILE
# Only `name` is required; a key left out gets a default that suits the data.
# With no analysis section, the default analyses run. With any, only those run.
"""


class Key(NamedTuple):
    name: str
    default: str | None  # As TOML; None where it comes from the data.
    description: str


def study_keys(model: type[BaseModel] | None = None, section: str = "") -> Iterator[tuple[str, list[Key]]]:
    """Each section with its keys, the top level first."""
    fields = {field.alias or name: field for name, field in (model or study_model()).model_fields.items()}
    nested = {name: inner for name, field in fields.items() if (inner := _section_in(field.annotation))}
    yield section, [_key(name, field) for name, field in fields.items() if name not in nested]
    for name, inner in nested.items():
        yield from study_keys(inner, f"{section}.{name}".lstrip("."))


def starter_study(name: str) -> str:
    lines = [PREAMBLE, f"name = {json.dumps(name, ensure_ascii=False)}"]
    for section, keys in study_keys():
        if section:
            lines += ["", "[select]" if section == "select" else f"# [{section}]"]
        for key in keys:
            if section or key.name != "name":
                value = key.default or EXAMPLES.get(f"{section}.{key.name}".lstrip("."), "...")
                lines.append(f"# {f'{key.name} = {value}':<36} # {key.description}")
    return "\n".join(lines) + "\n"


def _section_in(annotation: Any) -> type[Section] | None:
    """The section that a key holds, alone or in a list. A declustering method counts as a plain value."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return None if issubclass(annotation, Method) else annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _key(name: str, field: FieldInfo) -> Key:
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    return Key(
        name, None if default is None else _as_toml(default), " ".join((field.description or "").split())
    )


def _as_toml(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value.method if isinstance(value, Method) else value)
