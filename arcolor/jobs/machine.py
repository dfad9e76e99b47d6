"""Describes this computer, so that benchmarks can be compared."""

import os
import platform
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path


def system() -> str:
    return f"{platform.platform(terse=True)}, Python {platform.python_version()}"


def cpu() -> str:
    return f"{_processor() or platform.processor() or platform.machine()}, {os.cpu_count()} threads"


def _processor() -> str | None:
    """Python's own name for it is only its family, or nothing."""
    with suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "win32":
            import winreg

            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"HARDWARE\DESCRIPTION\System\CentralProcessor\0") as key:
                return str(winreg.QueryValueEx(key, "ProcessorNameString")[0]).strip()
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        found = re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(encoding="utf-8"), re.MULTILINE)
        return found[1] if found else None
    return None
