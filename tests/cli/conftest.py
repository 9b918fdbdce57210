import pytest
from typer.testing import CliRunner

from fuzzyroute.cli import app


@pytest.fixture
def run():
    """Run the command in this process, and check its exit code."""

    def invoke(*arguments, code=0, **options):
        result = CliRunner().invoke(
            app, list(map(str, arguments)), catch_exceptions=False, **options
        )
        assert result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture
def line(saved):
    return saved("from,to,time\nA,B,1\nB,C,2\nC,D,3\n")
