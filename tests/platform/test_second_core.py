"""Work on the second core gives the same results and errors, and never outlives its command."""

import os
import subprocess
import sys

import psutil
import pytest

from flowlab.second_core import second_core
from tests.support import ROOT
from tests.system.server import wait_for

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a second process")
START = """
import os, time
from functools import partial
from flowlab.second_core import second_core
os.sched_getaffinity = lambda process: {0, 1}
first = os.getpid()
def die_elsewhere():
    return "done here" if os.getpid() == first else os._exit(1)
with second_core(int) as core:
"""


def started(*lines):
    """A new process, because the process of the tests has threads and must not be copied."""
    program = START + "".join(f"    {line}\n" for line in lines)
    return subprocess.Popen(
        [sys.executable, "-uc", program], cwd=ROOT, stdout=subprocess.PIPE, text=True
    )


def test_without_a_second_process_the_work_is_done_here():
    with second_core(int, wanted=False) as core:
        assert core.start(os.getpid)() == os.getpid()


@on_linux
def test_work_is_done_here_once_the_second_process_is_lost():
    process = started(
        "print(core.start(os.getpid)() != first)",
        "print(core.start(die_elsewhere)())",
        "print(core.start(os.getpid)() == first)",
    )
    assert process.communicate()[0].splitlines() == ["True", "done here", "True"]


@on_linux
def test_the_second_process_ends_when_the_first_is_killed():
    with started(
        "print(core.start(os.getpid)())", "core.start(partial(time.sleep, 90))()"
    ) as first:
        second = psutil.Process(int(first.stdout.readline()))
        first.kill()

    def has_ended():
        try:
            return second.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_for(has_ended)
