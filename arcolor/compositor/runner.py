"""Runs one compositor's frames: it owns the context, checks each frame's inputs, and keeps a plan that serves them."""

import threading
import weakref
from contextlib import AbstractContextManager
from typing import NamedTuple

from arcolor.compositor.frames.buffers import ROLES, Buffers, Checker, check_sizes
from arcolor.compositor.frames.render_offset import check_place, place
from arcolor.compositor.inputs import Image
from arcolor.compositor.methods.base import Given, Method
from arcolor.compositor.passes.statistics import Statistics
from arcolor.compositor.plan import Options, Output, Plan, Steps
from arcolor.compositor.reference import Reference, copy_reference
from arcolor.errors import ArcolorError, ContextError, check_optional, warn
from arcolor.gl import host
from arcolor.gl.context import HostContext, OwnContext, open_context
from arcolor.gl.device import Device
from arcolor.match import Match


class FrameArguments(NamedTuple):
    """As the caller gave them, and not yet checked."""

    images: tuple[object, ...]
    """In the order of `ROLES`."""
    at: object
    match: Match | None
    target: object = None


class Runner:
    def __init__(self, ctx: object, method: Method, options: Options, white: tuple[int, int] | None) -> None:
        self.options, self.white = options, white
        self.reference: Reference | None = None
        self.match: Match | None = None
        """The last frame's."""
        self.frame_number = 0
        """Advances the seed of the grain."""
        self.plan: Plan | None = None
        self._has_run = self._released = False
        self._thread, self.context = threading.current_thread(), open_context(ctx)
        with self.context.entered():
            self.device = Device(self.context)
        self._checker = Checker(self.device, accept_textures=isinstance(self.context, HostContext))
        self.steps = Steps(self.device, method, Given(white=white))
        if isinstance(self.context, OwnContext):
            # With a strong reference, a dropped compositor would keep its context until the collector ran.
            runner = weakref.proxy(self)
            self.context.renewed = lambda: runner._start_anew()

    def run(self, arguments: FrameArguments, output: Output) -> Plan:
        """The context must have been entered."""
        destination = None
        if not output.dtype:
            if isinstance(self.context, OwnContext):
                raise ContextError("Drawing needs your context: use Compositor(ctx) or Compositor.attach().")
            destination = host.resolve_target(self.device.gl, arguments.target)
        buffers = self._checked(arguments)
        if destination and destination[1][2:] != buffers.layouts["camera"].size:
            output = output._replace(scaled=True)
        match = check_optional("match", arguments.match, Match)
        options = self._options_for(match)
        if not (options.locked or match):
            self._warn_of_unused_input(has_model="real" in buffers.layouts)

        plan = self._plan_for(buffers, options, output)
        if destination:
            plan.target.name, plan.target.viewport = destination
        if match:
            plan.given.set(match)
        if options.artefacts:
            plan.seed.set((options.artefacts.seed + self.frame_number) % 2**32)
        if not options.smoothing:
            self.steps.reset()
        plan.run(buffers)
        self.frame_number, self._has_run = self.frame_number + 1, True
        if match:
            self.match = match
        elif not options.locked:
            self.match = self.steps.matcher._last_match if self.steps.matcher else None
        return plan

    def statistics(self) -> Statistics:
        with self.entered():
            if not (self.plan and self._has_run):
                raise ArcolorError("There are no statistics yet. Call composite or draw first.")
            return self.plan.statistics()

    def use_method(self, method: Method) -> None:
        """Earlier frames are forgotten."""
        self.steps.reset()
        self.steps = Steps(self.device, method, Given(self.reference and self.reference.sample, self.white))

    def refer_to(self, image: Image | None, white: tuple[int, int] | None) -> None:
        with self.entered():
            reference = None if image is None else copy_reference(self.device, self._checker, image, white)
        self.reference, self.white, self.plan = reference, white, None
        self.use_method(self.steps.method)

    def reset(self) -> None:
        self._check_usable()
        self.steps.reset()
        self._checker.settled.clear()
        self.steps.colour_map, self.frame_number, self._has_run, self.match = None, 0, False, None

    def release(self) -> None:
        if self._released:
            return
        self._check_usable()
        self.steps.reset()
        if isinstance(self.context, HostContext):  # A context of our own takes all with it.
            with self.context.entered():
                self.device.release()
        self.context.release()
        self._released, self.plan = True, None

    def entered(self) -> AbstractContextManager[None]:
        self._check_usable()
        return self.context.entered()

    @property
    def _is_locked(self) -> bool:
        """A lock takes hold once there is a map to keep."""
        return self.options.locked and self.steps.colour_map is not None

    def _checked(self, arguments: FrameArguments) -> Buffers:
        images = dict(zip(ROLES, arguments.images, strict=True))
        buffers = self._checker.frame(images, radiance=self.options.tone_map is not None)
        if arguments.at is not None:
            place(self.device, buffers, check_place(arguments.at))
        check_sizes(buffers)
        return buffers

    def _options_for(self, match: Match | None) -> Options:
        options = self.options._replace(locked=self._is_locked)
        if match:
            return options._replace(given="global" if match._field is None else "local")
        return options

    def _plan_for(self, buffers: Buffers, options: Options, output: Output) -> Plan:
        if not (self.plan and self.plan.serves(self.steps, buffers, options, output)):
            # A new plan takes over the old one's textures, so the old one is lost even if the new one fails.
            self.plan, self._has_run = None, False
            self.plan = Plan(self.device, self.steps, buffers, options, output)
        return self.plan

    def _warn_of_unused_input(self, *, has_model: bool) -> None:
        method = self.steps.method
        if self.reference and not method.follows:
            warn("This method ignores the reference. auto and fit follow the camera from it.")
        if self.white and not method.follows:
            warn("This method ignores white. auto and fit match the render to it.")
        if method.needs_real and not (has_model or self.reference or self.white or self.match):
            warn("The fit method has nothing to fit without real or a reference. Try auto.")

    def _start_anew(self) -> None:
        """Another library has ended our context, and there is a new one."""
        lost_lock = self._is_locked
        self.device.start(self.context)
        self.steps.start(self.device)
        self.plan = None
        if lost_lock:
            raise ContextError("Another library ended OpenGL's display, and the locked match with it. Lock it again.")

    def _check_usable(self) -> None:
        if self._released:
            raise ContextError("This compositor has been released. Make a new one.")
        if threading.current_thread() is not self._thread:
            raise ContextError(f"This compositor belongs to the thread that made it, {self._thread.name}.")
