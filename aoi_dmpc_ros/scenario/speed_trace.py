"""The ``leader.trace`` section."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, model_validator

from aoi_dmpc_ros.readers.speed_trace import Hints, SpeedTable, read_speed_trace
from aoi_dmpc_ros.scenario.fields import FilePath, KeyProblem, Section
from aoi_dmpc_ros.signals import Array


def _text_or_number(value: Any) -> str:
    return "<text>" if isinstance(value, str) else "<number>"


_Text = Annotated[str, Tag("<text>")]
Column = Annotated[
    _Text | Annotated[int, Field(ge=1), Tag("<number>")], Discriminator(_text_or_number)
]
Cell = Annotated[_Text | Annotated[float, Tag("<number>")], Discriminator(_text_or_number)]


class SpeedTraceFile(Section):
    """A [table of times and speeds](../guides/data.md). Give only what the file does not say."""

    file: FilePath = Field(description="Path, relative to the scenario file.")
    speed_unit: Literal["m/s", "km/h", "mph", "ft/s", "kn"] | None = Field(
        None, description="Needed unless the file states it."
    )
    time_unit: Literal["d", "h", "min", "s", "ms", "us", "ns"] | None = Field(
        None, description="Of times that are bare numbers, if they are not seconds."
    )
    time_column: Column | None = Field(None, description="Its heading, or its number from 1.")
    speed_column: Column | None = Field(None, description="Its heading, or its number from 1.")
    where: dict[str, Cell] | None = Field(
        None, description="Keep the rows with these values, such as `{class: class 3b}`."
    )
    period: float | None = Field(
        None, ge=1e-4, le=3600.0, description="Time between speeds if the file has no times, s."
    )
    sheet: str | None = Field(
        None,
        description="Which sheet of a workbook, or variable of a MATLAB file, if it has several tables.",
    )

    @model_validator(mode="after")
    def _one_clock(self) -> "SpeedTraceFile":
        for key in ("time_column", "time_unit"):
            if self.period is not None and getattr(self, key) is not None:
                raise KeyProblem(key, "conflicts with leader.trace.period; keep one")
        return self


def read_speed_table(trace: SpeedTraceFile) -> SpeedTable:
    """Return the speed trace that the section names, and how its file was read."""
    keys = trace.model_dump()
    keys["where"] = tuple((trace.where or {}).items())
    return read_speed_trace(Hints(**keys, prefix="leader.trace."))


def read_speeds(trace: SpeedTraceFile) -> tuple[Array, Array]:
    """Return times from 0 in s, and speeds in m/s."""
    table = read_speed_table(trace)
    return table.times, table.speeds
