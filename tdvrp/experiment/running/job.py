"""The run loop: search each instance of a job, save its plans, then log them."""

import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from pymoo.core.algorithm import Algorithm

from tdvrp.algorithms.common.warm_up import warm_up
from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.diagnosis import reasons
from tdvrp.diagnosis.faults import breaches
from tdvrp.diagnosis.risks import risk_lines, risk_summary
from tdvrp.domain.features import tells_vehicles_apart
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution, suggested_start
from tdvrp.experiment import interrupts
from tdvrp.experiment.identity import former_id, identify
from tdvrp.experiment.results import Outcome, Result, Status
from tdvrp.experiment.running import figures
from tdvrp.experiment.running.console import Console, say
from tdvrp.experiment.running.fleet_table import fleet_lines
from tdvrp.experiment.running.run_folder import PLAN, WITHOUT_CUSTOMERS, Folder, is_measured
from tdvrp.experiment.running.search_loop import best_of, watch
from tdvrp.experiment.running.traffic_value import traffic_worth
from tdvrp.experiment.settings import Settings, choice_note
from tdvrp.experiment.sweep import Sweep, is_of_a_job
from tdvrp.experiment.tracking.passwords import scrubbed, without_password
from tdvrp.experiment.tracking.tracker import Tracker
from tdvrp.formats import load_routes
from tdvrp.formats.native.stop_keys import has_keys
from tdvrp.formats.planner.addresses import PLACES, Unplaced, save_places
from tdvrp.formats.safe_writing import safe_name
from tdvrp.report import write_report
from tdvrp.solver import Search, replan_for, search_for

if TYPE_CHECKING:
    from tdvrp.replanning.replan import Replan

_CRASHES = (Exception, SystemExit)


@dataclass
class Job:
    """One configuration, run on each of its instances, each of which gets a folder in `output`.

    The jobs of a `sweep` have a `number` each, and leave compiling to the first that needs it.
    """

    settings: Settings
    output: Path
    console: Console
    sweep: Sweep | None = None
    number: int = 0

    def run(self) -> Outcome:
        """Run the job. Bad input raises `InputError` before MLflow is touched; a crash is only reported."""
        try:
            instances = self._prepare()
        except InputError:
            raise
        except _CRASHES as error:
            self._tracker = self._new_tracker()
            self._report_crash("the set-up", error, Folder(self.output))
            self._tracker.begin_job()
            return self._end(Status.CRASHED, [])
        with interrupts.deferred():
            results = list(self._run_all(instances))
            cut_short = [Status.INTERRUPTED] * (len(results) < len(instances))
            return self._end(Status.worst([*(result.status for result in results), *cut_short]), results)

    def _new_tracker(self) -> Tracker:
        tags = {"sweep": self.sweep.name, "job": str(self.number)} if self.sweep else {}
        return Tracker(self.settings, tags, self.console.warn_once)

    def _stopping(self) -> bool:
        """Asked between generations; true ends the job with the best plan so far."""
        return interrupts.received() or (self.sweep is not None and self.sweep.stopped())

    def _prepare(self) -> list[Instance]:
        """Build everything once, which checks it and compiles the kernels."""
        self._algorithm = self.settings.new_algorithm()
        if not isinstance(self._algorithm, Algorithm):
            raise InputError("algorithm._target_ must give a pymoo Algorithm")
        instances = self._instances()
        if len({safe_name(instance.name).casefold() for instance in instances}) < len(instances):
            raise InputError("two instances of the problem would share a folder; give each its own name")
        self._choice = choice_note(self.settings, instances[0])
        self.settings = self.settings.resolved(instances)
        self._tracker = self._new_tracker()
        start = self.settings.start
        if self.sweep and start is not None and is_of_a_job(as_path(start), self.output.parent):
            raise InputError(
                f"a job of this sweep could replace {start} before another reads it; copy it elsewhere"
            )
        self._replans = {instance.name: self._replan_for(instance) for instance in instances}
        self._starts = {instance.name: self._start_for(instance) for instance in instances}
        self._ready = [self._new_search(self._searched(instances[0]))]
        for instance in instances:
            folder = self._folder(instance)
            folder.protect_inputs(self.settings, instance, is_front=self._ready[0].problem.n_obj > 1)
            folder.protect_strangers("output_dir")
        for file in self.sweep.folder.glob("summary.*") if self.sweep else ():
            self.settings.check_writable(file)
        return instances

    def _instances(self) -> list[Instance]:
        """Addresses that were looked up are saved at once, even if the day cannot be read to its end."""
        try:
            instances = self.settings.instances()
        except Unplaced as error:
            path = save_places(error.placements, self.output / safe_name(error.name) / PLACES)
            if all(own.point for own in error.placements if own.is_asked):
                raise
            raise error.reworded(
                f"{error}. {path} lists them all: fill in Lat and Lon, and add problem.places={path}"
            ) from None
        for instance in instances:
            if instance.provenance and instance.provenance.places:
                save_places(instance.provenance.places, self._folder(instance).folder / PLACES)
        return instances

    def _replan_for(self, instance: Instance) -> "Replan | None":
        """A day whose stops have names is always compared with the plan that it starts from."""
        settings, pricing = self.settings, self.settings.pricing()
        replan = replan_for(
            instance, pricing, settings.start, **settings.instructions, wants_changes=has_keys(instance)
        )
        if replan and replan.instance is not instance and settings.traffic_worth:
            raise InputError(
                "traffic_worth plans a whole day anew, so it goes with no now, lock or price on change"
            )
        return replan

    def _start_for(self, instance: Instance) -> list[list[int]] | None:
        if replan := self._replans[instance.name]:
            return [route for route in replan.start if route or tells_vehicles_apart(replan.instance)]
        return None if self.settings.start is None else load_routes(self.settings.start, instance)[0]

    def _searched(self, instance: Instance) -> Instance:
        """The day, or what remains of it."""
        replan = self._replans[instance.name]
        return replan.instance if replan else instance

    def _best(self, search: Search, instance: Instance) -> Solution | Front:
        replan, best = self._replans[instance.name], best_of(search, self._searched(instance))
        return replan.whole(best) if replan else best

    def _folder(self, instance: Instance) -> Folder:
        return Folder(self.output / safe_name(instance.name))

    def _new_search(self, instance: Instance) -> Search:
        problem, start = self.settings.new_problem(instance), self._starts.get(instance.name)
        if self.sweep is not None:
            self.sweep.once("rich" if problem.model.rich else "plain", lambda: warm_up(problem.model.rich))
        return search_for(problem, self._algorithm, start=start, **self.settings.search_options)

    def _run_all(self, instances: list[Instance]) -> Iterator[Result]:
        for number, instance in enumerate(instances, 1):
            if self._stopping():
                return
            replan = self._replans[instance.name]
            for note in (*instance.notes, *self._choice, *(replan.notes if replan else ())):
                self.console.say_once(note)
            if notice := self._tracker.notice_about(instance):
                self.console.warn_once(notice)
            start = self._starts.get(instance.name) or suggested_start(instance)
            searched = self._searched(instance)
            identity = identify(self.settings, searched, start) if self._tracker.on else {}
            earlier = None
            if self.settings.resume:
                ids = identity.get("configuration_id"), former_id(self.settings, searched, start)
                earlier = self._tracker.finished(instance.name, *ids).result()
            with self.console.searching(instance.name, number, len(instances)):
                result = earlier or self._run_one(instance, identity)
            self._ready.clear()  # The search that `_prepare` built is for the first instance alone.
            self.console.finished(result, number, len(instances))
            yield result

    def _run_one(self, instance: Instance, identity: Mapping[str, str]) -> Result:
        folder = self._folder(instance)
        self._tracker.begin_job()
        begun = self._tracker.begin_run(instance.name, identity)
        if self.settings.time_limit or self.sweep:  # Its seconds count, so MLflow must not share them.
            begun.result()
        try:
            result = self._solve(instance, folder)
        except InputError as error:
            self.console.warn_once(f"error: {instance.name}: {error}")
            result = Result(instance.name, Status.REFUSED)
        except _CRASHES as error:
            if isinstance(error, OSError) and Path(error.filename or "").is_relative_to(folder.folder):
                result = self._report_unwritten(instance.name, error, folder)
            else:
                self._report_crash(instance.name, error, folder)
                result = Result(instance.name, Status.CRASHED)
        finally:
            with suppress(OSError):
                folder.abandon()
        is_whole = self.settings.tracking.customer_data
        self._tracker.end_run(
            result, [file for file in folder.files if is_whole or file.name in WITHOUT_CUSTOMERS]
        )
        return result

    def _solve(self, instance: Instance, folder: Folder) -> Result:
        search = self._ready.pop() if self._ready else self._new_search(self._searched(instance))
        for reason in reasons(self._searched(instance), search.problem.model):
            self.console.say_once(f"{instance.name} cannot be planned in full: {reason}")
        folder.save_inputs(self.settings, instance, is_front=search.problem.n_obj > 1)
        if not (self.settings.time_limit or self.sweep):  # Or else the search's seconds count.
            folder.prepare_views(instance)
        best_so_far = partial(self._best, search, instance)
        curves = watch(search, folder, self.console, self._stopping, self._tracker.show, best_so_far)
        best, complete = best_so_far(), search.finished
        solution = best.compromise if isinstance(best, Front) else best
        if is_measured(instance):
            folder.save_instance(self.settings, instance)
        folder.save_views(best)
        folder.save_convergence(instance.name, self.settings.algorithm["name"], curves)
        wanted = self.settings.report
        if wanted or (wanted is None and (self.settings.reads_file or isinstance(best, Front))):
            is_whole = not (solution.origin and solution.origin.rest)  # Or else its costs are of a part.
            folder.write("report.html", lambda path: write_report(best, path, search.history * is_whole))
        status = Status.SOLVED if solution.feasible else Status.INFEASIBLE
        self._report_shortfall(solution)
        self._publish(folder, is_worthless=not (solution.feasible or complete))
        if self.sweep is None and isinstance(best, Front) and (lines := fleet_lines(best, folder.folder)):
            say(*lines)
        if solution.feasible and self.settings.traffic_worth and complete:
            complete = self._report_worth(solution, folder)
        logged = _figures(search, best, solution) | figures.best_known(self.settings, instance)
        return Result(instance.name, status if complete else Status.INTERRUPTED, logged, curves)

    def _publish(self, folder: Folder, is_worthless: bool) -> None:
        """A search that was stopped before it had a feasible plan replaces no other run's."""
        if is_worthless and folder.replaces_a_run:
            self.console.warn_once(
                f"The earlier run's files stay. This run's plan is in {folder.paths[PLAN]}."
            )
            return
        if folder.was_overtaken:
            self.console.warn_once(
                f"Another run has written to {folder.folder} meanwhile; its files are replaced."
            )
        folder.finish()

    def _report_worth(self, solution: Solution, folder: Folder) -> bool:
        """Plan again at average speeds and say what that costs. Returns false if it was cut short."""

        def plan(instance: Instance) -> Solution:
            search = self._new_search(instance)
            for _ in search:
                if self._stopping():
                    break
            return search.solution()

        text = "\n".join(traffic_worth(solution, plan).lines())
        if self._stopping():
            return False
        folder.save_text("traffic_worth.txt", f"{text}\n")
        folder.check_point()
        say(f"What traffic awareness is worth on {solution.instance.name}:", *text.split("\n"))
        return True

    def _report_shortfall(self, solution: Solution) -> None:
        """Say what a plan bends, leaves out or breaks. A sweep leaves that to its table and its files."""
        name = solution.instance.name
        if self.sweep is None and (lines := figures.change_lines(solution)):
            say(*lines)
        if self.sweep is None and (lines := figures.allowance_lines(solution)):
            say(f"Late or in overtime on {name}, as allowed:", *figures.first_lines(lines, "schedule.csv"))
        if self.sweep is None and (lines := risk_summary(solution)):
            say(f"{name}: {' '.join(lines)}", *figures.first_lines(risk_lines(solution), "schedule.csv"))
        if self.sweep is None and (lines := figures.left_out_lines(solution)):
            say(f"Left out of {name}:", *figures.first_lines(lines, "schedule.csv"))
        if figures.is_partial(solution):
            say(figures.reassurance(solution))
        elif not solution.feasible:
            found = figures.first_lines(breaches(solution), "solution.json")
            lead = " In the least infeasible one:" if found else ""
            say(f"No feasible plan was found for {name}.{lead}", *found)

    def _report_crash(self, place: str, error: BaseException, folder: Folder) -> None:
        trace = scrubbed("".join(traceback.format_exception(error)), self._tracker.uri)
        cause = scrubbed(f"{type(error).__name__}: {error}", self._tracker.uri).partition("\n")[0]
        folder.save_text("error.txt", trace)
        folder.abandon()
        self.console.warn_once(f"error: {place} crashed with {cause}; see {folder.paths['error.txt']}")

    def _report_unwritten(self, name: str, error: OSError, folder: Folder) -> Result:
        with suppress(OSError):
            folder.abandon()
        plan = f"The plan is safe in {folder.paths[PLAN]}" if PLAN in folder.paths else "No plan was saved"
        earlier = ", and the earlier run's files are untouched" * folder.replaces_a_run
        self.console.warn_once(
            f"error: {error.filename} could not be written ({error.strerror}). {plan}{earlier}."
        )
        return Result(name, Status.REFUSED)

    def _end(self, status: Status, results: list[Result]) -> Outcome:
        self._tracker.end_job(status, results).result()
        store = without_password(self._tracker.uri) if self._tracker.on else None
        return Outcome(status, results, store, self.settings.tracking.experiment)


def _figures(search: Search, best: Solution | Front, solution: Solution) -> dict[str, float]:
    values = dict(zip(search.problem.added_terms, search.problem.measure(solution), strict=True))
    values |= figures.plan_figures(solution, taken=search.problem.added_terms) | {
        "feasible": solution.feasible
    }
    values |= {"seconds": search.history[-1].seconds, "iterations": search.history[-1].iterations}
    if figures.is_partial(solution):
        values["drivable"] = True
    if isinstance(best, Front):
        values |= {"plans": len(best), "hypervolume": search.hypervolume()}
    return {key: float(value) for key, value in values.items()}
