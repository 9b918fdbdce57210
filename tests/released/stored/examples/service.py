"""A small web service around the engine, with a time limit for each request.

    python examples/service.py --port 8000 --time-limit 5
    curl --data-binary @examples/problem.json http://127.0.0.1:8000/solve

It has no authentication and no TLS, so it listens on loopback unless told otherwise.
"""

import argparse
import io
import json
import logging
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import fuzzyroute as fr

log = logging.getLogger("service")


@dataclass(frozen=True)
class Limits:
    #: A request may ask for less time and fewer threads, but not for more.
    seconds: float = 5.0
    threads: int = 1
    body_bytes: int = 2**20
    #: Searches at once. One more is turned away, since waiting would break its time limit.
    searches: int = 4


class Deadline:
    """Cancels a request whose set-up overruns, which the setting `time_limit` does not do."""

    def __init__(self, seconds: float) -> None:
        self.moment = time.monotonic() + seconds

    def is_set(self) -> bool:
        return time.monotonic() > self.moment


class RefusedError(Exception):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(message)
        self.status = status


class Service(ThreadingHTTPServer):
    """Each request has a thread, and all share one engine."""

    def __init__(
        self, engine: fr.Engine, limits: Limits, host: str = "127.0.0.1", port: int = 8000
    ) -> None:
        super().__init__((host, port), Handler)
        self.engine = engine
        self.limits = limits
        self.searches = threading.BoundedSemaphore(limits.searches)

    def solve(self, body: bytes) -> bytes:
        """Turn a problem document into a plan document."""
        if not self.searches.acquire(blocking=False):
            raise RefusedError(HTTPStatus.SERVICE_UNAVAILABLE, "The service is busy. Try again.")
        try:
            overdue = Deadline(self.limits.seconds + 1)
            problem, asked = self.engine.read_problem(io.BytesIO(body), format="json")
            if ":" in asked.solver:  # options such as a population decide the memory used
                raise fr.UnsupportedError("This service takes a solver's name, but no options.")
            seconds = self.limits.seconds if asked.time_limit is None else asked.time_limit
            plan = self.engine.solve(
                problem,
                asked,
                time_limit=min(seconds, self.limits.seconds),
                threads=min(asked.threads, self.limits.threads),
                cancel=overdue,
            )
        finally:
            self.searches.release()
        reply = io.BytesIO()
        fr.write_plan(plan, reply, problem.network)
        return reply.getvalue()


class Handler(BaseHTTPRequestHandler):
    server: Service
    #: Seconds after which a silent client loses its thread.
    timeout = 10

    def do_POST(self) -> None:
        try:
            body = self.read_body()
            if urlsplit(self.path).path != "/solve":
                raise RefusedError(HTTPStatus.NOT_FOUND, "POST a problem document to /solve.")
            plan = self.server.solve(body)
        except RefusedError as error:
            self.refuse(error.status, str(error))
        except fr.InputError as error:
            self.refuse(HTTPStatus.BAD_REQUEST, str(error))
        except fr.UnsupportedError as error:
            self.refuse(HTTPStatus.UNPROCESSABLE_ENTITY, str(error))
        except fr.NoRouteError as error:
            self.refuse(HTTPStatus.UNPROCESSABLE_ENTITY, str(error), proven=error.proven)
        except Exception:  # the fault is ours or a plugin's, and its details are not for clients
            log.exception("A request failed.")
            self.refuse(HTTPStatus.INTERNAL_SERVER_ERROR, "The service failed. See its log.")
        else:
            self.reply(HTTPStatus.OK, plan)

    def do_GET(self) -> None:
        self.refuse(HTTPStatus.METHOD_NOT_ALLOWED, "POST a problem document to /solve.")

    def read_body(self) -> bytes:
        stated, most = self.headers.get("Content-Length", ""), self.server.limits.body_bytes
        if not stated.isdecimal() or len(stated) > 18:
            raise RefusedError(HTTPStatus.LENGTH_REQUIRED, "State the body's Content-Length.")
        if int(stated) > most:
            self.discard(int(stated))
            message = f"The body is past the limit of {most:,} bytes."
            raise RefusedError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
        try:
            return self.rfile.read(int(stated))
        except OSError:
            raise RefusedError(HTTPStatus.REQUEST_TIMEOUT, "The body did not arrive.") from None

    def discard(self, count: int) -> None:
        """Let a client finish sending, for a second: else it sees a broken pipe, not the reply."""
        overdue = Deadline(1)
        self.connection.settimeout(1)
        with suppress(OSError):
            while count and not overdue.is_set() and (piece := self.rfile.read1(min(count, 2**16))):
                count -= len(piece)

    def refuse(self, status: HTTPStatus, message: str, **details: object) -> None:
        self.reply(status, json.dumps({"error": message, **details}).encode())

    def reply(self, status: HTTPStatus, body: bytes) -> None:
        with suppress(ConnectionError):  # the client has stopped waiting
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Allow", "POST")
            self.end_headers()
            self.wfile.write(body)


def main() -> None:
    parser = argparse.ArgumentParser(description="Solve problem documents that are POSTed.")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000, help="0 takes a free one")
    parser.add_argument("--time-limit", type=float, default=Limits.seconds, help="for a request")
    parser.add_argument("--threads", type=int, default=Limits.threads, help="for a request")
    flags = parser.parse_args()
    try:
        fr.Config(time_limit=flags.time_limit, threads=flags.threads)
    except fr.InputError as error:
        parser.error(str(error))
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    engine = fr.Engine()
    engine.warmup()  # compiling is outside any time limit, so no request may be left to do it
    limits = Limits(flags.time_limit, flags.threads)
    with Service(engine, limits, flags.host, flags.port) as service, suppress(KeyboardInterrupt):
        print(f"Listening on http://{flags.host}:{service.server_port}/solve", flush=True)
        service.serve_forever()


if __name__ == "__main__":
    main()
