"""``aoi-dmpc fit-link``. All that it prints is YAML, with the findings as comments."""

import math
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from aoi_dmpc_ros.errors import FAILED, InputError
from aoi_dmpc_ros.network.forecast.fit import choose_states, fit_chain
from aoi_dmpc_ros.network.forecast.fit_quality import (
    burst_lengths,
    burst_rate,
    judge_forecasts,
    stationary,
)
from aoi_dmpc_ros.process import doing, setting_up
from aoi_dmpc_ros.readers.link_log import LinkLog, link_title, read_link_log, read_links
from aoi_dmpc_ros.readers.rows import Where
from aoi_dmpc_ros.report.data_files import log_lines
from aoi_dmpc_ros.scenario.link import MAX_FITTED_STATES
from aoi_dmpc_ros.scenario.yaml_text import format_yaml
from aoi_dmpc_ros.signals import Array, BoolArray

_BURST_EDGES = (1, 2, 3, 6, 11, 21, 51)
_AHEAD = (1, 5, 10)
_RISKS = (0.1, 0.01)
_FITTED_SHARE = 0.7
_FEWEST_TO_SPLIT = 100
_FEW_BURSTS = 100
"""With fewer, one burst in a hundred is likely not to have been seen."""


def _short(chance: float) -> float:
    """Round, but never to a certainty."""
    return float(f"{chance:.4g}") if chance < 0.5 else round(1.0 - float(f"{1 - chance:.4g}"), 12)


def _link_yaml(success: Array, transition: Array) -> str:
    rows = [[_short(chance) for chance in row] for row in transition.tolist()]
    for row in rows:
        largest = row.index(max(row))
        row[largest] = round(1.0 - (sum(row) - row[largest]), 12)
    link = {
        "success": [_short(chance) for chance in success.tolist()],
        "transition": rows,
        "observable": False,
    }
    return format_yaml({"network": {"link": link}})


def _range_name(low: int, high: int | None) -> str:
    if high is None:
        return f"{low} or more"
    return str(low) if high == low + 1 else f"{low} to {high - 1}"


def _bursts(delivered: BoolArray, success: Array, transition: Array) -> list[str]:
    lengths = burst_lengths(delivered)
    memoryless = fit_chain(delivered, 1)
    lines = [f"{'Bursts of losses':<18}{'measured':>10}{'model':>10}{'independent':>13}"]
    for low, high in zip(_BURST_EDGES, (*_BURST_EDGES[1:], None), strict=True):
        name = _range_name(low, high)
        measured = np.count_nonzero((lengths >= low) & (lengths < (high or math.inf)))
        model, independent = (
            len(delivered) * (burst_rate(*chain, low) - (burst_rate(*chain, high) if high else 0.0))
            for chain in ((success, transition), memoryless)
        )
        lines.append(f"  {name:<16}{measured:>10}{model:>10.1f}{independent:>13.1f}")
    shares = (delivered.mean(), stationary(transition) @ success)
    lines.append(f"  {'delivered':<16}{shares[0]:>10.1%}{shares[1]:>10.1%}{shares[0]:>13.1%}")
    if len(lengths) < _FEW_BURSTS:
        lines.append(f"With {len(lengths)} bursts, the log says little about rare long ones.")
    return lines


def _held_out(delivered: BoolArray, states: int | None) -> list[str]:
    if len(delivered) < _FEWEST_TO_SPLIT:
        return [f"To test forecasts on a held-out part takes {_FEWEST_TO_SPLIT} packets."]
    first = round(_FITTED_SHARE * len(delivered))
    seen = delivered[:first]
    chains = (fit_chain(seen, states or choose_states(seen)), fit_chain(seen, 1))
    lines = [
        f"Age forecasts for the last {len(delivered) - first:,} packets, "
        f"by a fit to the first {first:,}",
        f"{'':<23}{'model':^20}{'independent':^20}",
        f"  {'risk':<6}{'packets ahead':>14}" + f"{'exceeded':>10}{'mean':>8}  " * 2,
    ]
    missed = False
    for risk in _RISKS:
        results = [judge_forecasts(delivered, first, *chain, _AHEAD[-1], risk) for chain in chains]
        exceeded, _ = results[0]
        for ahead in _AHEAD:
            over = bool(exceeded[ahead - 1] > risk)
            missed |= over
            cells = [f"{share[ahead - 1]:>10.1%}{mean[ahead - 1]:>8.1f}" for share, mean in results]
            lines.append(f"  {risk:<6.0%}{ahead:>14}{cells[0]} {'!' if over else ' '}{cells[1]}")
    if missed:
        lines.append("! The model's forecasts were exceeded more often than the risk.")
    return lines


def _comment(*paragraphs: list[str]) -> None:
    for paragraph in paragraphs:
        for line in [*paragraph, ""]:
            print(f"# {line if line.isprintable() else ascii(line)}".rstrip())


def _print_fit(title: str, log: LinkLog, states: int | None) -> None:
    with setting_up():
        doing(f"fitting a chain to {len(log.delivered):,} packets")
        chain = fit_chain(log.delivered, states or choose_states(log.delivered))
        held_out = _held_out(log.delivered, states)
    step = f"{log.period:g} s" if log.period else "the time between packets"
    _comment([title, *log_lines(log)], _bursts(log.delivered, *chain), held_out)
    print(f"# The chain moves once per packet, so the scenario's step should be {step}.")
    print(_link_yaml(*chain), end="")


def _where(assignments: list[str]) -> dict[str, str]:
    where: dict[str, str] = {}
    for assignment in assignments:
        column, equals, value = (part.strip() for part in assignment.partition("="))
        if not column or not equals:
            raise InputError(
                f"--where {assignment}: must have the form COLUMN=VALUE, such as sender=2"
            )
        if column in where:
            raise InputError(f"--where {column}: is given twice; use --all to fit every link")
        where[column] = value
    return where


def _fit_all(path: Path, where: dict[str, str], arguments: Namespace) -> int:
    """Print a YAML document for each link, and return 1 if some could not be fitted."""
    chosen = Where(tuple(where.items()), "--where")
    status = 0
    with setting_up():
        links = read_links(path, arguments.period, arguments.column, chosen)
    for name, log in links.items():
        title = f"{arguments.log} {link_title(name)}".rstrip()
        if isinstance(log, LinkLog) and log.delivered.any():
            print("---")
            _print_fit(title, log, arguments.states)
        else:
            reason = log if isinstance(log, str) else "has no delivered packet"
            print(f"not fitted: {title!r}: {reason}", file=sys.stderr)
            status = FAILED
    return status


def main(arguments: Namespace) -> int:
    """Print ``network.link`` for a log, and how well it describes the log."""
    if arguments.states is not None and arguments.states > MAX_FITTED_STATES:
        raise InputError(f"--states: must be at most {MAX_FITTED_STATES}; got {arguments.states}")
    if arguments.period is not None and not 1e-6 <= arguments.period <= 3600.0:
        raise InputError(f"--period: must lie from 1e-6 to 3600 s; got {arguments.period:g}")
    path = Path(arguments.log).expanduser()
    where = _where(arguments.where)
    if arguments.all:
        return _fit_all(path, where, arguments)
    with setting_up():
        log = read_link_log(path, arguments.period, arguments.column, where, "--where")
    if not log.delivered.any():
        raise InputError(f"{arguments.log}: has no delivered packet, so there is nothing to fit")
    _print_fit(arguments.log, log, arguments.states)
    return 0
