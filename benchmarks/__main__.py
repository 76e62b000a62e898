"""`python -m benchmarks [NAME ...]` runs the named benchmarks, or all, and prints their tables as Markdown."""

import os
import platform
import sys
from importlib import import_module

NAMES = [
    "fronts",
    "schemes",
    "random_fronts",
    "multimodal",
    "large_multimodal",
    "certificates",
    "constrained_textbook",
    "constrained_random",
    "constrained_peers",
    "large",
    "spca",
    "tables",
    "browser",
    "load",
]

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}.")
print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}")
for name in sys.argv[1:] or NAMES:
    module = import_module(f"benchmarks.{name}")
    print(f"\n## {module.__doc__}\n", flush=True)
    module.main()
