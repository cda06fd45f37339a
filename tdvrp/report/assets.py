"""The templates, styles and scripts that come with the package."""

from importlib import resources
from string import Template


def asset(name: str) -> str:
    """A file's text."""
    return resources.files("tdvrp.report").joinpath(name).read_text(encoding="utf-8")


def template(name: str) -> Template:
    """A file with `$places` to fill."""
    return Template(asset(name))
