"""Turns a pair of depth maps into an occlusion matte."""

from arcolor.gl.device import Device
from arcolor.gl.objects import Texture
from arcolor.stages.buffers import Buffer


def compare_depths(device: Device, real: Buffer, virtual: Buffer, softness: float) -> Buffer:
    def texture(key: str, depths: Buffer) -> Texture:
        return depths.pixels if isinstance(depths.pixels, Texture) else device.upload(key, depths.pixels)

    matte = device.target("occlusion", real.size, dtype="f1")
    device.run(
        "compare_depths.frag",
        matte,
        {"PACKED": False, "REAL_FORMAT": real.format, "VIRTUAL_FORMAT": virtual.format},
        real_depth=texture("real depth", real),
        virtual_depth=texture("virtual depth", virtual),
        frame_size=real.size,
        softness=softness,
    )
    return Buffer(matte.texture, real.size, channels=1)
