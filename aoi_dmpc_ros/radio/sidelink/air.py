"""The packets that are on the air in one interval, and what a listener makes of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aoi_dmpc_ros.radio.sidelink.grid import Grid, milliwatts
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray

SENSITIVITY = milliwatts(-90.5)
"""A weaker packet is not noticed."""
_CONTROL_SINR = 0.3
"""A packet's control message, which is coded more robustly than its data, is read from this ratio
of signal to interference and noise on: -5 dB."""


@dataclass(frozen=True)
class Air:
    """The arrays have an entry per station.

    The methods take ``power``, shape (stations, listeners): what arrives of each station's packet.
    """

    grid: Grid
    subframes: IntArray
    subchannels: IntArray
    """The lowest that the packet fills."""
    widths: IntArray
    """How many it fills; 0 if the station does not send."""
    reserves: BoolArray
    """Whether the packet says that the next one will come in the same resource."""

    @cached_property
    def filled(self) -> BoolArray:
        """The subchannels of each packet, shape (stations, subchannels)."""
        above = np.arange(self.grid.subchannels) - self.subchannels[:, None]
        return (above >= 0) & (above < self.widths[:, None])

    @cached_property
    def _shares(self) -> Array:
        return self.filled / np.maximum(self.widths, 1)[:, None]

    @cached_property
    def _spectra(self) -> Array:
        """The share of each packet's power in each subchannel, with what leaks."""
        return self._shares @ self.grid.leakage

    def _on_grid(self, power: Array, spectra: Array) -> Array:
        """Sum the packets' powers by resource, shape (listeners, subframes, subchannels)."""
        shape = power.shape[1], self.grid.subframes, self.grid.subchannels
        cells = self.subframes[:, None] * shape[2] + np.arange(shape[2])
        places = np.arange(shape[0])[:, None, None] * shape[1] * shape[2] + cells
        weights = power.T[:, :, None] * spectra
        sums = np.bincount(places.ravel(), weights.ravel(), shape[0] * shape[1] * shape[2])
        return sums.reshape(shape).astype(float, copy=False)

    def _is_deaf(self, senders: IntArray, listeners: IntArray) -> BoolArray:
        """Return whether a listener itself sends in a sender's subframe, shape (senders, listeners)."""
        at_once = self.subframes[senders, None] == self.subframes[listeners]
        return at_once & (self.widths[listeners] > 0)

    def energy(self, power: Array) -> Array:
        """Return the power in each resource, shape (listeners, subframes, subchannels)."""
        return self._on_grid(power, self._spectra) + self.grid.noise

    def reserved(self, power: Array, listeners: IntArray) -> Array:
        """Return, like :meth:`energy`, the power of the packets that are heard to reserve a resource."""
        energy = self.energy(power)[:, self.subframes]
        in_band = np.einsum("lsc,sc->sl", energy, self.filled.astype(float))
        is_read = (power >= SENSITIVITY) & (power >= _CONTROL_SINR * (in_band - power))
        is_read &= ~self._is_deaf(np.arange(len(power)), listeners)
        return self._on_grid(np.where(is_read & self.reserves[:, None], power, 0.0), self._shares)

    def chances(self, power: Array, senders: IntArray, listeners: IntArray) -> Array:
        """Return the chance that a listener decodes a sender's packet, shape (senders, listeners)."""
        overlap = self.filled[senders] @ self._spectra.T
        overlap[self.subframes[senders, None] != self.subframes] = 0.0
        overlap[np.arange(len(senders)), senders] = 0.0
        signal = power[senders]
        noise = self.grid.noise * np.maximum(self.widths[senders, None], 1)
        chances = 1.0 - self.grid.chance_of_loss(signal / (overlap @ power + noise))
        is_noticed = (signal >= SENSITIVITY) & (self.widths[senders, None] > 0)
        return np.where(is_noticed & ~self._is_deaf(senders, listeners), chances, 0.0)
