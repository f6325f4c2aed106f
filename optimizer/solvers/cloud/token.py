"""Find the user's token, and keep it out of messages and logs."""

import logging

GET_A_TOKEN = (
    "Get a token at https://cloud.dwavesys.com/leap, then set DWAVE_API_TOKEN or run `dwave config create`. "
    "Or use the solver neal, which anneals on this machine"
)
_tokens: set[str] = set()


def require_token(profile: str | None) -> None:
    """Raise ValueError unless D-Wave's configuration has a token. This makes no connection."""
    from dwave.cloud.config import load_config
    from dwave.cloud.config.exceptions import ConfigFileError

    # The loader logs what it reads, before the token is known and can be scrubbed.
    loader = logging.getLogger(load_config.__module__)
    was_disabled, loader.disabled = loader.disabled, True
    try:
        token = load_config(profile=profile).get("token")
    except ConfigFileError:  # A parser's message may quote the token's line.
        raise ValueError("D-Wave's configuration file cannot be read. Run `dwave config create`") from None
    finally:
        loader.disabled = was_disabled
    if not token or not token.strip():
        raise ValueError(f"No D-Wave token is configured. {GET_A_TOKEN}")
    if not all("!" <= character <= "~" for character in token):
        raise ValueError("The D-Wave token has a space or another stray character in it. Copy it again")
    _tokens.add(token)


def scrubbed(text: str) -> str:
    for token in sorted(_tokens, key=len, reverse=True):
        text = text.replace(token, "[token]")
    return text


def scrub_logs() -> None:
    """The client logs its configuration and the server's replies. Call this once it is imported."""
    for name in list(logging.root.manager.loggerDict):
        if name.startswith("dwave."):  # A logger's filter does not see its children's records.
            logging.getLogger(name).addFilter(_scrub_record)


def _scrub_record(record: logging.LogRecord) -> bool:
    text = record.getMessage()
    if record.exc_info:
        text += "\n" + logging.Formatter().formatException(record.exc_info)
    record.msg, record.args, record.exc_info = scrubbed(text), (), None
    return True
