"""A small real file system of the test's own, which it can fill or make read-only."""

import subprocess

from tests.support.programs import Process, missing, program
from tests.support.waiting import wait_for


class Disk(Process):
    """It is mounted at `folder` for commands that start with `prefix`, and for nothing else."""

    def __init__(self, folder):
        super().__init__(folder.with_name("disk.log"))
        self.folder = folder
        folder.mkdir()
        script = 'mount -t tmpfs -o size=4m disk "$0" && echo mounted && exec sleep 600'
        self.spawn(program("unshare"), "--map-root-user", "--mount", "sh", "-c", script, folder)
        wait_for(lambda: "mounted\n" in self.log or self.process.poll() is not None, "the mount")
        if self.process.poll() is not None:
            missing(f"support for user namespaces ({self.log.strip()})")
        self.prefix = [
            program("nsenter"),
            f"--target={self.process.pid}",
            "--user",
            "--mount",
            "--preserve-credentials",
        ]

    def run(self, *command, check=True):
        words = [str(word) for word in (*self.prefix, *command)]
        return subprocess.run(words, check=check, capture_output=True, text=True).stdout

    def fill(self):
        self.run("dd", "if=/dev/zero", f"of={self.folder}/filler", "bs=4k", check=False)

    def free(self):
        self.run("rm", self.folder / "filler")

    def make_read_only(self):
        self.run("mount", "-o", "remount,bind,ro", self.folder)
