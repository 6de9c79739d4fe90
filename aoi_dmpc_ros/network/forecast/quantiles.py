"""Forecasts for packets whose delays vary, and at a risk that differs by link and lead."""

import numpy as np

from aoi_dmpc_ros.network.forecast.ages import Outlook
from aoi_dmpc_ros.signals import Array, BoolArray, IntArray


def arrived_share(slots: int, jitter: int) -> float:
    """Return ``G``: the chance that a packet that gets through is there ``slots`` slots later."""
    return min(slots / (jitter + 1), 1.0)


def age_quantiles(outlook: Outlook, sends: BoolArray, risks: Array, jitter: int) -> IntArray:
    """Return, after each slot, the smallest ``a`` with ``P(age > a) <= risk``; shape (N, links).

    ``risks`` broadcasts to that shape. At the start of slot ``k``, for ``n <= k``,

        P(age > n) = sigma[k - n] F[k - n] ... F[k - 1] 1,   F[j] = diag(1 - v_j q_j G(k - j)) T.

    Packets that are under way now count as lost, which can only raise the result. With no
    ``jitter`` and one risk, this is :func:`~aoi_dmpc_ros.network.forecast.ages.forecast_ages`.
    """
    slots, risks = len(sends), np.broadcast_to(risks * (1.0 + 1e-12), sends.shape).T
    # From here on the link is the first axis, so that one product serves all slots.
    success = (sends[:, :, None] * outlook.success).transpose(1, 0, 2)
    sigma, backward = outlook.distribution.transpose(1, 0, 2), outlook.transition.transpose(0, 2, 1)
    ages, silent = np.ones(risks.shape, np.int64), np.ones(success.shape)
    for n in range(1, slots + 1):
        left = slots - n + 1
        silent = (1.0 - success[:, :left] * arrived_share(n, jitter)) * (
            silent[:, -left:] @ backward
        )
        likely = np.einsum("lks,lks->lk", sigma[:, :left], silent) > risks[:, n - 1 :]
        if not likely.any():
            break
        ages[:, n - 1 :] += likely
        ages[:, n - 1] += likely[:, 0] * (outlook.ages - 1)
    return ages.T
