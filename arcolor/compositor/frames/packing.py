"""Bytes go to the GPU as they lie in memory, in 32-bit words. See shaders/compositor/frames/storage/packed.glsl."""

import numpy as np

from arcolor.arrays import Array, Size
from arcolor.gl.device import Device
from arcolor.gl.objects import Rect, Texture

PACK = 4  # Pixels to a group.


def in_groups(region: Rect) -> Rect:
    """The groups that hold a rectangle of pixels."""
    left, right = region.x // PACK, -(-(region.x + region.width) // PACK)
    return Rect(left, region.y, right - left, region.height)


def in_pixels(groups: Rect) -> Rect:
    return Rect(groups.x * PACK, groups.y, groups.width * PACK, groups.height)


def pack(pixels: Array, groups: Rect) -> Array:
    """Each group of pixels of n bytes as n words: a view of `pixels`, if the width allows."""
    height, width, channels = pixels.shape
    if width % PACK == 0:
        return pixels.reshape(height, -1).view(np.uint32).reshape(height, -1, channels)[groups.slices]
    words, part = np.zeros((groups.height, groups.width, channels), np.uint32), pixels[in_pixels(groups).slices]
    unpack(words)[:, : part.shape[1]] = part
    return words


def unpack(words: Array) -> Array:
    return words.view(np.uint8).reshape(len(words), -1, words.shape[2])


def texture(device: Device, key: str, groups: Size, channels: int) -> Texture:
    """A group of RGB is three texels of one word. Not every driver has texels of three, and some would convert."""
    if channels == 3:
        return device.texture(key, (3 * groups[0], groups[1]), 1, "u4")
    return device.texture(key, groups, channels, "u4")


def upload(device: Device, into: Texture, words: Array, corner: Size = (0, 0)) -> None:
    if words.shape[2] == 3:
        words, corner = words.reshape(len(words), -1, 1), (3 * corner[0], corner[1])
    device.upload(into, words, corner)
