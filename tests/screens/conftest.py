import pytest

from tests.screens.walking import end_runs


@pytest.fixture(autouse=True)
def no_run_is_left(home):
    yield
    if home.is_dir():
        end_runs()
