"""What the dispatcher has entered and planned. It is saved as JSON, one `Step` for each action."""

import secrets
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

FileKind = Literal["orders", "vehicles", "places", "roads", "traffic", "service_times", "variation"]
Text = Annotated[str, Field(max_length=1000)]
Point = tuple[Annotated[float, Field(ge=-180, le=180)], Annotated[float, Field(ge=-90, le=90)]]
"""(longitude, latitude)."""
OWN = "own"
"""The choice of the roads, the traffic or the variation that the dispatcher has uploaded."""


class Strict(BaseModel):
    """It refuses a key that it does not know, and never changes."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class File(Strict):
    """An upload: the digest of its contents, and the name that it came with."""

    digest: str
    name: str


class Choices(Strict):
    """What the tables leave open.

    Attributes:
        columns: For "stops", "vehicles" or "depots", the role that the dispatcher has given each heading.
        vehicles: How many there are, if they have no table, like their `capacity`.
        depot: A row's name, an address or coordinates.
        hours: The working day.
        roads: Empty for straight lines, or else `OWN` or the name of one of the server's.
        on_time: The share of the stops that a search is to have on time when days vary.
        pins: The addresses that were placed by hand.
    """

    columns: dict[Literal["stops", "vehicles", "depots"], dict[Text, Text]] = {}
    vehicles: Annotated[int, Field(ge=1, le=1000)] | None = None
    capacity: Annotated[float, Field(gt=0)] | None = None
    depot: Text = ""
    hours: Text = ""
    roads: Text = ""
    traffic: Literal["rush_hour", "none", "server", "own"] = "rush_hour"
    variation: Literal["none", "typical", "own"] = "none"
    on_time: Annotated[float, Field(gt=0, lt=1)] | None = None
    pins: dict[Text, Point] = {}


class Setup(Strict):
    """All that a day is read from. `new_orders` are further rows of the orders, by heading."""

    files: dict[FileKind, File] = {}
    choices: Choices = Choices()
    new_orders: list[dict[str, str]] = []


class Proposal(Strict):
    """A replan that is not yet accepted."""

    setup: Setup
    plan: dict[str, Any]
    notes: list[str]


class Step(Strict):
    """The board after an action.

    Attributes:
        label: What the action was, in a few words.
        plan: As `to_dict` gives it.
        locks: The names of the vehicles whose routes are locked.
        key: Tells it from every other step.
    """

    label: str = ""
    setup: Setup = Setup()
    plan: dict[str, Any] | None = None
    locks: list[str] = []
    proposal: Proposal | None = None
    key: str = Field(default_factory=lambda: secrets.token_hex(8))

    def then(self, label: str, **changes: Any) -> "Step":
        """The next step."""
        return self.model_copy(update={"label": label, "key": secrets.token_hex(8), **changes})
