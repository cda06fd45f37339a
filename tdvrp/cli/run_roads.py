"""Find the roads again for a day that a run saved, so that its plans are drawn on them."""

from pathlib import Path

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.experiment.running.console import warn
from tdvrp.roads.measuring import was_measured, with_road_map
from tdvrp.roads.router import is_address


def on_roads_of_run(instance: Instance, folder: Path, option: str) -> Instance:
    """The day with the extract that the folder's config.yaml names, if it lacks its roads and can have them.

    The folder may be anybody's, so a server that it names is not contacted. `option` is how to name one.
    """
    if not was_measured(instance) or (instance.provenance and instance.provenance.roads):
        return instance
    try:
        return with_road_map(instance, _extract_of(folder))
    except InputError as error:
        warn(f"To draw on the roads, give them with {option}ROADS: {error}")
        return instance


def _extract_of(folder: Path) -> str:
    try:
        roads = OmegaConf.select(OmegaConf.load(folder / "config.yaml"), "problem.roads")
    except (OSError, ValueError, YAMLError, OmegaConfBaseException):
        roads = None
    if roads is None:
        raise InputError("no config.yaml beside the day names them")
    if not isinstance(roads, str) or is_address(roads):
        raise InputError("the run used a server, which is contacted only if you name it")
    return roads
