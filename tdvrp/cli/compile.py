"""The `tdvrp-compile` command: compile every kernel ahead of time."""

from tdvrp.cli.failures import Parser, command
from tdvrp.experiment.results import Status
from tdvrp.experiment.text_tables import printable

_EXAMPLES = """\
  tdvrp-compile                                            for this machine
  NUMBA_CACHE_DIR=/opt/kernels tdvrp-compile --portable    for an image that will run on others"""


@command
def main() -> int:
    """Run the command line, and return its exit status."""
    parser = Parser(
        "tdvrp-compile", "Compile the kernels now, so that no job has to wait for them.", _EXAMPLES
    )
    parser.add_argument("--portable", action="store_true", help="also compile for other common processors")
    options = parser.parse_args()

    from tdvrp.precompiling import compile_kernels  # It loads slowly, and --help does not need it.

    print(printable(f"Kernels: {compile_kernels(portable=options.portable)}"))
    return Status.SOLVED
