import time

import pytest


@pytest.fixture(autouse=True)
def slow_service():
    """Stands in for whatever makes real tests slow."""
    time.sleep(0.3)
