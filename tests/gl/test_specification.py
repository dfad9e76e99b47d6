"""What OpenGL's specification asks for, and Mesa forgives."""

import sys
from dataclasses import replace
from functools import partial

import moderngl
import numpy as np
import pytest
from host_state import GL, query
from scenes import differential, levels_apart

import arcolor
from arcolor import ar
from arcolor.ar.stage.material import Glass, Map, Material
from arcolor.ar.stage.objects import cup
from arcolor.gl import raw
from arcolor.gl.state import TEXTURE_UNITS

MAPS = "colour", "finish", "normal", "occlusion", "emissive", "transmission", "thickness"
BINDINGS = {
    GL.GL_SAMPLER_2D: GL.GL_TEXTURE_BINDING_2D,
    GL.GL_UNSIGNED_INT_SAMPLER_2D: GL.GL_TEXTURE_BINDING_2D,
    GL.GL_SAMPLER_2D_MULTISAMPLE: GL.GL_TEXTURE_BINDING_2D_MULTISAMPLE,
}


@pytest.fixture
def legacy_context(ctx):
    """Made with no profile asked for, as an old toolkit does."""
    if sys.platform != "linux":
        pytest.skip("needs EGL")
    from OpenGL import EGL

    display, nowhere = EGL.eglGetCurrentDisplay(), EGL.EGL_NO_SURFACE
    context = EGL.eglCreateContext(display, EGL.EGLConfig(), EGL.EGL_NO_CONTEXT, None)
    EGL.eglMakeCurrent(display, nowhere, nowhere, context)
    yield
    ctx.__enter__()
    EGL.eglDestroyContext(display, context)


def test_the_alpha_test_of_a_context_that_names_no_profile(legacy_context, monkeypatch, make):
    expected, integer = make("cdf").layer(**differential()), raw.Functions.integer
    monkeypatch.setattr(
        raw.Functions, "integer", lambda gl, name: 0 if name == raw.CONTEXT_PROFILE_MASK else integer(gl, name)
    )
    GL.glEnable(GL.GL_ALPHA_TEST)
    GL.glAlphaFunc(GL.GL_GREATER, 0.9)
    with arcolor.Compositor.attach(method="cdf") as compositor:
        assert levels_apart(compositor.layer(**differential()), expected) <= 1
    assert GL.glIsEnabled(GL.GL_ALPHA_TEST)


def integer(name):
    return query(GL.glGetIntegerv, name)[0]


def buffer_of_attribute(index):
    """0 if it is off."""
    is_on = GL.glGetVertexAttribiv(index, GL.GL_VERTEX_ATTRIB_ARRAY_ENABLED)[0]
    return int(is_on and GL.glGetVertexAttribiv(index, GL.GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING)[0])


def attached_textures():
    for point in (*range(GL.GL_COLOR_ATTACHMENT0, GL.GL_COLOR_ATTACHMENT0 + 8), GL.GL_DEPTH_ATTACHMENT):
        kind, name = (
            partial(query, GL.glGetFramebufferAttachmentParameteriv, GL.GL_DRAW_FRAMEBUFFER, point, each)
            for each in (GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)
        )
        if kind()[0] == GL.GL_TEXTURE:
            yield name()[0]


def sampled_textures():
    program, active = integer(GL.GL_CURRENT_PROGRAM), integer(GL.GL_ACTIVE_TEXTURE)
    for index in range(GL.glGetProgramiv(program, GL.GL_ACTIVE_UNIFORMS)):
        name, _, kind = GL.glGetActiveUniform(program, index)
        if kind in BINDINGS:
            unit = query(GL.glGetUniformiv, program, GL.glGetUniformLocation(program, bytes(name)))[0]
            assert unit < TEXTURE_UNITS, "a host's binding there would not be restored"
            GL.glActiveTexture(GL.GL_TEXTURE0 + unit)
            yield bytes(name), integer(BINDINGS[kind])
    GL.glActiveTexture(active)


def loops():
    """What the draw that is set up both reads and writes, as OpenGL itself reports the state."""
    written = query(GL.glGetIntegeri_v, GL.GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, 0)[0]
    read = {query(GL.glGetIntegeri_v, GL.GL_UNIFORM_BUFFER_BINDING, 0)[0], *map(buffer_of_attribute, range(16))}
    attached = set(attached_textures())
    return ["a buffer"] * (written in read - {0}) + [name for name, each in sampled_textures() if each in attached]


def faults_of_a_draw(vertices):
    if not buffer_of_attribute(0):
        yield "attribute 0 is off"
    else:
        GL.glBindBuffer(GL.GL_COPY_READ_BUFFER, buffer_of_attribute(0))
        if query(GL.glGetBufferParameteriv, GL.GL_COPY_READ_BUFFER, GL.GL_BUFFER_SIZE)[0] < 4 * vertices:
            yield "attribute 0 is too short"
    yield from loops()


@pytest.fixture(params=["software", "hardware"])
def tuning(request, monkeypatch):
    monkeypatch.setenv("ARCOLOR_TUNING", request.param)
    return request.param


def test_no_pass_of_the_stage_reads_what_it_writes(ctx, monkeypatch, tuning):
    draws = []

    def watched(name, call):
        def watching(*arguments, **keywords):
            call(*arguments, **keywords)
            draws.append((name, loops()))

        return watching

    for name in ("render", "transform"):
        monkeypatch.setattr(moderngl.VertexArray, name, watched(name, getattr(moderngl.VertexArray, name)))
    model, plate = cup(), np.full((48, 64, 3), 150, np.uint8)
    maps = dict.fromkeys(MAPS, Map(np.full((2, 2, 4), 200, np.uint8)))
    everything = Material(metallic=0.5, emissive=(0.1, 0, 0), maps=maps, glass=Glass(thickness=0.01))
    model = replace(model, parts=[replace(model.parts[0], material=everything), *model.parts[1:]])
    with ar.Tracker() as tracker, ar.Stage(model, ctx) as stage:
        for stage.light in (ar.Light(), ar.Light(azimuth=10)):
            stage.layer(plate, tracker.update(plate))
    assert len(draws) > 20
    assert [found for _, found in draws if found] == []
    assert any(name == "transform" for name, _ in draws) == (tuning == "software")


def test_the_two_ways_of_shading_vertices_agree(ctx, monkeypatch):
    plate, pictures = np.full((96, 128, 3), 150, np.uint8), []
    for tuning in ("software", "hardware"):
        monkeypatch.setenv("ARCOLOR_TUNING", tuning)
        with ar.Tracker() as tracker, ar.Stage("fox", ctx, scale=2, method="none") as stage:
            stage.compositor.artefacts = None
            pictures.append(stage.composite(plate, tracker.update(plate)))
    assert levels_apart(pictures[0], plate) > 50
    assert levels_apart(*pictures) <= 1


@pytest.mark.parametrize(
    "options",
    [
        {"method": "transfer", "tone_map": arcolor.ToneMap("reinhard")},
        {"method": "auto", "artefacts": arcolor.Artefacts(grain="auto", softness=1)},
        {"method": "cdf", "tone_map": arcolor.ToneMap("bilateral")},
    ],
    ids=lambda each: each["method"],
)
def test_no_pass_reads_what_it_writes_and_each_has_attribute_0(ctx, upload, options, tuning):
    inputs, draws, modes = differential(), [], set()
    target = ctx.framebuffer([ctx.texture((200, 130), 4)])
    with arcolor.Compositor(ctx, **options) as compositor:
        gl = compositor._runner.device.gl
        draw = gl.DrawArrays
        gl.DrawArrays = lambda mode, first, count: (
            draws.append(list(faults_of_a_draw(count))),
            modes.add(mode),
            draw(mode, first, count),
        )
        for given in (inputs, upload(inputs)):
            for _ in range(3):
                compositor.draw(**given, target=target)
    assert len(draws) > 12
    assert (GL.GL_POINTS in modes) == (tuning == "software")  # Only transform feedback draws points.
    assert [fault for each in draws for fault in each] == []
