#!/usr/bin/env python3
"""Install kmdesk into a virtual environment in its checkout, and start it.

    python packaging/bootstrap.py [ARGS]               runs `kmdesk ARGS`
    python packaging/bootstrap.py test [ARGS]          runs `pytest ARGS`
    python packaging/bootstrap.py benchmark [NAMES]    runs the benchmarks, beside their peers

Standard output belongs to the program that is started; this script writes to standard error.

This file only turns away a Python that kmdesk cannot use, so it keeps to the syntax of Python 2.7.
environment.py does the rest.
"""

import os
import platform
import runpy
import sys
import sysconfig

# The oldest and newest Python for which every dependency has a wheel, as in pyproject.toml.
VERSIONS = ((3, 11), (3, 15))
# Where numba has wheels for fewer, by `sys.platform` and processor.
FEWER_VERSIONS = {
    ("darwin", "x86_64"): (" for Intel Macs", (3, 11), (3, 13)),
    ("win32", "arm64"): (" for Windows on Arm", (3, 12), (3, 14)),
}


def refusal():
    """Why this Python will not do and which would, or None."""
    # On Windows, `machine` names the computer's processor even when Python is built for another.
    windows = sys.platform == "win32"
    processor = sysconfig.get_platform().split("-")[-1] if windows else platform.machine()
    built, oldest, newest = FEWER_VERSIONS.get((sys.platform, processor), ("",) + VERSIONS)
    version = tuple(sys.version_info[:2])
    if platform.python_implementation() != "CPython":
        this, reason = platform.python_implementation(), "numba and Qt are not made for it"
    elif sys.maxsize < 2**32:
        this, reason = "a 32-bit Python", "numba and Qt are not made for it"
    elif sysconfig.get_config_var("Py_GIL_DISABLED"):
        this, reason = "a free-threaded Python", "polars is not made for it"
    elif not oldest <= version <= newest:
        this = "Python {}.{}".format(*version) + built
        reason = "it is too old" if version < oldest else "it is too new for numba"
    else:
        return None
    wanted = "{}.{} to {}.{}".format(*(oldest + newest))
    return (
        "kmdesk cannot run on {}: {}. Nothing was installed.\n"
        "Run this script with a standard 64-bit Python from {}, such as python.org offers."
    ).format(this, reason, wanted)


if __name__ == "__main__":
    if refusal():
        sys.exit(refusal())
    here = os.path.dirname(os.path.realpath(__file__))
    runpy.run_path(os.path.join(here, "environment.py"), run_name="__main__")
