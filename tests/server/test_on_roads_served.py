"""A server with an extract."""

import json

import pytest
from street_grid import at, some_places, write_stops

from benchmarks.server_client import served

pytestmark = pytest.mark.slow


def test_clients_and_the_board_get_its_roads(town, tmp_path):
    import polyline

    def problem(*places):
        jobs = [{"id": k, "location": at(*place)} for k, place in enumerate(places)]
        van = {"id": 1, "profile": "driving-car", "start": at(6, 7.5)}
        return {"vehicles": [van], "jobs": jobs, "matrices": {}, "options": {"g": True, "l": 0.05}}

    with served(tmp_path / "board", "--roads", str(town)) as server:
        (route,) = server.ask("POST", "/", problem((7, 7.5))).body["routes"]
        assert route["distance"] == pytest.approx(800, rel=0.01)
        assert max(lat for lat, _ in polyline.decode(route["geometry"])) == pytest.approx(
            at(6, 9)[1], abs=1e-5
        )
        far = server.ask("POST", "/", problem((7, 7.5), (60, 4)))
        assert (far.status, far.body["code"]) == (500, 3)
        server.upload("orders.csv", write_stops(tmp_path / "orders.csv", some_places(6)).read_text())
        server.board("PUT", "/choices", server.day["setup"]["choices"] | {"vehicles": 1})
        server.board("POST", "/moves", {"stop": "Shop 2", "vehicle": "vehicle 1"})
        assert len(server.view["plan"]["lines"]) == 2 and server.day["report"]["roads"]["streets"]
        assert str(tmp_path) not in json.dumps([far.body, server.day])
        server.upload("my town.osm", town.read_bytes())
        assert server.day["setup"]["choices"]["roads"] == "own" and server.day["report"]["roads"]
