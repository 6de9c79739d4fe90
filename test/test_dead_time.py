"""What acts under an uncertain dead time, against sampling of that dead time."""

import numpy as np
import pytest

from aoi_dmpc_ros.dead_time import acting, speed_to_come, steps_queued

PERIOD = 0.1


def case(seed):
    rng = np.random.default_rng(seed)
    least = float(rng.choice([0.0, 0.2, rng.uniform(0.0, 0.4)]))
    most = least + float(rng.choice([0.1, rng.uniform(0.0, 0.3), 0.0 if least else 0.05]))
    return rng, least, most, rng.uniform(-9.0, 3.0, steps_queued(most, PERIOD))


@pytest.mark.parametrize("seed", range(20))
def test_the_bounds_are_the_extremes_over_all_dead_times(seed):
    rng, least, most, queued = case(seed)
    commands = np.append(queued, rng.uniform(-9.0, 3.0, 4))
    times = PERIOD * (np.arange(len(commands)) - len(queued))
    issued = list(zip(times.tolist(), commands.tolist(), strict=True))
    for time in rng.uniform(0.0, 1.2, 30):
        taken_at = time - np.linspace(least, most, 50)
        possible = commands[np.searchsorted(times, taken_at, side="right") - 1]
        for highest, extreme in ((True, possible.max()), (False, possible.min())):
            bound = acting(issued, 0.0, least, most, highest=highest)
            assert [command for start, command in bound if start <= time][-1] == extreme


@pytest.mark.parametrize("seed", range(20))
def test_the_speed_to_come_is_the_most_over_all_dead_times(seed):
    _, least, most, queued = case(seed)
    ago = PERIOD * np.arange(len(queued) + 1)
    gains = np.interp(
        np.linspace(least, most, 3001), ago, np.append(0.0, np.cumsum(queued[::-1]) * PERIOD)
    )
    found = speed_to_come(queued.tolist(), PERIOD, least, most)
    assert found == pytest.approx(gains.max(), abs=1e-3)
