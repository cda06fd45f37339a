"""A broken constraint, as a sentence and as data."""

from typing import Self


class Violation(str):
    """The sentence that says what a plan breaks. It is a string, with these attributes besides.

    Attributes:
        kind: Which constraint is broken, such as "capacity", or the name of one of the user's.
        vehicle: The number of the vehicle, counted from 0; None if it is about the whole plan.
        stop: The node at fault, if it is about one.
        amount: By how much it is broken, in the instance's units or as a count.
        predicate: The sentence without the vehicle's name.
    """

    kind: str
    vehicle: int | None
    stop: int | None
    amount: float
    predicate: str

    def __new__(cls, text: str, amount: float = 1.0, stop: int | None = None, kind: str = "") -> Self:
        violation = super().__new__(cls, text)
        violation.kind, violation.vehicle, violation.predicate = kind, None, str(text)
        violation.stop, violation.amount = None if stop is None else int(stop), float(amount)
        return violation
