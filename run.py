"""Sets arcolor up in .venv beside this file, and runs it.

python run.py demo        or any other arcolor command, with its arguments
python run.py test        the tests, with any arguments for pytest
"""

import ctypes.util
import os
import platform
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
TESTED = "tested-versions.txt"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# What a Linux desktop has and a server or a container may lack: OpenGL, and what OpenCV links to.
LIBRARIES = ("EGL", "GL", "glib-2.0")
DEBIAN_PACKAGES = ("libegl1", "libgl1", "libgl1-mesa-dri", "libglib2.0-0")
COMPILER = "g++ python3-dev libx11-dev libgl-dev libegl-dev"


def install_system_libraries() -> None:
    if sys.platform != "linux" or all(map(ctypes.util.find_library, LIBRARIES)) or not shutil.which("apt-get"):
        return
    print(f"run.py: installing {', '.join(DEBIAN_PACKAGES)}", file=sys.stderr)
    apt = ["apt-get", "-qq"] if os.geteuid() == 0 else ["sudo", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "install", "-y", *DEBIAN_PACKAGES], check=True)


def remedy(system: str, machine: str, mac_version: str) -> str:
    """For the machines that some dependency has no wheels for, so that pip tries to compile it."""
    if system == "linux" and machine != "x86_64":
        return f"moderngl has no wheels for {machine} Linux, so it is compiled. That needs: apt-get install {COMPILER}"
    if system == "darwin" and machine == "x86_64" and sys.version_info >= (3, 14):
        return "moderngl has no wheels for Intel Macs on this Python. Use Python 3.13, or run: xcode-select --install"
    if system == "darwin" and machine == "arm64" and int(mac_version.partition(".")[0] or 14) < 14:
        return (
            "PyAV has no wheels for Apple silicon before macOS 14. Update macOS, or run: brew install ffmpeg pkg-config"
        )
    return "pip's message above says why. If it was compiling a package, a slightly older Python may have wheels of it."


def install_attempts(extras: str) -> list[list[str]]:
    """pip's arguments: the tested versions if all have wheels here, and otherwise any that pyproject.toml allows."""
    project = ["--editable", f".{extras}"]
    # An older release with a wheel is preferred to the newest, if that would have to be compiled.
    return [["--constraint", TESTED, "--only-binary", ":all:", *project], ["--prefer-binary", *project]]


def installed_files() -> bytes:
    """The contents of the files that take effect only when the project is installed."""
    kernels = sorted((ROOT / "arcolor" / "kernels").glob("*.[ch]"))
    return b"".join(path.read_bytes() for path in (ROOT / "pyproject.toml", ROOT / TESTED, *kernels))


def install(extras: str) -> None:
    """Only the first time, and after a change to the dependencies or to the C files."""
    stamp = VENV / f"installed{extras}"
    if stamp.exists() and stamp.read_bytes() == installed_files():
        return
    print(f"run.py: installing arcolor{extras} into {VENV}", file=sys.stderr)
    if not (VENV / "pyvenv.cfg").exists() or not list(PYTHON.parent.glob("pip*")):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "--quiet", "--disable-pip-version-check", "install"]
    tested, allowed = install_attempts(extras)
    if subprocess.run([*pip, *tested], cwd=ROOT, capture_output=True).returncode:
        print("run.py: the tested versions cannot all be installed here, so taking others.", file=sys.stderr)
        if subprocess.run([*pip, *allowed], cwd=ROOT).returncode:
            sys.exit(f"run.py: installing failed. {remedy(sys.platform, platform.machine(), platform.mac_ver()[0])}")
    stamp.write_bytes(installed_files())


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before pip can say so)
        sys.exit("run.py: arcolor needs Python 3.11 or later.")
    testing = arguments[:1] == ["test"]
    try:
        install_system_libraries()
        install("[test]" if testing else "")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"run.py: setting up failed: {error}")
    command = (
        ["pytest", "--numprocesses=2", "--dist=worksteal", *arguments[1:]]
        if testing
        else ["arcolor", *(arguments or ["--help"])]
    )
    with subprocess.Popen([str(PYTHON), "-m", *command], cwd=ROOT if testing else None) as process:
        for name in ("SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda number, _: process.send_signal(number))
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # It reaches the command too, which has a recording to finish.
                continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
