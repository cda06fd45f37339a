# @package hydra.help
template: |
  Plan delivery routes for traffic that changes through the day.

  Usage: tdvrp [-m] [KEY=VALUE ...]

  Examples:
    tdvrp algorithm=isa problem=solomon_r1                 a class of Solomon scenarios
    tdvrp problem=solomon_c1 problem.instances=[C101] time_limit=5
    tdvrp problem=file problem.path=stops.csv problem.vehicles=4 problem.capacity=120
    tdvrp problem=file problem.path=day.json problem.traffic=factors.csv    a VROOM file, in traffic
    tdvrp problem=file problem.path=day.json start=solution.json now=10:40 news=news.csv    replan
    tdvrp problem.instances=[R101] objective=pareto        the trade-off instead of one plan
    tdvrp problem=file problem.path=day.json objective=fleet    what if one vehicle fewer?
    tdvrp problem=file problem.path=day.json objective.on_time=95%    on time when days vary
    tdvrp -m algorithm=isa,pso seed=1,2,3                  a sweep; then run tdvrp-compare
    tdvrp --config-dir my_folder algorithm=mine            your own plugin
    tdvrp --config-path FOLDER_OF_AN_INSTANCE              repeat an earlier run

  Groups, chosen with GROUP=OPTION and adjusted with GROUP.KEY=VALUE:
    algorithm      the search
    problem        the instances: built-in scenarios, or a file
    objective      what a plan is judged by; unless chosen, cost for a VROOM file and otherwise weighted
    tracking       whether runs are logged in MLflow
    launcher       where the jobs of a sweep run; unset, one after another
    experiment     a ready-made sweep

  $APP_CONFIG_GROUPS
  Keys:
    seed           the search's seed
    time_limit     seconds of search per instance; unset, a seed gives the same plan every time
    generations    the budget when there is no time limit; unset, it grows with the instance
    threads        cooperating searches on each instance
    start          a plan (solution.json, a table, .sol or vroom.json) to begin from
    now            a time such as 10:40: keep what start has done by then, and plan the rest of the day
    news           a table of what has been reported by then: stops done or failed, delays, breakdowns
    locks          a table of what must stay as it is in start
    resume         skip what MLflow has as finished with the same configuration
    traffic_worth  also plan at average speeds, and show what that costs in traffic
    report         write report.html; unset, for problem=file and for fronts
    output_dir     where each instance gets its folder; unset, a new one under outputs/ or multirun/

  Exit status: 0 solved, 1 crashed, 2 bad input, 3 no feasible plan, 130 interrupted.
  Other commands: tdvrp-compare, tdvrp-compile, tdvrp-evaluate, tdvrp-learn, tdvrp-pick, tdvrp-serve,
  tdvrp-wave.
  Hydra's own flags: --hydra-help.

  The configuration, with your overrides:

  $CONFIG
