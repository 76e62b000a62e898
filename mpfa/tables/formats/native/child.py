"""The child's script: a file's bytes come in, and a decoder's pickled result goes out."""

import contextlib
import json
import pickle
import runpy
import sys
from pathlib import Path

_BYTES_FOR_LIBRARIES = 2**31
_BYTES_PER_CELL = 400


def main(decoder: str, arguments: str) -> None:
    most_cells, *others = json.loads(arguments)
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A crash must not leave the user's data in a core file.
        with contextlib.suppress(ValueError, OverflowError):  # A lower limit may be in force already.
            resource.setrlimit(resource.RLIMIT_AS, (_BYTES_FOR_LIBRARIES + _BYTES_PER_CELL * most_cells,) * 2)
    decode = runpy.run_path(str(Path(__file__).with_name(f"{decoder}.py")))["decode"]
    pickle.dump(decode(sys.stdin.buffer.read(), most_cells, *others), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
