"""Ask one server for JSON, within a time limit and a number of tries."""

import ipaddress
import json
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from fuzzyroute.errors import FuzzyRouteError, InputError, UnsupportedError

if TYPE_CHECKING:
    import httpx

#: The seconds to wait before each try after the first.
PAUSES = (0.5, 2.0)
_LONGEST_PAUSE = 30.0
_MOST_BYTES = 64 * 2**20
_BUSY = (408, 429, 500, 502, 503, 504)


class Answer(NamedTuple):
    status: int
    #: None if a refusal is not in JSON.
    document: Any


class _FaultError(Exception):
    """What may go better the next time, perhaps after a pause that the server asked for."""

    def __init__(self, what: str, pause: float = 0) -> None:
        super().__init__(what)
        self.pause = pause


class Connection:
    def __init__(self, client: "httpx.Client", url: "httpx.URL", timeout: float) -> None:
        self._client, self._url, self._timeout = client, url, timeout
        #: The address, less any password or key.
        self.name = str(url.copy_with(userinfo=b"", query=None, fragment=None)).rstrip("/")

    def ask(self, path: str, query: str = "", body: object = None) -> Answer:
        """Post a body, or else get. An error that another try would not cure is an answer too."""
        url = self._url.copy_with(
            path=f"{self._url.path.rstrip('/')}/{path}",
            query=b"&".join(filter(None, (query.encode(), self._url.query))) or None,
        )
        pauses = list(PAUSES)
        while True:
            try:
                return self._try(url, body)
            except _FaultError as fault:
                if not pauses:
                    raise FuzzyRouteError(
                        f"The server at {self.name} {fault}, in the last of {len(PAUSES) + 1} "
                        "tries. Check its address, and that it is running."
                    ) from None
                time.sleep(min(max(pauses.pop(0), fault.pause), _LONGEST_PAUSE))

    def _try(self, url: "httpx.URL", body: object) -> Answer:
        import httpx

        slow = _FaultError(f"timed out after {self._timeout:g} s")
        deadline, content = time.monotonic() + self._timeout, bytearray()
        try:
            with self._client.stream("GET" if body is None else "POST", url, json=body) as response:
                # httpx limits only the wait for each piece, which a trickle never passes.
                for piece in response.iter_bytes():
                    content += piece
                    if time.monotonic() > deadline:
                        raise slow
                    if len(content) > _MOST_BYTES:
                        raise FuzzyRouteError(
                            f"The server at {self.name} sent over {_MOST_BYTES // 2**20} MB, "
                            "which is no table that was asked for."
                        )
        except httpx.TimeoutException:
            raise slow from None
        except httpx.ConnectError as error:
            raise _FaultError(f"could not be reached ({error})") from None
        except httpx.HTTPError as error:
            raise _FaultError(f"broke off its reply ({error})") from None
        return self._answer(response, bytes(content))

    def _answer(self, response: "httpx.Response", content: bytes) -> Answer:
        status = response.status_code
        if status in _BUSY:
            after = response.headers.get("retry-after", "")
            pause = float(after) if after.isdecimal() else 0
            words = " ".join(content[:200].decode(errors="replace").split())
            raise _FaultError(f"answered {status} {response.reason_phrase} ({words})", pause)
        if response.is_redirect:
            elsewhere = response.headers.get("location", "").partition("?")[0]
            raise InputError(
                f"The server at {self.name} redirects to {elsewhere:.80}, which is not followed. "
                "If that is the server to use, give its address."
            )
        try:
            return Answer(status, json.loads(content))
        except (ValueError, RecursionError):
            if response.is_success:
                raise _FaultError("sent a reply that is cut off, or not JSON") from None
            return Answer(status, None)


@contextmanager
def connect(address: object, timeout: object) -> Iterator[Connection]:
    try:
        import httpx
    except ImportError:
        raise UnsupportedError(
            "A routing server needs one more package: pip install httpx."
        ) from None
    if not (isinstance(timeout, Real) and 0 < float(timeout) < math.inf):
        raise InputError(f"The timeout is a number of seconds above 0, not {timeout!r:.60}.")
    try:
        url = httpx.URL(address if isinstance(address, str) else "")
    except (httpx.InvalidURL, ValueError):
        url = httpx.URL("")
    if url.scheme not in ("http", "https") or not url.host or not 0 < (url.port or 1) < 2**16:
        raise InputError(
            "A server's address begins with http:// or https:// and names its host, as in "
            "http://localhost:5000. There is no default."
        )
    # A proxy that the environment names is for other machines.
    with httpx.Client(timeout=float(timeout), trust_env=not _is_local(url.host)) as client:
        yield Connection(client, url, float(timeout))


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
