"""Scores every method by the mean CIEDE2000 of a virtual object against what the camera would have shown."""

import argparse
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import video
from cases import SIZE, Case, half_and_half, make_case
from skimage.color import deltaE_ciede2000, rgb2lab

import arcolor
from arcolor.arrays import Array
from arcolor.compositor.methods import METHODS
from arcolor.demo.simulation import CameraSettings
from arcolor.media.stills.formats import SUFFIXES, read_still
from arcolor.resources import ASSETS

CONTENDERS = METHODS | {"fit, local": arcolor.Fit(local=True)}
CENTRES = (170, 290), (400, 190), (560, 300)
SIMULATED = {
    "white balance": [CameraSettings(warmth=-0.4), CameraSettings(warmth=0.4)],
    "exposure": [CameraSettings(exposure=-1.5), CameraSettings(exposure=1.2)],
    "saturation": [CameraSettings(saturation=0.3), CameraSettings(saturation=1.6)],
    "contrast": [CameraSettings(contrast=0.7), CameraSettings(contrast=1.4)],
}

Pairs = list[tuple[Array, Array]]


def load(path: Path) -> Array:
    pixels = cv2.resize(read_still(path)[..., :3], SIZE, interpolation=cv2.INTER_AREA)
    return pixels if pixels.dtype == np.uint8 else np.asarray(np.rint(pixels / 257), np.uint8)


def shipped() -> list[Array]:
    return [load(path) for path in sorted((ASSETS / "photos").iterdir())]


def simulated_rows() -> Iterator[tuple[str, Pairs, str]]:
    photographs = shipped()
    changed = {
        name: [(each, s(each)) for each in photographs for s in settings] for name, settings in SIMULATED.items()
    }
    for name, pairs in changed.items():
        yield name.capitalize(), pairs, "rough"
    yield "White balance, hand over the model", changed["white balance"], "hand"
    yield "Half warm, half cool", [(each, half_and_half(each)) for each in photographs], "rough"
    yield "Neutral camera", [(each, each) for each in photographs], "rough"
    for name, pairs in changed.items():
        yield f"No model: {name}", pairs, "none"
    yield "No model: neutral camera", [(each, each) for each in photographs], "none"


def folder_rows(folder: Path) -> Iterator[tuple[str, Pairs, str]]:
    pairs = []
    for neutral in sorted(folder.glob("*/neutral.*")):
        others = sorted(
            path for path in neutral.parent.iterdir() if path != neutral and path.suffix.lower() in SUFFIXES
        )
        pairs += [(load(neutral), load(other)) for other in others]
    if not pairs:
        raise arcolor.ArcolorError(f"{folder} has no SCENE/neutral.* with another picture beside it.")
    unchanged = [(neutral, neutral) for neutral, _ in pairs]
    yield "Exact model", pairs, "exact"
    yield "Rough model", pairs, "rough"
    yield "Hand over the model", pairs, "hand"
    yield "Neutral camera", unchanged, "rough"
    yield "No model", pairs, "none"
    yield "No model: neutral camera", unchanged, "none"


def error(compositor: arcolor.Compositor, case: Case) -> float:
    found, wanted = (picture[case.inside][::7] for picture in (compositor.composite(**case.inputs), case.truth))
    return float(deltaE_ciede2000(rgb2lab(found), rgb2lab(wanted)).mean())


def print_table(rows: Iterator[tuple[str, Pairs, str]]) -> None:
    lines = ["| Mean (worst) | " + " | ".join(f"`{name}`" for name in CONTENDERS) + " |"]
    lines.append("| --- " * (len(CONTENDERS) + 1) + "|")
    with arcolor.Compositor(smoothing=0) as compositor:
        for label, pairs, model in rows:
            cases = [make_case(*pair, model, centre, seed) for pair in pairs for seed, centre in enumerate(CENTRES)]
            cells = []
            for method in CONTENDERS.values():
                compositor.method = method
                skipped = model == "none" and method.needs_real
                errors = [] if skipped else [error(compositor, case) for case in cases]
                cells.append(f"{np.mean(errors):.1f} ({max(errors):.1f})" if errors else "")
            lines.append(f"| {label} | {' | '.join(cells)} |")
    print(*lines, sep="\n")


def print_video_table(rows: Iterator[tuple[str, list[video.Shot]]]) -> None:
    print(
        "| Mean (worst frame) | `none` | `transfer` | `auto` | `auto`, with a reference |", "| --- " * 5 + "|", sep="\n"
    )
    with arcolor.Compositor() as compositor:
        for label, shots in rows:
            cells = []
            for player in video.PLAYERS:
                plays = (video.play(compositor, shot, *player) for shot in shots)
                errors = np.concatenate([deltaE_ciede2000(*map(rgb2lab, each)).mean(axis=(1, 2)) for each in plays])
                cells.append(f"{errors.mean():.1f} ({errors.max():.1f})")
            print(f"| {label} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "pairs",
        nargs="?",
        type=Path,
        help="a folder of scenes, each a folder with neutral.* and the same view under other camera settings "
        "(default: the shipped photographs under a simulated camera)",
    )
    parser.add_argument(
        "--video", nargs="*", type=Path, metavar="CLIP", help="score shots: simulated, and of any clips"
    )
    arguments = parser.parse_args()
    try:
        if arguments.video is None:
            print_table(folder_rows(arguments.pairs) if arguments.pairs else simulated_rows())
        else:
            print_video_table(itertools.chain(video.simulated_shots(shipped()), video.real_shots(arguments.video)))
    except arcolor.ArcolorError as failure:
        sys.exit(f"quality.py: error: {failure}")


if __name__ == "__main__":
    main()
