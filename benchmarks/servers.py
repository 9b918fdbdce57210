"""Build and run OSRM and Valhalla on a map, listening on loopback alone.

They come from the packages osrm-bindings and pyvalhalla, which need Python 3.12 or later.
"""

import json
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

LOOPBACK = "127.0.0.1"


def are_installed() -> bool:
    return bool(find_spec("osrm") and find_spec("valhalla"))


def build_osrm(extract: Path, folder: Path) -> Path:
    """Return the prepared map, for `osrm`."""
    copy = Path(shutil.copyfile(extract, folder / "map.osm.pbf"))
    profile = _package("osrm") / "share" / "profiles" / "car.lua"
    _run(_package("osrm") / "bin" / "osrm-extract", "-p", profile, copy)
    _run(_package("osrm") / "bin" / "osrm-contract", folder / "map.osrm")
    return folder / "map.osrm"


@contextmanager
def osrm(prepared: Path, *flags: object) -> Iterator[str]:
    """Yield the address of a server."""
    port, program = _free_port(), _package("osrm") / "bin" / "osrm-routed"
    with _serving(port, program, prepared, "-i", LOOPBACK, "-p", port, *flags) as url:
        yield url


def build_valhalla(extract: Path, folder: Path) -> Path:
    """Return the folder, for `valhalla`."""
    (folder / "tiles").mkdir()
    _run(_package("valhalla") / "bin" / "valhalla_build_tiles", "-c", _config(folder, 0), extract)
    return folder


@contextmanager
def valhalla(folder: Path, **limits: float) -> Iterator[str]:
    """Yield the address of a server. `limits` replace those that it has for cars."""
    port, program = _free_port(), _package("valhalla") / "bin" / "valhalla_service"
    with _serving(port, program, _config(folder, port, **limits), 1) as url:
        yield url


def _config(folder: Path, port: int, **limits: float) -> Path:
    from valhalla import get_config

    text = json.dumps(get_config(tile_extract="", tile_dir=folder / "tiles"))
    text = text.replace("ipc:///tmp/", f"ipc://{folder}/{port}-")
    config = json.loads(text.replace("/data/valhalla", str(folder)))
    config["httpd"]["service"]["listen"] = f"tcp://{LOOPBACK}:{port}"
    config["service_limits"]["auto"] |= limits
    config.pop("statsd", None)
    path = folder / f"{port}.json"
    path.write_text(json.dumps(config))
    return path


def _package(name: str) -> Path:
    if not (spec := find_spec(name)):
        raise SystemExit('This needs Python 3.12 or later, and: pip install -e ".[test]"')
    return Path(spec.origin).parent


def _run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def _free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def _serving(port: int, *command: object) -> Iterator[str]:
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as server:
        try:
            deadline = time.monotonic() + 60
            while not _is_listening(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command[0]} did not start.")
                time.sleep(0.05)
            yield f"http://{LOOPBACK}:{port}"
        finally:
            server.kill()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0
