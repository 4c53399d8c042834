import os
import subprocess
import sys

# In a new process, a kernel has a signature only if the script has compiled or loaded it.
UNUSED_KERNELS = """
import gc, importlib, pathlib, runpy, sys
import kmdesk
from numba.core.dispatcher import Dispatcher

runpy.run_path(sys.argv[1], run_name="__main__")
root = pathlib.Path(kmdesk.__file__).parent
for file in root.glob("**/kernels/**/[!_]*.py"):
    importlib.import_module(".".join(file.relative_to(root.parent).with_suffix("").parts))
kernels = [each for each in gc.get_objects() if type(each) in Dispatcher.__subclasses__()]
ours = [kernel for kernel in kernels if kernel.py_func.__module__.startswith("kmdesk")]
assert len(ours) > 20
print(*(kernel.py_func.__name__ for kernel in ours if not kernel.signatures))
"""


def test_install_compiles_every_kernel(packaging):
    """If this fails for a new kernel, add a command that uses it to compile_kernels.py."""
    command = [sys.executable, "-c", UNUSED_KERNELS, packaging / "compile_kernels.py"]
    variables = os.environ | {"PYTHONPATH": str(packaging.parent)}
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.split() == []
