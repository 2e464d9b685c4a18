import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

from tests.support.programs import program

CHECKOUT = Path(__file__).parents[2]


class ScratchRoot:
    """A folder that deploy/install.sh takes for a booted machine."""

    def __init__(self, path):
        self.path = path
        self.settings = path / "etc/icemon/icemon.toml"
        self.data = path / "var/lib/icemon"
        self.command = path / "usr/local/bin/icemon"
        self.environment = os.environ | {"PYTHON": sys.executable, "SETTLE_S": "0"}
        self.environment.pop("ICEMON_DATA_DIR", None)  # the installed settings must say where it is
        path.chmod(0o755)
        (path / "run/systemd/system").mkdir(parents=True)
        (path / "bin").mkdir()
        stand_in = Path(__file__).with_name("stand_in_systemctl.py").read_text()
        (path / "bin/systemctl").write_text(f"#!{sys.executable} -IS\n{stand_in}")
        (path / "bin/systemctl").chmod(0o755)

    def start(self, *command, **options):
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, env=self.environment, stdin=subprocess.DEVNULL, **output, **options)

    def run(self, *command, status=0, **options):
        process = self.start(*command, **options)
        output = process.communicate(timeout=180)[0]
        assert process.returncode == status, output
        return output

    def installer(self, *arguments):
        return CHECKOUT / "deploy/install.sh", "--root", self.path, *arguments

    def install(self, *arguments, status=0):
        return self.run(*self.installer(*arguments), status=status)

    def icemon(self, *arguments, **options):
        return self.run(self.command, *arguments, **options)

    def service_pid(self):
        return int(self.run(self.path / "bin/systemctl", "show"))

    def releases(self):
        return sorted(self.path.glob("opt/icemon/releases/*"))

    def mock_wheel(self, version, *, run="systemd-notify --ready --no-block; exec sleep 600", other="true"):
        """A wheel whose `icemon` is a shell script, which installs quickly and fails as a test wants."""
        name = f"icemon-{version}"
        script = zipfile.ZipInfo(f"{name}.data/scripts/icemon")
        script.external_attr = 0o100755 << 16
        files = {
            script: f"#!/bin/sh\ncase $1 in --version) echo {version};; run) {run};; *) {other};; esac\n",
            f"{name}.dist-info/METADATA": f"Metadata-Version: 2.1\nName: icemon\nVersion: {version}\n",
            f"{name}.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            f"{name}.dist-info/RECORD": "",
        }
        path = self.path / f"{name}-py3-none-any.whl"
        with zipfile.ZipFile(path, "w") as wheel:
            for member, text in files.items():
                wheel.writestr(member, text)
        return path


@pytest.fixture
def root():
    if os.geteuid() != 0:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the installer's tests need root")
    program("systemd-sysusers")
    # The service's user must reach it, which pytest's folders do not allow.
    root = ScratchRoot(Path(tempfile.mkdtemp(prefix="icemon-root-")))
    yield root
    root.run(root.path / "bin/systemctl", "stop")
    shutil.rmtree(root.path)
