"""Keep the password in a URI out of whatever is shown or saved."""

import re
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

if TYPE_CHECKING:
    from sqlalchemy import URL

MASK = "***"
SCHEME = r"[\w+]+://"
_SECRET_OPTION = re.compile("passw|pwd|secret|token|odbc_connect", re.IGNORECASE)


def without_password(text: str) -> str:
    """A URI, or text that ends in one, with its password masked. Of a malformed URI only the scheme stays."""
    found = re.search(rf"({SCHEME}).*[@?].*", text, re.DOTALL)
    if found is None:
        return text
    url = _parsed(found[0])
    if url is None:
        return f"{text[: found.end(1)]}{MASK}"
    secrets = dict.fromkeys(filter(_SECRET_OPTION.search, url.query), MASK)
    if not (url.password or secrets):
        return text
    return text[: found.start()] + str(url.update_query_dict(secrets)).replace("%2A", "*")


def has_password(text: str) -> bool:
    """Whether there is anything to mask."""
    return without_password(text) != text


def scrubbed(message: str, uri: str) -> str:
    """A message without the password of `uri`, of which a library may quote any part in any encoding."""
    masked = without_password(uri)
    if masked == uri:
        return message
    secret = _words(uri) - _words(masked)

    def scrub(word: re.Match[str]) -> str:
        return MASK if _words(word[0]) & secret else word[0]

    return masked.join(re.sub(r"\S+", scrub, part) for part in message.split(uri))


def for_http(uri: str) -> str:
    """A server's address, with the password escaped if a / or # in it would be taken for the host's end."""
    try:
        _ = urlsplit(uri).port
    except ValueError:
        if (url := _parsed(uri)) is not None:
            return url.render_as_string(hide_password=False)
    return uri


def _parsed(uri: str) -> "URL | None":
    """SQLAlchemy ends a password at the first @, so all but the last before the options are escaped."""
    from sqlalchemy import make_url  # Loads slowly, and most URIs have no password.

    address, *options = re.split(r"(?=\?\w+=)", uri, maxsplit=1)
    address = address.replace("@", "%40", max(address.count("@") - 1, 0))
    try:
        return make_url(address + "".join(options).replace("@", "%40"))
    except ValueError:
        return None


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", f"{text} {unquote(text)}"))
