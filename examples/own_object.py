"""A host that draws its own object where the tracker says: own_object.py CLIP OUT.png"""

import sys

import cv2
import moderngl
import numpy as np

import arcolor
from arcolor import ar

VERTEX = """#version 330 core
uniform mat4 to_clip_space;
in vec3 position;
out vec3 point;
void main() { point = position; gl_Position = to_clip_space * vec4(position, 1.0); }"""
FRAGMENT = """#version 330 core
in vec3 point;
out vec4 colour;
void main() { colour = vec4(vec3(0.7 + 0.2 * normalize(cross(dFdx(point), dFdy(point))).x) * vec3(0.3, 1, 0.3), 1); }"""
# A pyramid 10 cm high, with y up and its foot at the origin.
BASE = [(-0.05, 0, -0.05), (-0.05, 0, 0.05), (0.05, 0, 0.05), (0.05, 0, -0.05)]
PYRAMID = np.array([(BASE[side - 1], BASE[side], (0, 0.1, 0)) for side in range(4)], "f4")

capture = cv2.VideoCapture(sys.argv[1])
size = int(capture.get(cv2.CAP_PROP_FRAME_WIDTH)), int(capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
ctx = moderngl.create_context(standalone=True, **({"backend": "egl"} if sys.platform == "linux" else {}))  # type: ignore[arg-type]
program = ctx.program(VERTEX, FRAGMENT)
pyramid = ctx.vertex_array(program, [(ctx.buffer(PYRAMID), "3f", "position")])
rendered = ctx.texture(size, 4)
offscreen = ctx.framebuffer([rendered], ctx.depth_renderbuffer(size))
ctx.enable(moderngl.DEPTH_TEST)

with ar.Tracker() as tracker, arcolor.Compositor(ctx) as compositor:
    while (pixels := capture.read()[1]) is not None:
        frame = arcolor.Input(pixels, bgr=True)
        estimate = tracker.update(frame)
        offscreen.use()
        offscreen.clear()
        if estimate.pose is not None:
            program["to_clip_space"] = (estimate.projection(0.05, 20) @ estimate.pose).T.ravel()
            pyramid.render()
        # OpenGL's rows run upwards, and the frame's downwards.
        upright = arcolor.Input(rendered, flipped=True)
        picture = compositor.composite(frame, upright, match=estimate.match, occlusion=estimate.occlusion)
cv2.imwrite(sys.argv[2], cv2.cvtColor(picture, cv2.COLOR_RGB2BGR))
