"""A quick start and exit, for a process that is Gridleeway's own. The API leaves these to its caller."""

import atexit
import gc
import os
import sys
import threading
from importlib.util import LazyLoader, find_spec, module_from_spec

UNCOLLECTED_SECONDS = 2.0  # about what the imports take: they make many objects, and little garbage
UNUSED_NUMPY = ("f2py", "testing")  # scipy touches every part of numpy, which loads it
SPIN_EXPONENT = 22  # idle threads of OpenBLAS spin for 2 to this power in cycles: 2 ms and not 100


def load_lightly() -> None:
    """Call it before numpy and scipy load."""
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", str(SPIN_EXPONENT))
    atexit.register(gc.freeze)  # or the exit would take every library apart, object by object
    import numpy

    for part in UNUSED_NUMPY:
        if (name := f"numpy.{part}") not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)  # it still loads, if it is ever used
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, part, module)


def postpone_collection() -> None:
    """A short command then never collects garbage, and a long one does so as usual."""
    gc.disable()
    timer = threading.Timer(UNCOLLECTED_SECONDS, gc.enable)
    timer.daemon = True
    timer.start()
