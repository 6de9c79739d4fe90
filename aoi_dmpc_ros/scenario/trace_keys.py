"""The ``leader.trace`` section."""

from typing import Literal

from pydantic import Field

from aoi_dmpc_ros.scenario.fields import (
    FilePath,
    Section,
)


class Trace(Section):
    """A file of times and speeds."""

    file: FilePath = Field(description="Path, relative to the scenario file.")
    speed_unit: Literal["m/s", "km/h", "mph"] | None = Field(
        None, description="Needed unless the file states it."
    )
