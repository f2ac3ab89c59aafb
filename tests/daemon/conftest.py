import pytest

from tests.daemon.cabinet import Cabinet


@pytest.fixture
async def cabinet(tmp_path):
    async with Cabinet(tmp_path) as cabinet:
        yield cabinet
