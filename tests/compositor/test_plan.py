"""A frame is planned once and replayed, in either tuning, at any depth."""

import ctypes
import re

import moderngl
import numpy as np
import pytest
from scenes import METHODS, SIZE, differential, levels_apart, noise, overlay

import arcolor
from arcolor.gl import program, raw
from arcolor.gl.commands import Commands
from arcolor.gl.tuning import TUNINGS, tuning_for

EVERYTHING = {
    "method": "cdf",
    "tone_map": arcolor.ToneMap("bilateral"),
    "artefacts": arcolor.Artefacts(grain="auto", softness=16, aberration=2),
}


def traced(compositor):
    """Every OpenGL call from now on, as its name and arguments. It is for a compositor that has planned nothing."""
    gl, calls = compositor._runner.device.gl, []
    plain = raw.Functions(gl._interface)

    class Tracer(raw.Functions):
        def __getattr__(self, name):
            return lambda *arguments: calls.append((name, *arguments)) or getattr(plain, name)(*arguments)

    gl.__dict__, gl.__class__ = {"_interface": gl._interface, "_integers": gl._integers}, Tracer
    return calls


def forbid_making(monkeypatch):
    for name in ("program", "texture"):
        monkeypatch.delattr(moderngl.Context, name)
    monkeypatch.delattr(Commands, "draw")


@pytest.mark.parametrize("tuning", TUNINGS)
@pytest.mark.parametrize("method", METHODS)
def test_a_steady_draw_plans_nothing_makes_nothing_and_waits_for_nothing(ctx, upload, monkeypatch, method, tuning):
    monkeypatch.setenv("ARCOLOR_TUNING", tuning)
    inputs = differential()
    inputs["real"][:100] = 0  # So little that auto needs its estimate too.
    frames, target = [upload(inputs) for _ in range(2)], ctx.framebuffer([ctx.texture(SIZE, 4)])
    compositor = arcolor.Compositor(ctx, method=method)
    calls = traced(compositor)
    for textures in frames:
        compositor.draw(**textures, target=target)
    forbid_making(monkeypatch)
    calls.clear()
    for textures in frames * 20:
        compositor.method, compositor.strength = method, 1.0
        compositor.draw(**textures, target=target)

    names, packing = {call[0] for call in calls}, 0
    assert "DrawArrays" in names
    assert not {name for name in names if re.match("Gen|Finish|BufferData|TexSubImage", name)}
    for name, *arguments in calls:
        packing = arguments[1] if [name, *arguments[:1]] == ["BindBuffer", raw.PIXEL_PACK_BUFFER] else packing
        assert name != "ReadPixels" or packing
        assert name != "ClientWaitSync" or arguments[2].value == 0


@pytest.mark.parametrize("options", [{"method": "auto"}, {"method": "cdf"}, EVERYTHING], ids=["auto", "cdf", "all"])
def test_a_moving_object_in_arrays_plans_and_makes_nothing(make, options, monkeypatch):
    def frame(step):
        inputs = differential()
        return inputs | {role: np.roll(inputs[role], 17 * step, axis=1) for role in ("rendered", "real", "mask")}

    compositor = make(**options)
    compositor.composite(**frame(0))
    forbid_making(monkeypatch)
    assert levels_apart(*(compositor.composite(**frame(step)) for step in (2, 7))) > 50


def test_a_replay_reads_this_frames_textures_and_target(ctx, upload, make):
    compositor = arcolor.Compositor(ctx, method="transfer", smoothing=0)
    for gains in ((1, 0.8, 0.6), (0.5, 0.7, 1)):
        inputs, target = differential(gains=gains), ctx.framebuffer([ctx.texture(SIZE, 4)])
        compositor.draw(**upload(inputs), target=target)
        drawn = np.frombuffer(target.read(), np.uint8).reshape(inputs["camera"].shape)
        assert levels_apart(drawn, make("transfer").composite(**inputs)) <= 1


def test_it_uses_opengl_as_every_driver_takes_it(ctx, monkeypatch):
    formats, texture = set(), moderngl.Context.texture
    monkeypatch.setattr(
        moderngl.Context, "texture", lambda *a, **k: formats.add((a[2], k["dtype"])) or texture(*a, **k)
    )
    compositor, target = arcolor.Compositor(ctx), ctx.simple_framebuffer(SIZE)
    calls = traced(compositor)
    for _ in range(2):
        compositor.draw(**differential(), target=target)
    assert (1, "u4") in formats
    assert (3, "u4") not in formats
    assert {(call[1], call[4]) for call in calls if call[0] == "BufferData"} == {
        (raw.ARRAY_BUFFER, raw.STATIC_DRAW),
        (raw.PIXEL_PACK_BUFFER, raw.STREAM_READ),
        (raw.TRANSFORM_FEEDBACK_BUFFER, raw.DYNAMIC_COPY),
    }
    capturing = False
    for name, *arguments in calls:
        if name.startswith(("BindBufferBase", "BindBufferRange")) and arguments[0] == raw.TRANSFORM_FEEDBACK_BUFFER:
            capturing = bool(getattr(arguments[2], "value", arguments[2]))
        assert not (name == "DrawArrays" and arguments[0] == raw.TRIANGLES and capturing)


@pytest.mark.parametrize(
    ("renderer", "name"),
    [("llvmpipe (LLVM 15.0.6, 256 bits)", "software"), ("Apple M2", "hardware"), ("AMD Radeon RX 6600", "hardware")],
)
def test_the_renderer_picks_the_tuning_unless_it_is_forced(monkeypatch, renderer, name):
    monkeypatch.delenv("ARCOLOR_TUNING", raising=False)
    assert tuning_for(renderer).name == name
    for forced in TUNINGS:
        monkeypatch.setenv("ARCOLOR_TUNING", forced)
        assert tuning_for(renderer).name == forced
    monkeypatch.setenv("ARCOLOR_TUNING", "fast")
    with pytest.raises(arcolor.ArcolorError, match="ARCOLOR_TUNING must be one of hardware, software"):
        tuning_for(renderer)


OPTIONS = [*({"method": name} for name in METHODS[2:]), {"method": "fit", "stride": 1}]
OPTIONS.append(pytest.param(EVERYTHING | {"stride": 1}, marks=pytest.mark.slow))


@pytest.mark.parametrize("options", OPTIONS, ids=[*METHODS[2:], "fit, stride 1", "everything"])
def test_on_hardware_invocations_are_short_and_the_picture_is_the_same(ctx, monkeypatch, options):
    """Each shader is made to count its own fetches."""
    if ctx.version_code < 430:
        pytest.skip("needs shader storage buffers")
    shaders, assemble, size = [], program.assemble, (1283, 720)

    def counting(name, defines):
        shaders.append(name)
        header = (
            "#version 430 core\nlayout(binding = 0) buffer fetch_counts { int most_fetches[]; };\nint fetches = 0;\n"
        )
        body = re.sub(r"\b(texelFetch|textureLod)\(", r"counted_\1(", assemble(name, defines).partition("\n")[2])
        macros = "".join(
            f"#define counted_{f}(s, p, l) (fetches++, {f}(s, p, l))\n" for f in ("texelFetch", "textureLod")
        )
        main = f"\nvoid main() {{ shade_all(); atomicMax(most_fetches[{len(shaders) - 1}], fetches); }}\n"
        return header + macros + body.replace("void main()", "void shade_all()") + main

    def pictures(tuning):
        monkeypatch.setenv("ARCOLOR_TUNING", tuning)
        frames = [differential(size), overlay(size) | {"mask": differential(size)["mask"]}]
        frames[0]["occlusion"] = np.zeros(size[::-1], np.uint8)
        frames = frames[: 1 if options["method"] == "fit" else 2]
        frames += [frame | {"camera": frame["camera"] / np.float32(255)} for frame in frames]
        with arcolor.Compositor(ctx, **options) as compositor:
            return [compositor.reset() or compositor.composite(**frame) for frame in frames]

    expected, counts = pictures("software"), ctx.buffer(bytes(4000))
    counts.bind_to_storage_buffer(0)
    monkeypatch.setattr(program, "assemble", counting)
    assert np.mean(np.abs(np.subtract(pictures("hardware"), expected, dtype=int)) > 1) < 1e-5  # cdf has steep steps.
    ctx.memory_barrier()
    most = (ctypes.c_int * 1000).from_buffer_copy(counts.read())[: len(shaders)]
    assert max(most) >= 32
    limits = [256 if re.search("histograms|blur|compute", name) else 64 for name in shaders]
    assert [(name, count) for name, count, limit in zip(shaders, most, limits, strict=True) if count > limit] == []


def test_on_hardware_draw_shades_only_the_tiles_that_are_touched(ctx, upload, monkeypatch):
    monkeypatch.setenv("ARCOLOR_TUNING", "hardware")
    inputs, target = overlay((320, 320)), ctx.framebuffer([ctx.texture((320, 320), 4)])
    inputs["rendered"][..., 3] = 0
    inputs["rendered"][[5, 300], [5, 300], 3] = 1
    query, draw = ctx.query(samples=True), Commands.draw

    def counted(commands, shader, *arguments, **more):
        commands.call(query.mglo.begin if "transfer_and_composite" in shader else int)
        draw(commands, shader, *arguments, **more)
        commands.call(query.mglo.end if "transfer_and_composite" in shader else int)

    monkeypatch.setattr(Commands, "draw", counted)
    arcolor.Compositor(ctx).draw(**upload(inputs), target=target)
    assert query.samples == 2 * 32 * 32


def as_share(pixels):
    return pixels if pixels.dtype.kind == "f" else pixels / np.iinfo(pixels.dtype).max


@pytest.mark.parametrize("scene", [overlay, differential])
@pytest.mark.parametrize("given", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("dtype", [np.uint16, "float32"])
def test_untouched_pixels_are_exact_at_any_depth(make, scene, given, dtype):
    inputs, words = scene(), noise(SIZE, 6).view(np.uint16)
    camera = {np.uint8: noise(SIZE, 3), np.uint16: words, np.float32: (words / 65536).astype(np.float32)}[given]
    inputs["camera"], untouched = (
        camera,
        (inputs["rendered"] == inputs.get("real", inputs["rendered"] * (1, 1, 1, 0))).all(2),
    )
    picture = make("transfer").composite(**inputs, dtype=dtype)
    assert picture.dtype == dtype
    assert levels_apart(255 * as_share(picture), make("transfer").composite(**inputs)) < 0.51
    assert len(np.unique(picture[~untouched])) > 2000
    if dtype is np.uint16:
        assert np.abs(picture - 65535 * as_share(camera).astype(float))[untouched].max() <= (
            0.51 if given is np.float32 else 1e-6
        )
    else:
        np.testing.assert_array_equal(picture[untouched], as_share(camera).astype(np.float32)[untouched])


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_a_deep_layer_gives_the_deep_composite(make, dtype):
    inputs = differential()
    layer = as_share(make("fit").layer(**inputs, dtype=dtype))
    laid = layer[..., :3] * layer[..., 3:] + inputs["camera"] / 255 * (1 - layer[..., 3:])
    assert np.abs(laid - make("fit").composite(**inputs, dtype=np.float32)).max() < 1e-4


@pytest.mark.parametrize("dtype", [np.float64, int, "deep", None, 16])
def test_other_depths_are_refused(make, dtype):
    with pytest.raises(ValueError, match="dtype must be uint8, uint16 or float32"):
        make().composite(**overlay(), dtype=dtype)
