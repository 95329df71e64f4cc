import pytest

from tests.setup.support import stock_registers


@pytest.fixture
def examples(home):
    stock_registers()
