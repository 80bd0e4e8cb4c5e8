"""C++ hot loops. Each extension module has a stub here that documents its boundary."""

import sys
from pathlib import Path

# Run from a checkout, this source folder shadows the installed one, which holds the binaries.
__path__ = [
    *__path__,
    *(
        str(folder)
        for entry in sys.path
        if (folder := Path(entry, "qiskit_spidernest", "_native")).is_dir()
    ),
]
