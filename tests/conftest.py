import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import moderngl
import numpy as np
import pytest
from hypothesis import settings

import arcolor
from arcolor.gl.commands import Commands
from arcolor.gl.context import create_headless

os.environ["OPENCV_LOG_LEVEL"] = "SILENT"  # As the command sets it, since the tests load OpenCV first.
os.environ["ARCOLOR_CACHE"] = "off"  # The user's is left alone.
os.environ.setdefault("GALLIVM_PERF", "nopt")  # Mesa's software renderer then compiles shaders in half the time.
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session", autouse=True)
def _no_uniform_is_forgotten():
    """A pass forgives a missing uniform, for drivers that keep unused ones. Mesa does not, so in CI it is a mistake."""
    use = Commands._use

    def checked(commands, program, uniforms):
        assert {name for name in (*program.uniforms, *program.samplers) if uniforms.get(name) is None} == set()
        use(commands, program, uniforms)

    with pytest.MonkeyPatch.context() as patch:
        if sys.platform == "linux" and os.environ.get("CI"):
            patch.setattr(Commands, "_use", checked)
        yield


@pytest.fixture(scope="session", autouse=True)
def _new_textures_hold_rubbish():
    """As on a real driver. Mesa's software renderers fill them with zeros, which hides a read of unwritten texels."""
    texture = moderngl.Context.texture

    def soiled(ctx, size, components, data=None, *, dtype="f1", **options):
        if data is None and not options:
            data = b"\xff" * (size[0] * size[1] * components * int(dtype[-1]))
        return texture(ctx, size, components, data, dtype=dtype, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(moderngl.Context, "texture", soiled)
        yield


@pytest.fixture
def passes(monkeypatch):
    """The shaders of the passes that are recorded from now on."""
    recorded, draw = [], Commands.draw
    monkeypatch.setattr(Commands, "draw", lambda *given, **more: recorded.append(given[1]) or draw(*given, **more))
    return recorded


@pytest.fixture(scope="session")
def _shared_compositor():
    with arcolor.Compositor() as compositor:
        yield compositor


@pytest.fixture(scope="session")
def make(_shared_compositor):
    """A reset compositor with these options. It is always the same one, so that its shaders compile once."""

    def configure(
        method="auto",
        strength=1.0,
        stride=None,
        smoothing=8.0,
        tone_map=None,
        artefacts=None,
        reference=None,
        blending="srgb",
        white=None,
    ):
        compositor = _shared_compositor
        compositor.method, compositor.strength = method, strength
        compositor.stride, compositor.smoothing = stride, smoothing
        compositor.tone_map, compositor.artefacts = tone_map, artefacts
        compositor.locked, compositor.reference, compositor.blending = False, None, blending
        compositor.white, compositor.reference = white, reference
        compositor.reset()
        return compositor

    return configure


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """Work in an empty folder."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ctx():
    """A host's context."""
    context = create_headless()
    yield context
    error = context.error
    context.__exit__(None, None, None)
    context.release()
    assert error == "GL_NO_ERROR"


@pytest.fixture
def upload(ctx):
    def as_textures(inputs):
        formats = {"uint8": "f1", "uint16": "nu2", "float16": "f2", "float32": "f4"}
        arrays = {role: np.atleast_3d(array) for role, array in inputs.items()}
        return {
            role: ctx.texture(array.shape[1::-1], array.shape[2], array.tobytes(), dtype=formats[array.dtype.name])
            for role, array in arrays.items()
        }

    return as_textures


@pytest.fixture(scope="session")
def screen():
    """The environment of a process that has a screen: a new Xvfb on Linux, and elsewhere the real one."""
    if sys.platform != "linux":
        yield dict(os.environ)
        return
    if not shutil.which("Xvfb"):
        pytest.fail("CI must have Xvfb") if os.environ.get("CI") else pytest.skip("needs Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        environment = {
            key: value for key, value in os.environ.items() if key not in ("WAYLAND_DISPLAY", "XDG_SESSION_TYPE")
        }
        yield environment | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        server.terminate()


@pytest.fixture(scope="session")
def shared():
    """Research data that may not be shipped, in a folder beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the reference data in ../shared")
    return folder


@pytest.fixture(autouse=True, scope="session")
def heeding_ctrl_c():
    """A shell's background job starts with SIGINT ignored, and the programs that tests start would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
