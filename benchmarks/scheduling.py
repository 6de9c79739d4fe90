"""The schedulers' mean age against the optimum, and how often forecasts are exceeded."""

import numpy as np
from common import table
from radio_trials import BURSTY, exceedance, network_of, radio

SCHEDULERS = ("optimal", "max_weight", "greedy", "greedy_relaxed", "oldest_first", "round_robin")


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
    rows = []
    for success in (0.5, 0.9):
        ratios = [
            mean_age(links, {"success": [success]}, 8000) / ((links + 1) / (2 * success))
            for links in (2, 5, 10)
        ]
        rows.append((success, *(f"{100 * (ratio - 1):+.1f} %" for ratio in ratios)))
    table("scheduling.equal", ("`p`", "`M` = 2", "5", "10"), rows)

    best = best_mean_age(3, **BURSTY)
    ages = [mean_age(3, BURSTY, 30_000, scheduler=name, horizon=6) for name in SCHEDULERS]
    table(
        "scheduling.bursty",
        ("The best mean age", *(f"`{name}`" for name in SCHEDULERS)),
        [(f"{best:.3f}", *(f"{100 * (age / best - 1):+.1f} %" for age in ages))],
    )

    rows = []
    for label, committed in (("Committed", True), ("Re-planned", False)):
        scenario = network_of(
            20, BURSTY, senders_per_slot=10, forecast_risk=0.02, committed=committed
        )
        rates, errors = 100 * np.array(exceedance(*radio(scenario, 10_000)[:2]))
        rows.append((label, f"{rates.max():.2f} ± {errors[rates.argmax()]:.2f} %"))
    table("scheduling.exceeded", ("Schedule", "Exceeded at the worst lead"), rows)
