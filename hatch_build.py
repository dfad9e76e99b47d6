"""Compiles arcolor/kernels as a wheel is built. If that fails, the wheel is pure Python, and arcolor uses NumPy.

Run by itself, it compiles them in place, with any further flags for the compiler: python hatch_build.py [FLAG ...]
"""

import importlib.util
import os
import platform
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

KERNELS = Path(__file__).resolve().parent / "arcolor" / "kernels"
MODULE = "_compiled.pyd" if sys.platform == "win32" else "_compiled.abi3.so"
HEADERS = Path(sysconfig.get_path("include"))
ZIG = "ziglang>=0.14"  # Clang with every platform's C library, from PyPI.
_ZIG_MACHINES = ("x86_64", "amd64", "aarch64", "arm64")
# Nothing here lets the compiler reorder sums or assume that there is no NaN.
_FLAGS = ("-std=c11", "-O3", "-fno-math-errno", "-fno-trapping-math", "-Wall", "-Wextra", "-shared")


def can_load_extension() -> bool:
    """Whether this Python has the stable ABI, and the headers to compile against it."""
    is_usual_build = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    return is_usual_build and (HEADERS / "Python.h").exists()


def system_compiler() -> list[str] | None:
    """The one that CC names, or else one on the PATH. On Windows those seldom match Python's C library."""
    if named := os.environ.get("CC"):
        return shlex.split(named, posix=sys.platform != "win32")
    if sys.platform == "win32":
        return None
    # Without Apple's tools, cc is a stub that opens a dialog.
    if sys.platform == "darwin" and subprocess.run(["/usr/bin/xcode-select", "-p"], capture_output=True).returncode:
        return None
    return next(([path] for name in ("cc", "gcc", "clang") if (path := shutil.which(name))), None)


def zig_compiler() -> list[str] | None:
    if not importlib.util.find_spec("ziglang"):
        return None
    # By default it would use every instruction that this CPU has, and the wheel might not run on another.
    return [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s"]


def platform_flags() -> list[str]:
    if sys.platform == "win32":
        return [str(Path(sys.base_prefix) / "libs" / "python3.lib")]
    if sys.platform == "darwin":  # Python's functions are found as the module is loaded.
        architectures = shlex.split(os.environ.get("ARCHFLAGS", ""))
        return ["-fvisibility=hidden", "-undefined", "dynamic_lookup", *architectures]
    return ["-fvisibility=hidden", "-fPIC", "-lm"]


def compile_kernels(destination: Path, extra_flags: list[str]) -> str | None:
    """Returns why it failed, if it did."""
    if not can_load_extension():
        return "this Python lacks its C headers, or the stable ABI."
    if not (compiler := system_compiler() or zig_compiler()):
        return "there is no C compiler."
    digest = runpy.run_path(str(KERNELS / "sources.py"))["digest"]()
    sources = sorted(map(str, KERNELS.glob("*.c")))
    with tempfile.TemporaryDirectory() as folder:  # Some linkers leave other files beside their output.
        built = Path(folder) / MODULE
        command = [*compiler, *_FLAGS, f"-DSOURCES={digest}", "-isystem", str(HEADERS), *sources, "-o", str(built)]
        try:
            subprocess.run([*command, *platform_flags(), *extra_flags], check=True)
            destination.unlink(missing_ok=True)  # A process that has the old one loaded keeps it.
            shutil.copy(built, destination)
        except (OSError, subprocess.CalledProcessError) as error:
            return str(error)
    return None


class KernelsHook(BuildHookInterface):  # type: ignore[type-arg]
    def dependencies(self) -> list[str]:
        """A compiler is fetched only for a machine that has none, since it is a download of 100 MB."""
        has_wheels = sys.platform in ("linux", "darwin", "win32") and platform.machine().lower() in _ZIG_MACHINES
        return [ZIG] if can_load_extension() and has_wheels and not system_compiler() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        is_editable = version == "editable"
        module = (KERNELS if is_editable else Path(self._folder.name)) / MODULE
        if failure := compile_kernels(module, []):
            self.app.display_warning(f"arcolor will use NumPy, since its kernels were not compiled: {failure}")
        elif not is_editable:
            build_data["force_include"][str(module)] = f"arcolor/kernels/{MODULE}"
            best_tag = self.build_config.builder.get_best_matching_tag()
            build_data.update(pure_python=False, tag=f"cp311-abi3-{best_tag.rpartition('-')[2]}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()


if __name__ == "__main__":
    sys.exit(compile_kernels(KERNELS / MODULE, sys.argv[1:]))
