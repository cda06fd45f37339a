"""Drive what is ahead in a replanned day with the plain reference, which knows every kind of traffic."""

from itertools import pairwise

import fleet_reference as plain

SLACK = 1e-5


def driving_faults(plan, now):
    """Legs that begin after now take what the traffic says, and stops are served in full, once they open."""
    day = plan.instance
    for number, lines, rests in zip(plan.vehicle_numbers, plan.schedules, plan.breaks, strict=True):
        van, way = day.fleet[number], plain.roads(day, number)[0]
        for k, (before, line) in enumerate(pairwise(lines), 1):
            pauses = [
                (rest.halt <= before.leave + 1e-9, rest.start, rest.end - rest.start)
                for rest in rests
                if rest.before == k
            ]
            if before.leave >= now and len(pauses) < 2:
                arrive = plain.leg(way, before.node, line.node, before.leave, pauses)[0]
                if abs(arrive - line.arrive) > SLACK:
                    yield f"vehicle {number} reaches {day.label(line.node)} at {arrive}, not at {line.arrive}"
            if before.leave >= now and not plain.is_depot(day, line.node):
                begins, service = line.arrive + line.wait, plain.first(van.service_times, day.service_times)
                if (
                    begins < plain.windows(day, line.node)[0][0] - SLACK
                    or line.leave < begins + service[line.node] - SLACK
                ):
                    yield f"{day.label(line.node)} is served too soon or too briefly"
