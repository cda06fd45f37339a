"""Open an MLflow store: quietly, without long waits, and safely when several processes do it at once."""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from tdvrp.experiment import shell
from tdvrp.experiment.tracking import sqlite_store
from tdvrp.experiment.tracking.passwords import for_http, scrubbed, without_password

if TYPE_CHECKING:
    from mlflow import MlflowClient

_SERVERS = ("http://", "https://")
_DATABASES = ("sqlite", "postgresql", "mysql", "mssql")
_REFUSALS = ("INVALID_PARAMETER_VALUE", "INVALID_STATE", "RESOURCE_DOES_NOT_EXIST")
_DEFAULTS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_CONFIGURE_LOGGING": "false",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "8",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_RESPECT_RETRY_AFTER_HEADER": "false",
    "MLFLOW_SQLALCHEMYSTORE_POOLCLASS": "NullPool",  # No file stays open, so a new store can be renamed.
}


@dataclass
class _OtherVersionError(Exception):
    """The tables of a database are not those of the installed MLflow."""

    writer: str
    remedy: str


def load_mlflow() -> type["MlflowClient"]:
    """Its client, with its messages and telemetry off. Importing it takes seconds."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    for library in ("mlflow", "alembic", "urllib3"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    from mlflow import MlflowClient

    return MlflowClient


def connect(uri: str) -> "MlflowClient":
    """A client for the store, which is created if it is an SQLite file that does not exist."""
    client = load_mlflow()
    if (file := sqlite_store.file_of(uri)) is not None:
        sqlite_store.create(file)
        uri = sqlite_store.uri_of(file, uri)  # MLflow keeps one store per URI, wherever the process moves.
    if uri.startswith(_DATABASES):
        _check_database(uri)
    return client(for_http(uri) if uri.startswith(_SERVERS) else uri)


def every(search: Callable[..., Any], *args: Any, **options: Any) -> list[Any]:
    """All that one of MLflow's searches finds, which it hands over a page at a time."""
    pages = [search(*args, **options)]
    while pages[-1].token:
        pages.append(search(*args, **options, page_token=pages[-1].token))
    return [found for page in pages for found in page]


def is_server(uri: str) -> bool:
    """Whether the store is more than a file or a folder of the user's."""
    return uri.startswith("databricks") or ("://" in uri and not uri.startswith(("sqlite", "file")))


def is_refusal(error: BaseException) -> bool:
    """Whether the store answered, and turned a request down."""
    return isinstance(error, _OtherVersionError) or getattr(error, "error_code", None) in _REFUSALS


def describe_failure(uri: str, error: BaseException, comfort: str = "") -> str:
    """One line on why the store did not do as asked. A command that mends it comes last, to be copied."""
    place = f"MLflow at {without_password(uri)}"
    if isinstance(error, _OtherVersionError):
        return f"{place} was written by {error.writer}{comfort}. {error.remedy}"
    failure = "refused a request" if is_refusal(error) else "is not available"
    while (cause := error.__cause__ or error.__context__) is not None:
        error = cause
    reason = scrubbed(str(error), uri).strip().partition("\n")[0] or type(error).__name__
    return f"{place} {failure} ({reason:.200}){comfort}"


def how_to_open(uri: str) -> list[str]:
    """The address of the store's UI, or the command that serves it."""
    if uri.startswith(_SERVERS):
        return [without_password(uri)]
    if "%" in uri and (file := sqlite_store.file_of(uri)) is not None:
        uri = sqlite_store.uri_of(file, uri)
    command = [shell.program("mlflow"), "ui", "--backend-store-uri", without_password(uri)]
    return shell.spellings(command, MLFLOW_DISABLE_TELEMETRY="true")


def _check_database(uri: str) -> None:
    """Fail at once where MLflow would try again for minutes, or would migrate the tables with no backup."""
    from alembic.migration import MigrationContext
    from sqlalchemy import NullPool, create_engine

    with create_engine(uri, poolclass=NullPool).connect() as connection:
        schema = MigrationContext.configure(connection).get_current_revision()
    if schema in (None, _schemas()[0]):
        return
    if schema not in _schemas():
        raise _OtherVersionError("a newer MLflow", "To open it, run: pip install --upgrade mlflow")
    upgrade = shell.spellings([shell.program("mlflow"), "db", "upgrade", without_password(uri)])
    raise _OtherVersionError("an older MLflow", f"Back it up, then run: {', or '.join(upgrade)}")


@cache
def _schemas() -> list[str]:
    """The versions of its tables that the installed MLflow knows, its own first."""
    from alembic.script import ScriptDirectory
    from mlflow.store import db_migrations

    return [script.revision for script in ScriptDirectory(db_migrations.__path__[0]).walk_revisions()]
