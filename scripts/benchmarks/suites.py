"""Which runs make up each suite."""

import csv
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks import unseen_files
from tdvrp import InputError

Result = dict[str, Any]
"""What a run measured, as JSON. `fault` says why its plan does not count, and is empty if it does."""
_SPELLINGS = {
    "ailsii": "AILS-II",
    "kayros": "KAYROS",
    "pyvrp": "PyVRP",
    "nsga2": "NSGA-II",
    "vroom": "VROOM",
    "ortools": "OR-Tools",
}
LATE_PRICES = {"cheap_lateness": 1, "dear_lateness": 10}
"""The price of a time unit of lateness under each of those tasks."""


@dataclass(frozen=True)
class Run:
    """One measurement.

    Attributes:
        solver: Whose run it is: isa, a peer, or one side of `releases`.
        seconds: The time limit; 0 for a task that does not search.
        task: What to do, one of `runner.TASKS`. Unless given, the solver's plain search.
        objective: The name of a preset.
        cores: Threads of the search, or workers of a sweep.
        alone: No other run shares the machine.
        fresh: The process starts from nothing, so that its peak memory is its own.
        instance: A path in the data folder, or `solomon/NAME` (the static file), `fewest/NAME` (that with
            the smallest fleet on record), `scenario/NAME`
            (the paper's scenario), or a kind of generated day and its size, as in `table/60`.
        traffic: A table of factors in the data folder, for a day in VROOM's format.
    """

    solver: str
    seconds: float
    task: str = "search"
    objective: str = "duration"
    cores: int = 1
    alone: bool = False
    fresh: bool = False
    suite: str = ""
    instance: str = ""
    seed: int = 1
    traffic: str = ""

    @property
    def name(self) -> str:
        """The instance's name, short enough for a table."""
        return re.sub(r"(\.(gz|json|txt|vrp))+$", "", self.instance.partition("/")[2])

    @property
    def solver_name(self) -> str:
        """The solver as its makers spell it."""
        return _SPELLINGS.get(self.solver, self.solver)

    @property
    def label(self) -> str:
        """The solver and its time limit."""
        return f"{self.solver_name} {self.seconds:g} s"

    @property
    def family(self) -> str:
        """The folder that holds the instance."""
        return Path(self.instance).parent.name


def plan_runs(suite: str, data: Path | None, seeds: int, scale: float) -> list[Run]:
    """The runs of a suite, with every time limit multiplied by `scale`."""
    runs = SUITES[suite](_Planner(data, seeds))
    return [replace(run, suite=suite, seconds=round(run.seconds * scale, 6)) for run in runs]


@dataclass(frozen=True)
class _Planner:
    data: Path | None
    seeds: int

    def files(self, *patterns: str) -> list[str]:
        if self.data is None:
            raise InputError("this suite needs the benchmark files: give --data or set TDVRP_DATA")
        found: list[str] = []
        for pattern in patterns:
            paths = sorted(path for path in self.data.glob(pattern) if not path.name.endswith(".best.json"))
            if not paths:
                raise InputError(f"{self.data} holds no {pattern}")
            found += [path.relative_to(self.data).as_posix() for path in paths]
        return found

    def mamut(self, *folders: str) -> list[str]:
        return self.files(*(f"{folder}/*.vrp.json" for folder in folders))

    def each_seed(self, instances: Iterable[str], *kinds: Run) -> list[Run]:
        seeds = range(1, self.seeds + 1)
        return [replace(kind, instance=i, seed=seed) for i in instances for seed in seeds for kind in kinds]

    def once(self, instances: Iterable[str], *kinds: Run) -> list[Run]:
        return replace(self, seeds=1).each_seed(instances, *kinds)


def _lera_1000(plan: _Planner) -> list[Run]:
    files = plan.mamut("lera/n=1000")
    ours, theirs = Run("isa", 60, fresh=True), Run("kayros", 0, "load", fresh=True)
    return plan.each_seed(files, ours) + plan.once(files, theirs)


def _large(plan: _Planner) -> list[Run]:
    runs = []
    for names, seconds in ((FILO2, 60), (("C1_10_4", "R1_10_1", "RC2_10_1", "pr1002"), 30)):
        files = plan.files(*(f"large/{name}.vrp" for name in names))
        ours, theirs = (Run(solver, seconds, objective="distance", fresh=True) for solver in ("isa", "pyvrp"))
        runs += plan.each_seed(files, ours) + plan.once(files, theirs)
    return runs


def _middle(plan: _Planner) -> list[Run]:
    files = plan.files("middle/*.vrp", "large/X-n502-*.vrp", "large/X-n1001-*.vrp")
    return plan.each_seed(files, *(Run(solver, 60, objective="distance") for solver in ("isa", "ailsii")))


def _unseen(plan: _Planner) -> list[Run]:
    runs = []
    for instance in (*unseen_files.names(), *plan.files("large/X-n819-k171.vrp")):
        peer, objective = ("kayros", "duration") if "/traffic/" in instance else ("pyvrp", "distance")
        seconds = 30 if instance.startswith("large/") else 5
        runs += plan.once(
            [instance], *(Run(solver, seconds, objective=objective) for solver in ("isa", peer))
        )
    return runs


def _city(plan: _Planner) -> list[Run]:
    long, usual = (Run("isa", seconds, "city", "cost", fresh=True) for seconds in (600, 60))
    return plan.once(["city/10000"], long) + plan.each_seed(["city/10000", "city/30000"], usual)


def _fewest(plan: _Planner) -> list[Run]:
    table = plan.files("solomon-best-known.csv")[0]
    assert plan.data is not None
    names = [
        f"fewest/{row['instance']}" for row in csv.DictReader((plan.data / table).read_text().splitlines())
    ]
    ours, theirs = (Run(solver, 5, objective="distance") for solver in ("isa", "pyvrp"))
    return plan.each_seed(names, ours) + plan.once(names, theirs)


def _lateness(plan: _Planner) -> list[Run]:
    sizes = {"C1": 9, "C2": 8, "R1": 12, "R2": 11, "RC1": 8, "RC2": 8}
    names = [f"solomon/{group}{k:02}" for group, size in sizes.items() for k in range(1, size + 1)]
    kinds = [Run(solver, 3, task, "distance") for task in LATE_PRICES for solver in ("isa", "ortools")]
    return plan.once(names, *kinds, Run("isa", 3, "hard", "distance"))


def _sprint(plan: _Planner) -> list[Run]:
    files = plan.mamut("dabia/n=100", "lera/n=200")
    return plan.each_seed(files, Run("isa", 0.6)) + plan.once(files, Run("kayros", 60))


def _large_fronts(plan: _Planner) -> list[Run]:
    kinds = Run("isa", 30, "front", "pareto"), Run("isa", 30, objective="distance")
    return plan.each_seed(["generated/1000"], *kinds)


def _static(plan: _Planner, instances: Iterable[str], seconds: float) -> list[Run]:
    kinds = (Run(solver, seconds, objective="distance") for solver in ("isa", "pyvrp"))
    return plan.each_seed(instances, *kinds)


def _vroom(plan: _Planner, traffic: str = "") -> list[Run]:
    files, ours = plan.files("vroom/*.json.gz"), Run("isa", 2, "day", "cost", traffic=traffic)
    theirs = [Run("vroom", 10, task, "cost", traffic=traffic) for task in ["day", *["blind"] * bool(traffic)]]
    return plan.each_seed(files, ours) + plan.once(files, *theirs)


def _vrp_cli(plan: _Planner) -> list[Run]:
    limits = {"isa": 2, "vrp-cli": 10}
    kinds = (Run(solver, seconds, "day", "cost", traffic=_FACTORS) for solver, seconds in limits.items())
    return plan.each_seed(plan.files("vroom/mixed.json.gz", "vroom/courier.json.gz"), *kinds)


def _li_lim(plan: _Planner) -> list[Run]:
    files = plan.files("li-lim/*.txt")
    ours, theirs = (Run(solver, 10, objective="distance") for solver in ("isa", "vroom"))
    return plan.each_seed(files, ours) + plan.once(files, theirs)


def _threads(plan: _Planner) -> list[Run]:
    files = plan.files("dabia/n=100/RC104.vrp.json", "lera/n=200/Lera-R[12]_2_1-S2.vrp.json")
    halved = (Run("isa", 20 / cores, objective="distance", cores=cores, alone=True) for cores in (1, 2))
    equal = (Run("isa", 3, cores=cores, alone=True) for cores in (1, 2))
    return plan.each_seed(files, *equal) + plan.each_seed(
        plan.files("large/Leuven1.vrp", "large/Ghent1.vrp"), *halved
    )


def _kernels(plan: _Planner) -> list[Run]:
    return [
        *plan.once(["scenario/R101", "scenario/RC201"], Run("isa", 5, objective="weighted")),
        *plan.once(["generated/100", "generated/1000"], Run("isa", 5)),
        *plan.once(
            ["scenario/R101"], Run("isa", 2, "evaluator", "weighted"), Run("isa", 0, "compile", "weighted")
        ),
    ]


def _fronts(plan: _Planner) -> list[Run]:
    return plan.each_seed(
        (f"scenario/{group}01" for group in ("C1", "C2", "R1", "R2", "RC1", "RC2")),
        Run("nsga2", 100, "front", "pareto"),
        Run("isa", 10, "front", "pareto"),
        Run("isa", 10, "ten_weights", "pareto"),
        Run("isa", 10, objective="weighted"),
    )


def _plugins(plan: _Planner) -> list[Run]:
    days = [f"scenario/{name}" for name in ("C101", "R101", "RC201")]
    ruins = (Run("isa", 3, task, "weighted") for task in ("ruin", "plugin"))
    sides = ("isa", "fuel"), ("nsga2", "fuel"), ("nsga2", "guided")
    fronts = (Run(solver, 10, task, "weighted") for solver, task in sides)
    return plan.each_seed([*days, "generated/300"], *ruins) + plan.each_seed(days, *fronts)


def _sweep(plan: _Planner) -> list[Run]:
    sweeps = (Run("isa", 10, "sweep", "weighted", cores=cores, alone=True) for cores in (1, 2))
    pair = (Run("isa", 10, task, "weighted", alone=True) for task in ("untracked", "tracked"))
    # Tracking costs less than the machine's speed drifts. So there are many pairs, and each side leads half.
    pairs = replace(plan, seeds=4 * plan.seeds).each_seed(["scenario/R101"], *pair)
    pairs.sort(key=lambda run: (run.seed, (run.task == "tracked") == run.seed % 2))
    return plan.once(["scenario/R101"], *sweeps) + pairs


def _planner(plan: _Planner) -> list[Run]:
    days = [f"table/{stops}{kind}" for stops in (20, 60, 150, 300) for kind in ("", "-windows")]
    rivals = (Run("isa", 15, task) for task in ("cheapest", "cheapest_free"))
    return plan.each_seed(days, Run("isa", 0, "default"), Run("isa", 0, "scattered")) + plan.once(
        days, *rivals
    )


def _short_days(plan: _Planner) -> list[Run]:
    days = [f"short/{stops}{kind}" for stops in (60, 200, 2000) for kind in ("", "-time")]
    kinds = (Run("isa", seconds, task) for seconds in (1, 5) for task in ("as_read", "serve_most"))
    return plan.each_seed(days, *kinds)


def _live_day(plan: _Planner) -> list[Run]:
    kinds = Run("isa", 1, "replan"), Run("isa", 0, "insert"), Run("isa", 5, "regulars")
    return plan.each_seed(["live/200", "live/200-windows"], *kinds)


def _server(plan: _Planner) -> list[Run]:
    plan.files("roads/harrisburg.osm.pbf")
    limits = (Run("isa", seconds, "limit", alone=True, cores=2) for seconds in (0.1, 0.5))
    return [
        *plan.once(["lines/300", "streets/300", "lines/1000"], Run("isa", 5, "drag", alone=True, cores=2)),
        *plan.once(["jobs/10", "jobs/50"], *limits),
        *plan.once(["requests/500"], Run("isa", 0, "clients", alone=True, cores=2), Run("isa", 0, "kill")),
    ]


def _roads(plan: _Planner) -> list[Run]:
    plan.files("roads/harrisburg.osm.pbf")
    return [
        *plan.each_seed((f"streets/{stops}" for stops in (25, 100, 300)), Run("isa", 3, "roads")),
        *plan.each_seed(["streets/1000"], Run("isa", 0, "start", alone=True)),
        *plan.once(["matrices/1000", "matrices/2000"], Run("isa", 5, "matrices", alone=True)),
    ]


_EXAMPLES = Path(__file__).parents[2] / "docs/examples"
_EXAMPLE = [
    "problem=file",
    f"problem.path={_EXAMPLES}/stops.csv",
    "problem.vehicles=4",
    "problem.capacity=100",
]
_TABLES = [f"problem.path={_EXAMPLES}/orders.csv", f"problem.fleet={_EXAMPLES}/vehicles.csv"]
COMMANDS = {
    "the manual's 25 stops, without tracking": [*_EXAMPLE, "tracking=none"],
    "the same with MLflow": _EXAMPLE,
    "the manual's mixed fleet, without tracking": ["problem=file", *_TABLES, "tracking=none"],
    "that with MLflow": ["problem=file", *_TABLES],
    "algorithm=isa problem=solomon_r1": ["algorithm=isa", "problem=solomon_r1"],
    "a front for R104": ["problem=solomon", "problem.instances=R104", "objective=pareto"],
}
FIRST_COMMANDS = {
    "R101": ["problem=solomon", "problem.instances=R101"],
    "the manual's mixed fleet": ["problem=file", *_TABLES],
}


def _release(plan: _Planner) -> list[Run]:
    sides = ("release", "checkout")
    objectives = {
        "weighted": ["scenario/R101", "scenario/RC201"],
        "duration": [
            *plan.files("dabia/n=100/RC104.vrp.json", "lera/n=200/Lera-R2_2_1-S2.vrp.json"),
            "generated/1000",
        ],
        "distance": [
            *plan.files("vrplib/X-n125-*.vrp", "vrplib/X-n143-*.vrp", "large/X-n1001-*.vrp"),
            "solomon/R107",
            *(plan.files(f"fleets/{family}/*.vrp")[0] for family in _FAMILIES),
            *plan.files("li-lim/lr104.txt", "li-lim/LR2_2_4.txt", "vroom/*.json.gz"),
        ],
    }
    firsts = [f"command/{name}" for name in FIRST_COMMANDS]
    runs = plan.each_seed(
        firsts, *(Run(side, 0, "compile", cores=2, alone=True) for side in (*sides, "wheel"))
    )
    commands = [f"command/{name}" for name in COMMANDS]
    runs += plan.each_seed(commands, *(Run(side, 0, "command", cores=2, alone=True) for side in sides))
    for objective, instances in objectives.items():
        runs += plan.each_seed(instances, Run("release", 3, objective=objective))
    runs += plan.once(["city/50000"], *(Run(side, 0, "default", "cost") for side in sides))
    runs += plan.each_seed((f"city/{200 + k}" for k in range(8)), Run("release", 2, "half", "cost"))
    return runs + plan.each_seed(plan.mamut("dabia/n=100", "lera/n=200"), Run("release", 2, "half"))


def _punctuality(plan: _Planner) -> list[Run]:
    days = [f"solomon/{name}" for name in ("R101", "R102", "R105", "RC101", "RC106")]
    days += ["table/160-windows", "slots/90", "slots/200"]
    return plan.once(days, Run("isa", 0, "simulate"), Run("isa", 5, "on_time"), Run("isa", 5, "even"))


FILO2 = {
    "X-n502-k39": 0.05,
    "X-n1001-k43": 0.79,
    "Leuven1": 0.47,
    "Leuven2": 1.17,
    "Ghent1": 0.85,
    "Flanders1": 0.92,
}
"""Its gaps in percent, from one earlier run of 40 to 67 s on each file. It is not on PyPI, and is not run."""
_FACTORS = "vroom/factors.csv"
_FAMILIES = ("HFVRP", "MDVRPTW", "SDVRPTW", "VRPB", "GVRP", "PCVRPTW", "MTVRPTWR")
_SOLOMON = (
    "C101",
    "C104",
    "C201",
    "C204",
    "R101",
    "R107",
    "R202",
    "R211",
    "RC101",
    "RC107",
    "RC202",
    "RC208",
)
_SIZES = ("generated/100", "generated/1000", "generated/5000")

SUITES: dict[str, Callable[[_Planner], list[Run]]] = {
    "unseen": _unseen,
    "weighted": lambda plan: plan.each_seed(
        plan.files("weighted/*.json"), Run("isa", 5, objective="weighted")
    ),
    "small": lambda plan: plan.each_seed(plan.mamut("dabia/n=25", "rifki/n=10"), Run("isa", 1)),
    "dabia": lambda plan: plan.each_seed(
        plan.mamut("dabia/n=100"), Run("isa", 1), Run("isa", 10), Run("kayros", 10)
    ),
    "lera": lambda plan: plan.each_seed(plan.mamut("lera/n=200"), Run("isa", 1), Run("kayros", 10)),
    "rifki": lambda plan: plan.each_seed(plan.mamut("rifki/n=60"), Run("isa", 2), Run("kayros", 10)),
    "ari": lambda plan: plan.each_seed(plan.mamut("ari"), Run("isa", 2), Run("kayros", 2)),
    "sprint": _sprint,
    "lera-1000": _lera_1000,
    "middle": _middle,
    "large": _large,
    "city": _city,
    "fewest": _fewest,
    "cvrp": lambda plan: _static(plan, plan.files("vrplib/X-*.vrp"), 10),
    "vrptw": lambda plan: _static(plan, (f"solomon/{name}" for name in _SOLOMON), 5),
    "fleets": lambda plan: _static(plan, plan.files(*(f"fleets/{name}/*.vrp" for name in _FAMILIES)), 10),
    "li-lim": _li_lim,
    "vroom": _vroom,
    "vroom-traffic": lambda plan: _vroom(plan, _FACTORS),
    "vrp-cli": _vrp_cli,
    "planner": _planner,
    "short-days": _short_days,
    "live-day": _live_day,
    "punctuality": _punctuality,
    "waves": lambda plan: plan.once(plan.files("waves/*.json.gz"), Run("isa", 12, "waves")),
    "waves-long": lambda plan: plan.once(plan.files("waves/*.json.gz"), Run("isa", 120, "waves")),
    "lateness": _lateness,
    "roads": _roads,
    "server": _server,
    "addresses": lambda plan: plan.each_seed(
        plan.files("roads/liechtenstein.osm.pbf"), Run("isa", 0, "addresses")
    ),
    "logs": lambda plan: [
        *plan.once(plan.files("logs/month.csv"), Run("isa", 0, "month")),
        *plan.each_seed(plan.files("roads/harrisburg.osm.pbf"), Run("isa", 0, "logs")),
    ],
    "scaling": lambda plan: plan.each_seed(_SIZES, Run("isa", 10, fresh=True)),
    "threads": _threads,
    "kernels": _kernels,
    "idle-rules": lambda plan: [
        *plan.each_seed(
            [*plan.files("vrplib/X-n143-*.vrp"), "solomon/R107"], Run("isa", 1, "idle", "distance")
        ),
        *plan.each_seed(plan.files("dabia/n=100/RC104.vrp.json"), Run("isa", 1, "idle")),
    ],
    "fronts": _fronts,
    "large-fronts": _large_fronts,
    "plugins": _plugins,
    "sweep": _sweep,
    "release": _release,
}
