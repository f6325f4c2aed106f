import os
import socket
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of real data with known answers. Tests that need it skip where it is absent."""
    folder = Path(os.environ.get("TURNOUT_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "silesia").is_dir():
        pytest.skip("no reference data: set TURNOUT_DATA to the folder that holds silesia/ and problems/")
    return folder


@pytest.fixture(scope="session", autouse=True)
def no_real_dwave(tmp_path_factory):
    """Hide the machine's D-Wave token, and point the client at a port of ours that takes no connections."""
    folder = tmp_path_factory.mktemp("dwave")
    (folder / "dwave.conf").touch()
    with pytest.MonkeyPatch.context() as patch, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for name in [name for name in os.environ if name.startswith("DWAVE_")]:
            patch.delenv(name)
        patch.setenv("DWAVE_CONFIG_FILE", str(folder / "dwave.conf"))
        patch.setenv("DWAVE_CACHE_HOME", str(folder / "cache"))
        for api in ("API", "LEAP_API", "METADATA_API"):
            patch.setenv(f"DWAVE_{api}_ENDPOINT", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield
