import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of real data with known answers. Tests that need it skip where it is absent."""
    folder = Path(os.environ.get("TURNOUT_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "silesia").is_dir():
        pytest.skip("no reference data: set TURNOUT_DATA to the folder that holds silesia/ and problems/")
    return folder
