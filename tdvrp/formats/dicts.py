"""Instances and plans as dicts of JSON's types, for a service that stores them or sends them on."""

import json
from collections.abc import Mapping
from typing import Any, overload

from tdvrp.basics.errors import InputError, Label, within
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.native.instances import instance_from_json, instance_to_json
from tdvrp.formats.native.plan_documents import solution_to_json
from tdvrp.formats.native.plans import priced
from tdvrp.formats.native.stop_keys import has_keys, keys_of, keys_to_json
from tdvrp.formats.native.stored_plan import opened_plan


def to_dict(thing: Instance | Solution) -> dict[str, Any]:
    """What `save` would write as JSON. A plan's dict does not hold its instance."""
    if not isinstance(thing, Instance | Solution):
        raise InputError(f"only an Instance or a Solution has a dict, and not {thing!r:.40}")
    document = instance_to_json(thing) if isinstance(thing, Instance) else solution_to_json(thing)
    if isinstance(thing, Solution) and has_keys(thing.instance):  # A file of version 1 may go without them.
        document["nodes"] = keys_to_json(keys_of(thing.instance))
    return json.loads(json.dumps(document))


@overload
def from_dict(document: Mapping[str, Any]) -> Instance: ...
@overload
def from_dict(document: Mapping[str, Any], instance: Instance) -> Solution: ...
def from_dict(document: Mapping[str, Any], instance: Instance | None = None) -> Instance | Solution:
    """The instance in a dict or, given an `instance`, the plan in a dict as it is priced on that.

    A plan may also be just its routes by name, as in {"routes": {"Van 1": ["Bakery", "School"]}}.
    """
    if not isinstance(document, Mapping):
        raise InputError(f"a dict is needed, not {document!r:.40}")
    if instance is not None:
        if not isinstance(instance, Instance):
            raise InputError(f"the instance must be an Instance, not {instance!r:.40}", field="instance")
        with opened_plan(document, instance) as stored:
            return priced(stored)
    if "routes" in document:
        raise InputError("this is a plan, so give its instance too")
    with within(Label("the instance")):
        return instance_from_json(dict(document), "instance")
