"""The radios that are simulated station by station: ``network.ns3`` and ``network.sidelink``."""

from typing import Literal

from pydantic import Field, model_validator

from aoi_dmpc_ros.scenario.fields import (
    KeyProblem,
    Section,
)

SIDELINK_STEPS = (0.02, 0.05, 0.1)
"""In s. The reservation intervals up to 0.1 s that both standards allow."""


class Background(Section):
    """Other stations on the channel."""

    per_km: float = Field(0.0, ge=0.0, le=1000.0, description="Stations per km, over all lanes.")
    beacons_hz: float = Field(10.0, ge=0.01, le=100.0, description="Packets a second from each.")


class Ns3(Section):
    """IEEE 802.11p. All stations send alike."""

    power_dbm: float = Field(23.0, ge=-30.0, le=45.0, description="Transmit power, dBm.")
    bytes: int = Field(300, ge=8, le=2000, description="Size of a packet, without its headers.")
    rate_mbps: float = Field(6.0, description="Mbit/s: 3, 4.5, 6, 9, 12, 18, 24 or 27.")
    background: Background = Field(Background(), description="Traffic that shares the channel.")

    @model_validator(mode="after")
    def _known_rate(self) -> "Ns3":
        if self.rate_mbps not in (3, 4.5, 6, 9, 12, 18, 24, 27):
            raise KeyProblem("rate_mbps", "must be 3, 4.5, 6, 9, 12, 18, 24 or 27")
        return self


class SidelinkBackground(Section):
    """Other stations on the sidelink. Each sends once a step, and picks its own resources."""

    per_km: float = Field(0.0, ge=0.0, le=1000.0, description="Stations per km, over all lanes.")
    bytes: int = Field(300, ge=1, le=760, description="Size of their packets, with all headers.")


class Sidelink(Section):
    """LTE-V2X or NR-V2X. The reservation interval is `step`, which must be 0.02, 0.05 or 0.1 s."""

    standard: Literal["lte", "nr"] = Field("nr", description="LTE in 10 MHz, or NR in 20 MHz.")
    resources: Literal["own", "granted"] = Field(
        "own",
        description="Each vehicle picks its `own` by sensing, or they are "
        "[`granted`](../guides/sidelink.md#granted-resources) by the network controller.",
    )
    keep: float = Field(
        0.0, ge=0.0, le=0.8, description="Chance of keeping a picked resource when its time is up."
    )
    power_dbm: float = Field(23.0, ge=-30.0, le=45.0, description="Transmit power of all, dBm.")
    leakage: bool = Field(True, description="Whether a packet leaks into the other subchannels.")
    background: SidelinkBackground = Field(
        SidelinkBackground(), description="Traffic that shares the channel."
    )
