"""Run by cases.py, inside Blender: path-traces scene.npz under sky.hdr."""

from pathlib import Path

import bpy
import mathutils
import numpy as np

ROOM, GROUND, WALLS, SAMPLES = 100, 0.65, 0.6, 4096
given = np.load("scene.npz")
bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene


def add(positions, faces, albedo, smooth=False):
    mesh, material = bpy.data.meshes.new("mesh"), bpy.data.materials.new("diffuse")
    mesh.from_pydata(positions.tolist(), [], faces.tolist())
    mesh.polygons.foreach_set("use_smooth", [smooth] * len(faces))
    material.use_nodes = True
    tree = material.node_tree
    diffuse = tree.nodes.new("ShaderNodeBsdfDiffuse")
    diffuse.inputs["Color"].default_value = (*albedo, 1)
    tree.links.new(diffuse.outputs[0], tree.nodes["Material Output"].inputs["Surface"])
    mesh.materials.append(material)
    scene.collection.objects.link(made := bpy.data.objects.new("thing", mesh))
    return made


def ray(azimuth, elevation):
    a, e = np.radians(azimuth), np.radians(elevation)
    return np.stack([np.sin(a) * np.cos(e), np.cos(a) * np.cos(e), np.sin(e)], axis=-1)


thing = add(given["positions"], given["triangles"], given["albedo"], smooth=True)
rim = ray(np.arange(360.0, 0, -1), np.zeros(360)) * (ROOM if len(given["windows"]) else 100 * ROOM)
others = [add(rim, np.arange(360)[None], [GROUND] * 3)]
if len(given["windows"]):
    nodes = ray(*np.meshgrid(np.arange(0, 360.1, 0.5), np.arange(0, 90.1, 0.5)))
    here = np.arange(nodes.size // 3).reshape(nodes.shape[:2])
    quads = np.stack([here[:-1, :-1], here[:-1, 1:], here[1:, 1:], here[1:, :-1]], axis=-1).reshape(-1, 4)
    for azimuth, elevation, width, height in given["windows"]:
        middles = nodes.reshape(-1, 3)[quads].mean(axis=1)
        ahead, up, right = (
            middles @ ray(azimuth, elevation),
            middles @ ray(azimuth, elevation + 90),
            middles @ ray(azimuth + 90, 0.0),
        )
        quads = quads[
            (abs(right) > ahead * np.tan(np.radians(width / 2))) | (abs(up) > ahead * np.tan(np.radians(height / 2)))
        ]
    others.append(add(ROOM * nodes.reshape(-1, 3), quads, [WALLS] * 3))

scene.world = bpy.data.worlds.new("sky")
scene.world.use_nodes = True
texture = scene.world.node_tree.nodes.new("ShaderNodeTexEnvironment")
texture.image = bpy.data.images.load(str(Path("sky.hdr").resolve()))
scene.world.node_tree.links.new(texture.outputs[0], scene.world.node_tree.nodes["Background"].inputs["Color"])

scene.camera = bpy.data.objects.new("camera", bpy.data.cameras.new("camera"))
scene.collection.objects.link(scene.camera)
scene.camera.location, scene.camera.rotation_euler = (
    given["eye"],
    mathutils.Matrix(given["rotation"].T * (1, -1, -1)).to_euler(),
)
scene.camera.data.lens = scene.camera.data.sensor_width * given["focal"] / given["size"][0]
scene.render.resolution_x, scene.render.resolution_y = given["size"].tolist()
scene.render.engine, scene.render.image_settings.file_format, scene.render.film_transparent = "CYCLES", "OPEN_EXR", True
scene.render.image_settings.color_mode = "RGBA"
cycles = scene.cycles
cycles.use_denoising, cycles.use_adaptive_sampling, cycles.sample_clamp_indirect = False, False, 0
cycles.max_bounces = cycles.diffuse_bounces = 12
cycles.pixel_filter_type = "BOX"

for name, hidden, samples in (("whole", [], SAMPLES), ("bare", [thing], SAMPLES // 8), ("alone", others, 64)):
    for each in (thing, *others):
        each.hide_render = each in hidden
    cycles.samples, scene.render.filepath = samples, str(Path(f"{name}.exr").resolve())
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(scene.render.filepath).pixels)
    np.save(name, pixels.reshape(*given["size"][::-1], 4)[::-1])
