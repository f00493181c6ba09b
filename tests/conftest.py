import os

import pytest
from hypothesis import HealthCheck, settings

from tests.hosts import office as libreoffice

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def needs_libreoffice():
    if reason := libreoffice.absence():
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)


@pytest.fixture(scope="session")
def office(needs_libreoffice):
    """LibreOffice with the extension."""
    from xlforecast.hosts.warm import warm_up

    warm_up()
    with libreoffice.office() as running:
        yield running


@pytest.fixture(scope="session")
def bare_office(needs_libreoffice):
    """LibreOffice as someone without the add-in has it."""
    with libreoffice.office(extension=False) as running:
        yield running


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in a scratch folder, and gives its status, output and error output."""
    from xlforecast.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
