"""The keys of each kind of object in a problem."""

TASK_TYPES = ("job", "pickup", "delivery")
DEFAULT_PROFILE = "car"
DEFAULT_PER_HOUR = 3600
LARGEST = 2**32 - 1
"""No time is later. As the end of a window, it stands for none."""

_TASK = (
    *("id", "description", "location", "location_index", "time_windows"),
    *("setup", "service", "setup_per_type", "service_per_type"),
)
KEYS = {
    "problem": ("jobs", "shipments", "vehicles", "matrices", "matrix"),
    "job": (*_TASK, "amount", "delivery", "pickup", "skills", "priority"),
    "shipment": ("pickup", "delivery", "amount", "skills", "priority"),
    "shipment step": _TASK,
    "vehicle": (
        *("id", "profile", "description", "type", "start", "start_index", "end", "end_index"),
        *("capacity", "costs", "skills", "time_window", "breaks", "speed_factor"),
        *("max_tasks", "max_travel_time", "max_distance", "steps"),
    ),
    "vehicle's costs": ("fixed", "per_hour", "per_task_hour", "per_km"),
    "break": ("id", "time_windows", "service", "description", "max_load"),
    "vehicle step": ("type", "id", "service_at", "service_after", "service_before"),
    "profile": ("durations", "distances", "costs"),
}
LABELS = ("id", "description", "type", "location", "location_index")
"""Keys that constrain nothing, wherever they stand."""
