"""The one cache of programs."""

from collections.abc import Hashable

import moderngl

from arcolor.errors import ContextError
from arcolor.gl.program import Program
from arcolor.gl.source import Defines


class Programs:
    """Each is compiled when it is first asked for."""

    def __init__(self, mgl: moderngl.Context) -> None:
        self._mgl = mgl
        self._programs: dict[Hashable, Program] = {}

    def get(self, vertex_shader: str, fragment_shader: str | None, defines: Defines) -> Program:
        key = vertex_shader, fragment_shader, *sorted(defines.items())
        if key not in self._programs:
            try:
                self._programs[key] = Program(self._mgl, vertex_shader, fragment_shader, defines)
            except moderngl.Error as failure:
                shader = fragment_shader or vertex_shader
                raise ContextError(f"This driver cannot build {shader}. Run arcolor doctor. {failure}") from failure
        return self._programs[key]

    def pair(self, name: str, *switches: str) -> moderngl.Program:
        """Of the two files with that name, for drawing through moderngl. The switches are defined in both."""
        return self.get(f"{name}.vert", f"{name}.frag", dict.fromkeys(switches, 1)).linked

    def release(self) -> None:
        for program in self._programs.values():
            program.linked.release()
