"""A study that can be stopped at a known place, and what must hold once it is finished."""

import os
import shutil
from pathlib import Path

import psutil
from studies import Results, carry_out, wait_for, when_shaken, write_script, write_study

HOLD = """\
if os.path.exists('hold'):
    os.symlink(str(os.getpid()), f'held-{os.getpid()}')
    while os.path.exists('hold'):
        time.sleep(0.05)"""


class Pausing:
    """Its analyses under r03 wait for as long as the file `hold` exists. In one batch, three come before."""

    def __init__(self, **keys):
        when_shaken(HOLD, above=0.7)
        self.study = write_study(**{"models": {"m": write_script()}, "batch": 6} | keys)
        shutil.move(carry_out(self.study).root, "reference")
        self.results = Results()
        Path("hold").touch()

    def held(self):
        """The solver process, once one is waiting."""
        link = wait_for(lambda: next(Path().glob("held-*"), None))
        process = psutil.Process(int(os.readlink(link)))
        link.unlink()
        self.kept = self.results.stored()
        return process

    def release(self):
        Path("hold").unlink()

    def assert_nothing_lost(self):
        assert self.kept
        assert self.kept.items() <= self.results.stored().items()
        self.results.assert_equal(Results("reference"))


def wait_until_gone(*processes):
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_for(lambda: not any(map(alive, processes)), 60)
