"""The schedulers' mean age against the optimum, and how often forecasts are exceeded."""

import itertools

import numpy as np
from common import verdict
from radio_trials import BURSTY, exceedance, network_of, radio


def best_mean_age(links, success, transition, oldest=40):
    """Return the least mean age of any policy that sees ages and states, by relative value iteration."""
    success, transition = np.array(success), np.array(transition)
    shape = (oldest,) * links + (len(success),) * links
    grid, value = np.indices(shape, sparse=True), np.zeros(shape)
    cost, older = sum(grid[:links]) / links + 1, np.minimum(np.arange(oldest) + 1, oldest - 1)
    while True:
        expected = value
        for axis in range(links, 2 * links):
            expected = np.moveaxis(np.tensordot(transition, expected, (1, axis)), 0, axis)
        lost, choices = expected[np.ix_(*[older] * links)], []
        for link in range(links):
            reset = expected[np.ix_(*[[0] if other == link else older for other in range(links)])]
            choices.append(lost + success[grid[links + link]] * (reset - lost))
        change = cost + np.min(choices, axis=0) - value
        value += 0.7 * (change - change.flat[0])  # Damped, since the best schedules are periodic.
        if np.ptp(change) < 1e-4:
            return float(change.mean())


def mean_age(links, link, steps, **network):
    """Return the mean age under re-planning."""
    return radio(network_of(links, link, **{"committed": False, **network}), steps)[0][100:].mean()


def main():
    """Print the figures."""
    for links, success in itertools.product((2, 5, 10), (0.5, 0.9)):
        ratio = mean_age(links, {"success": [success]}, 8000) / ((links + 1) / (2 * success))
        verdict(
            f"{links} links, p = {success}",
            f"{ratio:.3f} of (M + 1) / 2p",
            "within 3 %",
            abs(ratio - 1) <= 0.03,
        )
    best = best_mean_age(3, **BURSTY)
    print(f"3 bursty links, horizon 6: the best policy's mean age is {best:.3f}")
    for scheduler in (
        "optimal",
        "greedy",
        "greedy_relaxed",
        "max_weight",
        "oldest_first",
        "round_robin",
    ):
        age = mean_age(3, BURSTY, 30_000, scheduler=scheduler, horizon=6)
        print(f"  {scheduler}: {age:.3f}, {age / best - 1:+.1%}", flush=True)
    for committed in (True, False):
        scenario = network_of(
            20, BURSTY, senders_per_slot=10, forecast_risk=0.02, committed=committed
        )
        rates, errors = exceedance(*radio(scenario, 10_000)[:2])
        print(
            f"risk 2 %, 200,000 link-steps, committed {committed}: exceeded {rates[0]:.2%} a step ahead, "
            f"at worst {rates.max():.2%} ± {errors[rates.argmax()]:.2%} ({rates.argmax() + 1} ahead)"
        )
