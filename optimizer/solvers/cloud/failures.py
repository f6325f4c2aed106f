"""What the errors of D-Wave's client mean. Its classes mislead: every HTTP error is a `SolverError`."""

from dwave.cloud import exceptions
from dwave.cloud.utils.exception import is_caused_by
from requests.exceptions import RetryError
from urllib3.exceptions import NewConnectionError

from optimizer.solvers.cloud.token import GET_A_TOKEN, scrubbed

LONGEST_REASON = 200  # A proxy may answer with a whole web page.
TIME_OUTS = (TimeoutError, exceptions.PollingTimeout)
# The service's own word that a job has come to nothing.
VERDICTS = (exceptions.SolverFailureError, exceptions.SolverOfflineError, exceptions.CanceledFutureError)


def may_pass(error: Exception) -> bool:
    """Whether it is a rate limit, an outage or a lost connection."""
    code = _code(error)
    return isinstance(error, OSError) and (not code or code in (408, 429) or code >= 500)


def never_taken(error: Exception) -> bool:
    """Whether a job that failed so, before it had an id, surely did not run."""
    # The client raises ValueError for a model beyond the solver's limits, before it sends anything.
    unsent = isinstance(error, exceptions.ProblemUploadError | ValueError) or _unreachable(error)
    return unsent or isinstance(error, VERDICTS) or 400 <= _code(error) < 500


def why_no_start(error: Exception) -> str:
    if isinstance(error, exceptions.SolverAuthenticationError):
        return f"D-Wave refused the token. {GET_A_TOKEN}"
    if isinstance(error, exceptions.SolverNotFoundError):
        return "D-Wave has no such solver online for this token. See `dwave solvers`, or use the solver neal"
    return (
        f"No connection to D-Wave could be made ({text(error)}). "
        "Check the network and the configuration with `dwave ping`, or use the solver neal"
    )


def why_no_answer(error: Exception, accepted: bool) -> str:
    if isinstance(error, exceptions.ProblemUploadError):
        return f"the upload to D-Wave failed: {text(error.__cause__ or error)}"
    if isinstance(error, exceptions.CanceledFutureError):
        return "the job was cancelled at D-Wave"
    if isinstance(error, VERDICTS) and accepted:
        return f"the job failed at D-Wave: {text(error)}"
    if accepted and not isinstance(error, TIME_OUTS):
        return f"the answer could not be fetched: {_cause(error)}"
    if isinstance(error, VERDICTS) or (400 <= _code(error) < 500 and _code(error) != 401):
        return f"D-Wave refused the job: {text(error)}"
    return _cause(error) if isinstance(error, (OSError, *TIME_OUTS)) else f"the job failed: {text(error)}"


def text(error: BaseException) -> str:
    message = str(error.args[0] if isinstance(error, KeyError) and error.args else error)
    # Scrub before cutting, or the cut could leave part of a token.
    return " ".join(scrubbed(message).split())[:LONGEST_REASON] or type(error).__name__


def _cause(error: Exception) -> str:
    if isinstance(error, exceptions.SolverAuthenticationError):
        return "D-Wave refused the token"
    if _code(error):
        return f"D-Wave replied {_code(error)}: {text(error)}"
    if isinstance(error, RetryError):
        return "D-Wave kept asking for a later try"
    if _unreachable(error):  # The client calls this a time-out.
        return "no connection to D-Wave could be made"
    if isinstance(error, (exceptions.RequestTimeout, *TIME_OUTS)):
        return "D-Wave did not answer in time"
    if isinstance(error, OSError) and not isinstance(error, exceptions.InvalidAPIResponseError):
        return "the connection to D-Wave was lost"
    return f"D-Wave's reply cannot be read: {text(error)}"


def _code(error: Exception) -> int:
    code = getattr(error, "error_code", None)
    return code if isinstance(code, int) else 0


def _unreachable(error: Exception) -> bool:
    return bool(is_caused_by(error, NewConnectionError))
