"""The table of how each column was read, and a mapping that is saved and used again."""

from pathlib import Path

from format_samples import write
from refusals import refused

from tdvrp import save

STOPS = "Kunde,x,y,Masse (t),Frist,ETA,Phone\nDepot,0,0,,,,\nAsh,1,0,1.5,09:00,08:30,007\n"
ROLES = {"masse_t": "weight", "frist": "closes", "eta": "ignore", "vehicles.size": "capacity_t"}
VANS = "name,size\nVan,2\n"


def test_every_column_is_shown_once(read):
    shown = [note.splitlines()[1:] for note in read(STOPS, VANS, columns=ROLES).notes if "columns of" in note]
    stops, vans = (dict(map(str.strip, line.strip().split("  ", 1)) for line in lines) for lines in shown)
    assert [*stops] == STOPS.partition("\n")[0].split(",") and [*vans] == ["name", "size"]
    assert [stops[heading].split()[0] for heading in ("Kunde", "Frist", "ETA", "Phone")] == [
        *("name", "closes", "ignored", "kept")
    ]


def test_a_saved_mapping_reads_another_day_s_export(read, tmp_path):
    save(read(STOPS, VANS, columns=ROLES), path := tmp_path / "columns.csv")
    day = read("Frist,Kunde,x,y,Masse (t)\n,Depot,0,0,\n10:00,Birch,2,0,0.5\n", VANS, columns=path)
    assert (day.windows()[1, 1], day.demands[1], day.fleet[0].capacity) == (600, 0.5, 2)


def test_a_saved_mapping_hides_no_new_rule(read, tmp_path):
    save(read("name,x,y,Status\nDepot,0,0,\nAsh,1,0,open\n"), path := tmp_path / "columns.csv")
    assert read("name,x,y,Status\nDepot,0,0,\nAsh,1,0,open\nElm,2,0,cancelled\n", columns=path).customers == 1


def test_a_heading_that_looks_like_a_formula_survives_the_saved_mapping(read, tmp_path):
    stops = "name,x,y,=Frist\nDepot,0,0,\nAsh,1,0,09:00\n"
    save(read(stops, columns={"frist": "closes"}), path := tmp_path / "columns.csv")
    assert ",=Frist" not in path.read_text()
    assert read(stops, columns=path).windows()[1, 1] == 540


def test_a_fault_in_a_saved_mapping_has_its_place(read, tmp_path):
    path = write(tmp_path / "mine.csv", "table,column,role\nstops,Frist,closes\nvans,size,capacity\n")
    with refused("not stops, vehicles or depots", file="mine.csv", place="row 3", field="table"):
        read(STOPS, columns=path)


def test_a_run_saves_its_mapping_and_the_next_takes_it(commands):
    write(Path("day.csv"), STOPS)
    run = ("problem.path=day.csv", "problem.vehicles=1", "generations=1", "tracking=none", "output_dir=out")
    assert commands.run(*run).status == 2
    assert commands.run(*run, "problem.columns={masse_t:weight,frist:closes,eta:ignore}").status == 0
    saved = Path("out/day/columns.csv").read_bytes()
    assert commands.run(*run, "problem.columns=out/day/columns.csv").status == 0
    assert Path("out/day/columns.csv").read_bytes() == saved
