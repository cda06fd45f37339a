"""The files in an instance's folder."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from tdvrp import formats, report
from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution
from tdvrp.experiment.identity import digest
from tdvrp.experiment.paths import escaped, with_absolute_paths
from tdvrp.experiment.results import PROGRESS, Curve
from tdvrp.experiment.settings import Settings
from tdvrp.formats.safe_writing import write_atomically
from tdvrp.formats.saving import save, write
from tdvrp.formats.vroom.records import is_from_vroom
from tdvrp.report.stop_details import is_for_drivers

_INSTANCE = "instance.json"
_SHEETS = ("drivers.html", "drivers.xlsx")
_RESULTS = (
    *_SHEETS,
    *("solution.json", "solution.sol", "schedule.csv", "routes.geojson", "routes.png", "convergence.png"),
    *("front.json", "front.csv", "front.png", "report.html", "vroom.json", "traffic_worth.txt", "error.txt"),
)


class Folder:
    """Writes one run's files, each atomically, and remembers which they are."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._targets: dict[str, tuple[Path, set[Path]]] = {}
        """By name, the path that a writer was given and the neighbours that it had then."""

    @property
    def files(self) -> list[Path]:
        """What this run has written."""
        return sorted(filter(Path.is_file, map(self._written, self._targets)))

    def protect_inputs(self, settings: Settings, instance: Instance, is_front: bool) -> None:
        """Refuse a run that would replace what it reads. An unchanged instance.json is left alone."""
        for name in _RESULTS:
            settings.check_writable(self.path / name)
        needed, saved = is_front or is_measured(instance), self.path / _INSTANCE
        if needed and settings.reads(saved) and digest(formats.load_instance(saved)) != digest(instance):
            settings.check_writable(saved)

    def protect_strangers(self, option: str) -> None:
        """Refuse a folder that has sheets or a VROOM file but no plan: those are the user's own."""
        for file in (self.path / name for name in (*_SHEETS, "vroom.json")):
            if file.exists() and not (self.path / "solution.json").exists():
                raise InputError(f"{file} is no run's, and would be lost; move it or choose another {option}")

    def new(self, name: str) -> Path:
        """The path for a file that this run is about to write. A checkpoint goes where the last one went."""
        path = self._written(name) if name in self._targets else self.path / name
        self._targets[name] = path, _neighbours(path)
        return path

    def save_inputs(self, settings: Settings, instance: Instance, is_front: bool) -> None:
        """Save what it takes to repeat the run, and the instance if it was drawn or `tdvrp-pick` needs it."""
        config: dict[str, Any] = asdict(settings) | {"output_dir": None, "resume": False}
        config["tracking"]["uri"] = None  # It may hold a password.
        if "family" in config["problem"]:  # A class of scenarios narrows to this one.
            config["problem"]["instances"] = [instance.name]
        config |= {key: with_absolute_paths(key, config[key]) for key in ("problem", "start")}
        write_atomically(self.new("config.yaml"), OmegaConf.to_yaml(escaped(config)))
        if is_front or not settings.reads_file:
            self.save_instance(settings, instance)

    def save_instance(self, settings: Settings, instance: Instance) -> None:
        """Save the instance, unless this run has done so or reads that very file."""
        if _INSTANCE not in self._targets and not settings.reads(path := self.new(_INSTANCE)):
            save(instance, path)

    def save_plans(self, best: Solution | Front) -> None:
        """Save a plan, or a front and its compromise. A search waits for this, so it gives no reasons."""
        if isinstance(best, Front):
            save(best, self.new("front.json"))
            best = best.compromise
        write(best, self.new("solution.json"), reasons=lambda plan: {})
        save(best, self.new("solution.sol"))

    def save_views(self, best: Solution | Front) -> None:
        """Save what else is made of a plan, or of a front and its compromise."""
        if isinstance(best, Front):
            save(best, self.new("front.csv"))
            report.plot(best, self.new("front.png"))
            best = best.compromise
        if best.left_out:
            save(best, self.new("solution.json"))  # Again, with the reasons.
        if is_from_vroom(best.instance):
            save(best, self.new("vroom.json"))
        for name in _SHEETS if is_for_drivers(best.instance) else ():
            report.write_report(best, self.new(name))
        report.write_schedule(best, self.new("schedule.csv"))
        report.plot(best, self.new("routes.png"))
        if best.instance.coordinates is not None:
            report.write_geojson(best, self.new("routes.geojson"))

    def save_convergence(self, title: str, algorithm: str, curves: Mapping[str, Curve]) -> None:
        """Plot the curve that says most."""
        key = next(key for key in PROGRESS if key in curves)
        if curves[key]:
            seconds, values = zip(*curves[key], strict=True)
            labels = {"xlabel": "seconds of search", "ylabel": key.replace("_", " "), "title": title}
            report.plot_convergence({algorithm: (seconds, values)}, self.new("convergence.png"), **labels)

    def remove_stale(self) -> None:
        """Remove the results of an earlier run in this folder that the new plans have not replaced."""
        for name in _RESULTS - self._targets.keys():
            with suppress(PermissionError):  # Windows keeps a file that is open in another program.
                (self.path / name).unlink(missing_ok=True)

    def _written(self, name: str) -> Path:
        """If a path is locked, a writer saves beside it, as NAME-2. So a new neighbour is the file."""
        path, earlier = self._targets[name]
        return max(_neighbours(path) - earlier, default=path)


def _neighbours(path: Path) -> set[Path]:
    return set(path.parent.glob(f"{path.stem}-[0-9]*{path.suffix}"))


def is_measured(instance: Instance) -> bool:
    """Whether a day was measured on roads. It is saved, so that it can be planned again without them."""
    return bool(instance.provenance and instance.provenance.roads)
