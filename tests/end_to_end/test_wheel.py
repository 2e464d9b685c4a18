import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.support.daemon import Daemon

CHECKOUT = Path(__file__).parents[2]


def run(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def test_the_built_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    # Built by way of the source archive, so that a file missing from either one shows.
    run(sys.executable, "-m", "build", "--outdir", tmp_path, CHECKOUT)
    [wheel] = tmp_path.glob("*.whl")
    home = tmp_path / "venv"
    venv.create(home, symlinks=True)
    python = home / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel)
    # The libraries are borrowed. A folder named in a .pth file does not bring its editable installs along.
    [packages] = home.glob("lib/python*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))

    imported = run(python, "-c", "import icemon; print(icemon.__file__)", cwd=tmp_path)
    assert Path(imported).is_relative_to(home)
    with Daemon(tmp_path, home / "bin" / "icemon") as daemon:
        site = daemon.start("demo", "--speed", 10)
        daemon.wait_for_state(lambda state: state["thickness_m"])
        assert "Simulation" in site.text("/static/verdict.js")
