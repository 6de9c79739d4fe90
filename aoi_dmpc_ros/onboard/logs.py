"""A vehicle's driving log and radio log, as ``fit-vehicle`` and ``fit-link`` read them."""

import time
from pathlib import Path
from tempfile import mkdtemp

from aoi_dmpc_ros.errors import InputError


class Logs:
    """Rows wait in memory for :meth:`flush`, so that a slow disk does not come between fix and command."""

    def __init__(self, folder: Path, vehicle: str) -> None:
        """Make a new folder within ``folder``, so that a restart overwrites nothing."""
        name = (
            f"{vehicle.strip('/').replace('/', '-') or 'vehicle'}-{time.strftime('%Y%m%d-%H%M%S')}-"
        )
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self.folder = Path(mkdtemp(prefix=name, dir=folder))
            self.folder.chmod(folder.stat().st_mode)
        except OSError as error:
            raise InputError(f"log_folder: {folder} cannot be written: {error.strerror}") from None
        self._driving = ["time (s),command (m/s^2),speed (m/s)\n"]
        self._radio = ["time (s),received\n"]
        self._sent_at = 0.0

    def command(self, moment: float, accel: float) -> None:
        """Note a command that has gone to the base."""
        self._driving.append(f"{moment:.4f},{accel:.4f},\n")

    def speed(self, moment: float, speed: float) -> None:
        """Note the odometry's speed."""
        self._driving.append(f"{moment:.4f},,{speed:.4f}\n")

    def packet(self, lost: int, period: float) -> None:
        """Note a packet's arrival after so many losses. Times count the sender's steps."""
        for received in [0] * lost + [1]:
            self._radio.append(f"{self._sent_at:.4f},{received}\n")
            self._sent_at += period

    def flush(self) -> None:
        """Append the rows so far. If that fails they are dropped, and the error is raised."""
        pending = {"driving.csv": self._driving, "radio.csv": self._radio}
        self._driving, self._radio = [], []
        for name, rows in pending.items():
            with (self.folder / name).open("a", encoding="utf-8") as file:
                file.writelines(rows)
