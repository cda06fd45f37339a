"""The files in an instance's folder."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from tdvrp import formats, report
from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution
from tdvrp.experiment.identity import digest
from tdvrp.experiment.paths import escaped, with_absolute_paths
from tdvrp.experiment.results import PROGRESS, Curve
from tdvrp.experiment.running.drafts import Drafts
from tdvrp.experiment.settings import Settings
from tdvrp.formats.safe_writing import write_atomically
from tdvrp.formats.saving import save, write
from tdvrp.formats.vroom.records import is_from_vroom
from tdvrp.report.exports import write_changes
from tdvrp.report.stop_details import is_for_drivers

PLAN, _INSTANCE, _COLUMNS, _START = "solution.json", "instance.json", "columns.csv", "started-from"
_SHEETS = ("drivers.html", "drivers.xlsx", "drivers.zip")
_RESULTS = (
    *_SHEETS,
    *(PLAN, "solution.sol", "schedule.csv", "routes.geojson", "routes.png", "convergence.png"),
    *("front.json", "front.csv", "front.png", "report.html", "vroom.json", "traffic_worth.txt", "error.txt"),
    "changes.csv",
)
_PLAN_SUFFIXES = (".json", ".sol", ".csv", ".xlsx")
_INPUTS = (_INSTANCE, _COLUMNS, *(_START + suffix for suffix in _PLAN_SUFFIXES))
"""Files that a run writes and a later one may read. It leaves those that it reads alone."""
_WORTH_KEEPING = (PLAN, "front.json", "config.yaml", "error.txt", *_INPUTS)
WITHOUT_CUSTOMERS = ("convergence.png", "front.png", "solution.sol", "traffic_worth.txt")
"""The files that have no name, address or position of a customer."""
_LOADER = ThreadPoolExecutor(1)


class Folder(Drafts):
    """Writes one run's files. The folder holds them all, or else still those of the run before."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, marks=(PLAN,))
        self._stale = [*_RESULTS]

    @property
    def files(self) -> list[Path]:
        """What this run has written."""
        return sorted(filter(Path.is_file, self.paths.values()))

    def protect_inputs(self, settings: Settings, instance: Instance, is_front: bool) -> None:
        """Refuse a run that would replace what it reads. An unchanged instance.json is left alone."""
        for name in _RESULTS:
            settings.check_writable(self.folder / name)
        needed, saved = is_front or is_measured(instance), self.folder / _INSTANCE
        if needed and settings.reads(saved) and digest(formats.load_instance(saved)) != digest(instance):
            settings.check_writable(saved)

    def protect_strangers(self, option: str) -> None:
        """Refuse a folder that has sheets or a VROOM file but no plan: those are the user's own."""
        for file in (self.folder / name for name in (*_SHEETS, "vroom.json")):
            if file.exists() and not (self.folder / PLAN).exists():
                raise InputError(f"{file} is no run's, and would be lost; move it or choose another {option}")

    def save_inputs(self, settings: Settings, instance: Instance, is_front: bool) -> None:
        """Save what it takes to repeat the run, and the instance if it was drawn or `tdvrp-pick` needs it."""
        config: dict[str, Any] = asdict(settings) | {"output_dir": None, "resume": False}
        config["tracking"]["uri"] = None  # It may hold a password.
        if "family" in config["problem"]:  # A class of scenarios narrows to this one.
            config["problem"]["instances"] = [instance.name]
        config |= {
            key: with_absolute_paths(key, config[key]) for key in ("problem", "start", "news", "locks")
        }
        if settings.start is not None and self._has(start := as_path(settings.start)):
            name = _START + (start.suffix if start.suffix in _PLAN_SUFFIXES else ".json")
            self.save_text(name, start.read_bytes())  # The run is about to replace that plan.
            config["start"] = str((self.folder / name).absolute())
        self.save_text("config.yaml", OmegaConf.to_yaml(escaped(config)))
        if is_front or not settings.reads_file:
            self.save_instance(settings, instance)
        if instance.provenance and instance.provenance.columns and not settings.reads(self.folder / _COLUMNS):
            self.write(_COLUMNS, partial(save, instance))
        self._stale += [
            name for name in _INPUTS if self.replaces_a_run and not settings.reads(self.folder / name)
        ]

    def save_text(self, name: str, text: str | bytes) -> None:
        """Save a file whose contents are at hand."""
        self.write(name, lambda path: write_atomically(path, text))

    def save_instance(self, settings: Settings, instance: Instance) -> None:
        """Save the instance, unless this run has done so or reads that very file."""
        if _INSTANCE not in self.paths and not settings.reads(self.folder / _INSTANCE):
            self.write(_INSTANCE, partial(save, instance))

    def save_plans(self, best: Solution | Front) -> None:
        """Save a plan, or a front and its compromise. A search waits for this, so it gives no reasons."""
        if isinstance(best, Front):
            self.write("front.json", partial(save, best))
            best = best.compromise
        self.write(PLAN, partial(write, best, reasons=lambda plan: {}))
        self.write("solution.sol", partial(save, best))

    @staticmethod
    def prepare_views(instance: Instance) -> None:
        """Load the libraries that `save_views` will need in a thread, which can run while the kernels do."""
        for name in ("plots", *["workbook"] * is_for_drivers(instance)):
            _LOADER.submit(import_module, f"tdvrp.report.{name}")

    def save_views(self, best: Solution | Front) -> None:
        """Save what else is made of a plan, or of a front and its compromise."""
        if isinstance(best, Front):
            self.write("front.csv", partial(save, best))
            self.write("front.png", partial(report.plot, best))
            best = best.compromise
        writers: dict[str, Any] = {PLAN: save} if best.left_out else {}  # Again, with the reasons.
        writers |= {"vroom.json": save} if is_from_vroom(best.instance) else {}
        writers |= dict.fromkeys(_SHEETS, report.write_report) if is_for_drivers(best.instance) else {}
        writers |= {"schedule.csv": report.write_schedule, "routes.png": report.plot}
        writers |= {} if best.changes is None else {"changes.csv": write_changes}
        writers |= {} if best.instance.coordinates is None else {"routes.geojson": report.write_geojson}
        for name, writer in writers.items():
            self.write(name, partial(writer, best))

    def save_convergence(self, title: str, algorithm: str, curves: Mapping[str, Curve]) -> None:
        """Plot the curve that says most."""
        key = next(key for key in PROGRESS if key in curves)
        if curves[key]:
            seconds, values = zip(*curves[key], strict=True)
            labels = {"xlabel": "seconds of search", "ylabel": key.replace("_", " "), "title": title}
            self.write(
                "convergence.png", partial(report.plot_convergence, {algorithm: (seconds, values)}, **labels)
            )

    def check_point(self) -> None:
        """Put what has been saved so far in place, unless that would replace another run's files."""
        self.publish(self._stale, replace=False)

    def finish(self) -> None:
        """Put this run's files in the place of any other's."""
        self.publish(self._stale)

    def abandon(self) -> None:
        """Keep only what cannot be made again. It stays beside another run's files, if there are any."""
        self.discard(but=_WORTH_KEEPING)
        self.check_point()

    def _has(self, file: Path) -> bool:
        return file.resolve() in [(self.folder / name).resolve() for name in (*_RESULTS, *_INPUTS)]


def is_measured(instance: Instance) -> bool:
    """Whether a day was measured on roads. It is saved, so that it can be planned again without them."""
    return bool(instance.provenance and instance.provenance.roads)
