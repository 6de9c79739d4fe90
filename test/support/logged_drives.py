"""Logs of a vehicle, by small-step integration that shares nothing with the package."""

import numpy as np

TICK = 0.002
STEPS = [(4, 0), (3, 1.5), (2, 0), (2, -3), (4, 2), (1.5, -8), (2, 0), (4, 2), (2.5, 0)]
"""Seconds and command. One round takes 25 s and changes the speed little."""


def in_steps(steps=STEPS, rounds=4):
    """Return a command every 0.1 s."""
    return np.tile(np.concatenate([[u] * round(10 * span) for span, u in steps]), rounds) * 1.0


def drive(
    commands, *, lag=0.4, dead_time=0.23, brakes=6.0, speed=20.0, drag=0.0, second_lag=0.0,
    efficiency=1.0, push=lambda time: 0.0,
):  # fmt: skip
    """Return the true speed at every tick."""
    ticks = np.repeat(commands, round(0.1 / TICK))
    acting = np.append(np.zeros(round(dead_time / TICK)), ticks)[: len(ticks)]
    first = accel = 0.0
    speeds = []
    for tick, command in enumerate(np.maximum(acting, -brakes).tolist()):
        speeds.append(speed)
        wish = command * efficiency if command < 0.0 else command
        first += (wish - first) * TICK / (lag + TICK / 2) if lag else wish - first
        before = accel
        accel += (first - accel) * TICK / (second_lag + TICK / 2) if second_lag else first - accel
        mean = (before + accel) / 2 if lag else accel
        speed = max(speed + TICK * (mean - drag * speed**2 + push(tick * TICK)), 0.0)
    return np.array(speeds)


def rows_of(commands, speeds, *, every=0.1, noise=0.0, jitter=False, seed=0):
    """Return rows of time, command and speed. With ``jitter`` each row has only one of the two."""
    luck = np.random.default_rng(seed)
    stride = round(every / TICK)
    ticks = np.arange(0, len(speeds) - stride, stride)
    if jitter:
        ticks = (ticks + luck.integers(stride, size=len(ticks)))[luck.random(len(ticks)) > 0.1]
    read = (speeds[ticks] + luck.uniform(-noise, noise, len(ticks))).round(6)
    times = (ticks * TICK).round(3)
    if not jitter:
        return list(zip(times, commands[ticks // round(0.1 / TICK)], read, strict=True))
    rows = [(round(0.1 * k, 3), command, "") for k, command in enumerate(commands)]
    rows += [(time, "", one) for time, one in zip(times, read, strict=True)]
    return sorted(rows, key=lambda row: row[0])


def write(path, rows, headings="time [s],command [m/s^2],speed [m/s]"):
    path.write_text("\n".join([headings, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path
