"""The libraries that the commands load, and what to do on each platform when one of them does not."""

import importlib
import sys
from importlib import metadata

# Those with compiled code: the module of each, by the name of its package.
NATIVE_MODULES = {
    "moderngl": "moderngl",
    "glcontext": "glcontext",
    "glfw": "glfw",
    "numpy": "numpy",
    "opencv-python": "cv2",
    "av": "av",
    "OpenEXR": "OpenEXR",
    "opencolorio": "PyOpenColorIO",
    "pillow": "PIL.Image",
    "pillow-heif": "_pillow_heif",  # Its Python part imports without it, and fails only when used.
    "DracoPy": "DracoPy",
    "mapbox-earcut": "mapbox_earcut",
    "PyYAML": "yaml",
    "scipy": "scipy.linalg",
    "slimgui": "slimgui",
}
OPTIONAL = {
    "opencolorio": "--colour-space with a config's names, --view, and log footage",
    "slimgui": "the demo's bar and panel",
}
"""Those that are left out where they have no wheels, with what they are for."""
_REINSTALL = "reinstall arcolor in a new virtual environment"
_REMEDIES = {
    "win32": "Install Microsoft's Visual C++ Redistributable, and on an N edition or Windows Server, the Media "
    f"Feature Pack. Failing that, {_REINSTALL}.",
    "darwin": f"See that Python is built for this Mac's processor, and {_REINSTALL}.",
}
_LINUX_REMEDY = (
    "OpenCV needs 'apt-get install libgl1 libglib2.0-0' on Debian and Ubuntu, and 'dnf install mesa-libGL glib2' on "
    f"Fedora. Failing that, {_REINSTALL}."
)


def explained(error: ImportError | OSError) -> str:
    """Why a library did not load, with the way out on this platform."""
    if isinstance(error, ModuleNotFoundError):
        return f"{error}. The commands need all of arcolor's dependencies: run 'pip install .' in its folder."
    return f"{str(error).rstrip('.')}. {_REMEDIES.get(sys.platform, _LINUX_REMEDY)}"


def version(package: str) -> str | None:
    return next((each.version for each in metadata.distributions(name=package)), None)


def load_failure(package: str) -> str | None:
    try:
        importlib.import_module(NATIVE_MODULES[package])
    except (ImportError, OSError) as error:
        return explained(error)
    return None
