"""Detect a file's format and read the instance in it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from tdvrp.formats.native import instance_from_json
from tdvrp.formats.options import Options
from tdvrp.formats.solomon import read_solomon
from tdvrp.formats.source import opened
from tdvrp.instance import Instance


def load_instance(path: str | Path, **options: Any) -> Instance:
    """Read an instance. The options are the keys of conf/problem/file.yaml."""
    settings = Options.of(options)
    with opened(path, settings.encoding) as source:
        if source.is_json:
            instance = instance_from_json(source.json(), source.stem)
        else:
            instance = read_solomon(source, settings.rounding)
    return replace(instance, **settings.overrides())
