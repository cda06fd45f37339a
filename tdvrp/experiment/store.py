"""Open an MLflow store: quietly, without long waits, and safely when several processes do it at once."""

import logging
import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

if TYPE_CHECKING:
    from mlflow import MlflowClient

_SQLITE = "sqlite:///"
_DATABASES = ("sqlite", "postgresql", "mysql", "mssql")
_LOCK_SECONDS = 120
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


def connect(uri: str) -> "MlflowClient":
    """A client for the store, which is created if it is an SQLite file that does not exist."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    for library in ("mlflow", "alembic", "urllib3"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    from mlflow import MlflowClient  # Takes seconds, and reads the variables above.

    if (file := sqlite_file(uri)) is not None and not _exists(file):
        file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{file}.lock", timeout=_LOCK_SECONDS):
            if not _exists(file):
                # The tables are built under another name, so that nobody ever opens half a store.
                draft = file.with_name(f"{file.name}.{os.getpid()}.new")
                draft.unlink(missing_ok=True)
                MlflowClient(f"{_SQLITE}{draft}")
                draft.replace(file)
    if file is not None:  # MLflow keeps one store per URI, wherever the process has moved since.
        uri = f"{_SQLITE}{file}{''.join(uri.partition('?')[1:])}"
    if uri.startswith(_DATABASES):
        from sqlalchemy import create_engine, inspect

        inspect(create_engine(uri))  # Fails at once where MLflow would try again for minutes.
    return MlflowClient(uri)


def open_experiment(client: "MlflowClient", name: str) -> str:
    """The id of the experiment of that name, which is created if need be."""
    from mlflow.exceptions import MlflowException

    if client.get_experiment_by_name(name) is None:
        file = sqlite_file(client.tracking_uri)
        artifacts = None if file is None else (file.parent / "mlartifacts").as_uri()
        try:
            return client.create_experiment(name, artifacts)
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":  # Another job was quicker.
                raise
    return client.get_experiment_by_name(name).experiment_id  # type: ignore[union-attr]


def sqlite_file(uri: str) -> Path | None:
    """The file behind an SQLite URI, or None for any other store."""
    return Path(uri.removeprefix(_SQLITE).partition("?")[0]).absolute() if uri.startswith(_SQLITE) else None


def without_password(text: str) -> str:
    """`text` with the password of each URI in it left out."""
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


def describe_failure(uri: str, error: BaseException) -> str:
    """One line on why the store did not answer."""
    while (cause := error.__cause__ or error.__context__) is not None:
        error = cause
    reason = str(error).strip().partition("\n")[0] or type(error).__name__
    return without_password(f"MLflow at {uri} is not available ({reason:.200})")


def how_to_open(uri: str) -> str:
    """The address of the store's UI, or the command that serves it."""
    if uri.startswith(("http://", "https://")):
        return without_password(uri)
    beside = Path(sys.executable).with_name("mlflow")  # The environment need not be activated.
    program = str(beside) if beside.is_file() and shutil.which("mlflow") != str(beside) else "mlflow"
    command = [program, "ui", "--backend-store-uri", without_password(uri)]
    return f"MLFLOW_DISABLE_TELEMETRY=true {shlex.join(command)}"


def _exists(file: Path) -> bool:
    return file.exists() and file.stat().st_size > 0
