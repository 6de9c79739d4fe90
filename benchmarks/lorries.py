"""Lorries that are not the model, under safe_mpc and under the baselines at its gap."""

from common import table
from road_gaps import STANDSTILL_GAP, each_seed

SPEED = 22.0
CRUISES, STOPS = range(3), range(40)
STOP = {"duration": 12.0, "settle": 0.0, "leader.events": [{"at": 5.0, "accel": -6.0}]}
SILENCE = {"network.outages": [{"start": 5.0, "end": 12.0}]}
COMFORT = "settled_mean_gap", "settled_rms_accel", "settled_rms_jerk"


def _row(label, keys):
    gap, accel, jerk = (one.mean() for one in each_seed("lorries", keys, CRUISES, *COMFORT))
    cells = [label, f"{gap:.1f} m", f"{accel:.2f} m/s²", f"{jerk:.2f} m/s³"]
    for radio in ({}, SILENCE):
        stop = keys | STOP | radio | {"vehicles.gap": float(gap)}
        collided, least, alarms = each_seed(
            "lorries", stop, STOPS, "collided", "min_gap", "outside_bounds"
        )
        cells.append(f"{collided.sum()} ({least.min():.2f} m)")
        print(f"{label}: {(alarms > 0).sum()} runs with an alarm")
    return gap, cells


def main():
    """Print the cruise and the collisions of each controller."""
    gap, ours = _row("`safe_mpc`", {})
    fallback = {"radio_timeout": 0.1}
    time_gap = float(gap - STANDSTILL_GAP) / SPEED
    baselines = {
        "`acc` at our gap": {"kind": "acc", "time_gap": time_gap},
        "`path` at our gap, with a timeout": {"kind": "path", "spacing": float(gap)} | fallback,
        "`ploeg` at our gap, with a timeout": {"kind": "ploeg", "time_gap": time_gap} | fallback,
        "`path` at 15 m, with a timeout": {"kind": "path", "spacing": 15.0} | fallback,
    }
    start = {"vehicles.gap": float(gap)}
    rows = [_row(label, start | {"controller": keys})[1] for label, keys in baselines.items()]
    header = "Controller", "Cruising gap", "RMS acceleration", "RMS jerk"
    table("lorries.stop", (*header, "On bursty links", "In silence"), [ours, *rows])
