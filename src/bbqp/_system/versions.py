"""What to quote in a bug report or a benchmark."""

import platform
from importlib import metadata

from bbqp._native._base import KERNELS, available_kernels
from bbqp._system.machine import available_cores
from bbqp._version import __version__


def show_versions() -> None:
    """Print the versions of bbqp and its dependencies, the core count and the kernels in use."""
    facts = {"bbqp": __version__} | {name: _version_of(name) for name in ("numpy", "scipy", "tqdm")}
    facts["python"] = platform.python_version()
    facts["platform"] = platform.platform()
    facts["cores"] = str(available_cores())
    facts["kernels"] = f"{KERNELS} (available: {', '.join(available_kernels())})"
    for name, fact in facts.items():
        print(f"{name:9}{fact}")


def _version_of(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"
