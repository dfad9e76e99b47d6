"""Which of glTF's extensions are shown, which can be done without, and what to do about the others."""

from collections.abc import Iterable
from pathlib import Path

from arcolor.errors import MediaError

DRACO, INSTANCING, BASIS = "KHR_draco_mesh_compression", "EXT_mesh_gpu_instancing", "KHR_texture_basisu"
VISIBILITY, ANIMATION_POINTER = "KHR_node_visibility", "KHR_animation_pointer"
MESHOPT = "EXT_meshopt_compression", "KHR_meshopt_compression"
IMAGE_FORMATS = "EXT_texture_webp", "EXT_texture_avif"
_MATERIALS = "pbrSpecularGlossiness", "unlit", "emissive_strength", "specular", "transmission", "volume", "ior"
_SHOWN = {
    *(DRACO, INSTANCING, VISIBILITY, "KHR_mesh_quantization", "KHR_texture_transform", *IMAGE_FORMATS, *MESHOPT),
    *(f"KHR_materials_{name}" for name in _MATERIALS),
}
# By how their names start. These offer alternatives to the default scene, or say nothing of its surfaces.
_HARMLESS = ("KHR_materials_variants", "MSFT_lod", "KHR_xmp", "KHR_lights", "EXT_lights", "KHR_audio", "KHR_physics")
# Without these, a model is still itself, but plainer.
_REFINEMENTS = ("KHR_materials_", ANIMATION_POINTER)


def check_required(path: Path, names: Iterable[str]) -> list[str]:
    """Refuses what the model cannot be shown without, and returns warnings for the rest."""
    lacking = sorted(name for name in set(names) - _SHOWN if not name.startswith(_HARMLESS))
    if BASIS in lacking:
        raise ktx2_error(path)
    if essential := [name for name in lacking if not name.startswith(_REFINEMENTS)]:
        raise MediaError(f"{path} requires {' and '.join(essential)}, which is not supported. Export it without.")
    return [f"{path} is shown without {name}, which it asks for." for name in lacking]


def ktx2_error(path: Path) -> MediaError:
    return MediaError(
        f"{path} has KTX2 textures ({BASIS}), which are not supported. To convert it, install KTX-Software and run: "
        f'npx @gltf-transform/cli ktxdecompress "{path}" plain.glb'
    )
