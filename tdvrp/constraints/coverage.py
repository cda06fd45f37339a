"""Each customer is served once. An optional one may be left out, and of a group exactly one is served."""

from collections import Counter
from collections.abc import Iterator

from tdvrp.constraints.rule import FlatPlan, Offence, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import Model


@inline
def excess(model: Model, plan: FlatPlan) -> float:
    count = 0
    for customer in range(1, model.customers + 1):
        node, served = model.nodes[customer], min(plan.visits[customer], 1)
        count += plan.visits[customer] - served
        if model.rich:
            if node.sibling > customer:  # Each ring is judged at its last member.
                continue
            member = node.sibling
            while member != customer:
                served, member = served + min(plan.visits[member], 1), model.nodes[member].sibling
            served = max(served, node.optional)
        count += abs(served - 1)
    return count


def explain(plan: Offence) -> Iterator[Violation]:
    instance, visits = plan.instance, Counter(stop for route in plan.routes for stop in route)
    required = features.required(instance)
    for customer in range(1, instance.customers + 1):
        if (count := visits[customer]) > 1:
            text = f"{instance.label(customer)} is served {count} times"
            yield Violation(text, count - 1, customer, "repeated")
        elif required[customer] and not count:
            yield Violation(f"{instance.label(customer)} is not served", 1, customer, "unserved")
    for group in instance.groups or ():
        if len(group) > 1 and (count := sum(visits[member] > 0 for member in group)) != 1:
            text = f"of {', '.join(map(instance.label, group)):.200} exactly one must be served, not {count}"
            yield Violation(text, abs(count - 1), group[0], "group" if count else "unserved")


RULE = Rule("coverage", Scope.PLAN, Unit.BREACHES, excess, explain, plain=True)
