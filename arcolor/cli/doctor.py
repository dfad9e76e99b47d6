"""arcolor doctor"""

import platform
import sys
import textwrap
from argparse import Namespace
from collections.abc import Callable

import arcolor
from arcolor.cli import libraries
from arcolor.errors import ArcolorError, MediaError
from arcolor.gl.context import create_headless
from arcolor.gl.tuning import is_software, tuning_for
from arcolor.kernels import dispatch


def run(_: Namespace) -> None:
    """Each check imports what it needs, so that one broken library does not hide the others."""
    checks: dict[str, Callable[[], str]] = {
        "versions": _versions,
        "libraries": _libraries,
        "kernels": _kernels,
        "OpenGL": _opengl,
        "self-check": _self_check,
        "window": _window,
        "cameras": _cameras,
        "codecs": _codecs,
    }
    failed = []
    for name, check in checks.items():
        try:
            finding = check()
        except ArcolorError as error:
            finding = f"FAILED. {error}"
        except (ImportError, OSError) as error:
            finding = f"FAILED. {libraries.explained(error)}"
        if finding.startswith("FAILED"):
            failed.append(name)
        print(f"{name:12}{finding}".replace("\n", "\n" + 12 * " "), flush=True)
    if failed:
        raise ArcolorError(f"these checks failed: {', '.join(failed)}.")


def _versions() -> str:
    return f"arcolor {arcolor.__version__}, Python {platform.python_version()}, {sys.platform}"


def _libraries() -> str:
    loaded, notes, failures = [], [], []
    for package in libraries.NATIVE_MODULES:
        version = libraries.version(package)
        if package in libraries.OPTIONAL and not version:
            notes.append(f"{package} is not installed. It is needed only for {libraries.OPTIONAL[package]}.")
        elif failure := libraries.load_failure(package):
            failures.append(f"{package} does not load: {failure}")
        else:
            loaded.append(f"{package} {version or 'of another build'}")
    lines = [*failures, *textwrap.wrap(", ".join(loaded), 100, break_on_hyphens=False), *notes]
    if failures:
        raise ArcolorError("\n".join(lines))
    return "\n".join(lines)


def _kernels() -> str:
    return "compiled" if dispatch.COMPILED else f"NumPy, which is slower.\n{dispatch.WHY_NOT_COMPILED}"


def _opengl() -> str:
    ctx = create_headless()
    renderer, version, largest = (ctx.info[name] for name in ("GL_RENDERER", "GL_VERSION", "GL_MAX_TEXTURE_SIZE"))
    ctx.release()
    finding = f"{renderer}\n{version}, pictures of up to {largest} pixels a side, {tuning_for(renderer).name} tuning"
    if is_software(renderer):
        finding += "\nThis is a software renderer. If the machine has a GPU, install its driver for more speed."
    return finding


def _self_check() -> str:
    from arcolor.jobs.self_check import self_check

    passed = self_check()
    if wrong := [name for name, right in passed.items() if not right]:
        raise ArcolorError(f"This driver gets {', '.join(wrong)} wrong. Update it, and report this output.")
    return f"passed: {', '.join(passed)}"


def _window() -> str:
    from arcolor.demo.screen.window import NoWindowError, Window

    try:
        window = Window((64, 64), visible=False)
    except NoWindowError as error:
        return f"none ({error})\nThe demo will record to a file instead."
    renderer = window.ctx.info["GL_RENDERER"]
    window.close()
    return f"opens, on {renderer}"


def _cameras() -> str:
    from arcolor.media.live.cameras import camera_names
    from arcolor.media.live.capture import Capture
    from arcolor.media.live.sources import USUAL_RATE
    from arcolor.media.live.webcam import USUAL_SIZE

    found, failures = [], []
    for each in camera_names():
        label = f"--source {each.number}: {each.name}, " if each.name else f"--source {each.number}: "
        try:
            camera = Capture(each, USUAL_SIZE, USUAL_RATE)
        except MediaError as error:
            failures.append(error)
            if each.name:
                found.append(f"{label}does not open. {error}")
            continue
        camera.close()
        finding = "{}x{} at {:g} fps".format(*camera.size, float(camera.rate))
        if camera.is_silent:
            finding = "opens, but sends no frames"
        elif camera.lacks_colour:
            finding += ", with no colour"
        found.append(label + finding)
    return "\n".join(found) or f"none. {failures[0]}\nThe demo will play bundled footage instead."


def _codecs() -> str:
    import av

    from arcolor.media.stills import formats
    from arcolor.media.video import codecs

    written = sorted({codecs.choose(suffix, name).encoder for suffix, names in codecs.OPAQUE.items() for name in names})
    wanted = {"w": [*written, "aac", "libopus"], "r": ["h264", "hevc", "prores", "qtrle", "libvpx-vp9"]}

    def has(name: str, mode: str) -> bool:
        try:
            return bool(av.Codec(name, "w" if mode == "w" else "r"))
        except ValueError:
            return False

    if missing := [name for mode, names in wanted.items() for name in names if not has(name, mode)]:
        raise ArcolorError(f"FFmpeg lacks {', '.join(missing)}. Run: pip install --force-reinstall --only-binary av av")
    lines = [f"reads {', '.join(wanted['r'])}, and more", f"writes {', '.join(wanted['w'])}"]
    lines.append(f"pictures: {' '.join(formats.SUFFIXES)}")
    if sys.platform == "darwin":
        lines.append("A warning that AVFFrameReceiver is implemented twice is harmless: arcolor never uses it.")
    return "\n".join(lines)
