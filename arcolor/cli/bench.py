"""arcolor bench"""

import dataclasses
import json
from argparse import Namespace

from arcolor.cli import options
from arcolor.jobs import benchmark


def run(arguments: Namespace) -> None:
    compared = benchmark.BenchmarkOptions(
        options.methods(arguments), arguments.strength, options.tone_map(arguments), options.artefacts(arguments)
    )
    report = benchmark.run(arguments.size, arguments.frames, compared)
    if arguments.json:
        print(json.dumps(dataclasses.asdict(report), indent=2))
        return
    speeds = f"{report.still_fps:.0f} fps with a still camera and {report.moving_fps:.0f} with a moving one"
    print(f"The default method runs at {speeds}, at {report.size[0]}x{report.size[1]} on {report.renderer}.\n")
    print(f"arcolor {report.version} on {report.system}; {report.cpu}; {report.kernels} kernels")
    print(f"OpenGL {report.opengl}, with passes in the {report.tuning} tuning. {report.frames} frames each.\n")
    print(f"{'':23}{'end to end':>36}{'textures only':>36}")
    print(f"{'mode':14}{'method':9}" + f"{'fps':>9}{'median ms':>11}{'p99 ms':>9}{'cost':>7}" * 2)
    for result in report.results:
        figures = "".join(
            f"{timing.fps:9.0f}{timing.median_ms:11.2f}{timing.p99_ms:9.2f}{timing.matching_cost:7.0%}"
            for timing in (result.end_to_end, result.textures_only)
        )
        print(f"{result.mode:14}{result.method:9}{figures}")
    print("\ncost: the frame rate that matching loses against plain compositing (none).")
    print("Reinhard et al. 2004 report 28%, at 22 against 30 fps.")
    demos = {"still camera": report.still_demo, "moving camera": report.demo, "moving, fox": report.animated_demo}
    print(f"\n{'The demo, one stage at a time':32}" + "".join(f"{name:>15}" for name in demos))
    print(f"{'  fps':32}" + "".join(f"{each.fps:15.1f}" for each in demos.values()))
    for stage in report.demo.stages_ms:
        print(f"{f'  {stage}, ms':32}" + "".join(f"{each.stages_ms[stage]:15.2f}" for each in demos.values()))
    print(f"Moving the light or the object adds {report.demo.relighting_ms:.1f} ms.")
