"""Plots on matplotlib axes. Importing this package fails if the extra `pictures` is missing."""

from fuzzyroute.errors import UnsupportedError

try:
    import jinja2  # noqa: F401
    import matplotlib  # noqa: F401
except ImportError as error:
    raise UnsupportedError(
        "Pictures need matplotlib and jinja2. "
        'To get them, run in a clone of fuzzyroute: pip install ".[pictures]"'
    ) from error
