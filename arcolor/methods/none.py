"""Plain compositing."""

from dataclasses import dataclass

from arcolor.methods.base import Method
from arcolor.stages.survey import Survey


@dataclass(frozen=True)
class NoMatch(Method):
    def _pose(self, survey: Survey) -> None:
        return None
