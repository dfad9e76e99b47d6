"""Sets Blender up for arcolor, and renders render_0001.exr and on into the current folder.

    blender --background --python blender_shadow_catcher.py -- WIDTH HEIGHT FRAMES

The object, the lamp and the ground stand in for yours. `set_up` is the part to keep.
"""

import sys
from pathlib import Path
from typing import Any

import bpy


def set_up(scene: Any, ground: Any) -> None:
    scene.render.engine = "CYCLES"
    scene.render.film_transparent = True
    ground.is_shadow_catcher = True
    scene.view_layers[0].cycles.use_pass_shadow_catcher = True
    settings = scene.render.image_settings
    if hasattr(settings, "media_type"):  # From Blender 5.
        settings.media_type = "MULTI_LAYER_IMAGE"
    settings.file_format, settings.color_depth = "OPEN_EXR_MULTILAYER", "16"
    scene.render.filepath = str(Path.cwd() / "render_####")


width, height, frames = map(int, sys.argv[sys.argv.index("--") + 1 :])
bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene
scene.render.resolution_x, scene.render.resolution_y, scene.frame_end = width, height, frames
scene.world = bpy.data.worlds.new("overcast")
scene.world.color = 0.4, 0.4, 0.4

bpy.ops.object.camera_add(location=(0, -6, 7), rotation=(0.75, 0, 0))
scene.camera = bpy.context.object
bpy.ops.object.light_add(type="SUN", rotation=(0.5, -0.6, 0))
bpy.context.object.data.energy, bpy.context.object.data.angle = 2, 0.2
bpy.ops.mesh.primitive_monkey_add(location=(0, 0, 0.5), rotation=(-0.6, 0, 0))
paint = bpy.data.materials.new("paint")
paint.diffuse_color = 0.8, 0.35, 0.12, 1
bpy.context.object.data.materials.append(paint)
bpy.ops.mesh.primitive_plane_add(size=40)

set_up(scene, ground=bpy.context.object)
scene.cycles.samples, scene.cycles.use_denoising = 64, False  # Debian's Blender has no denoiser.
bpy.ops.render.render(animation=True)
