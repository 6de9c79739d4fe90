"""Each vehicle on a host and a clock of its own, over a network that loses a fifth of its packets."""

import pytest
from hosts import NoHosts
from onboard_hosts import hosts_on_board
from onboard_trials import MIN_GAP

pytestmark = [pytest.mark.nodes, pytest.mark.deadlines, pytest.mark.slow]


@pytest.fixture
def lab(tmp_path):
    try:
        with hosts_on_board(tmp_path, percent_lost=20) as hosts:
            yield hosts
    except NoHosts as reason:
        pytest.skip(str(reason))


def test_they_drive_and_keep_clear_when_the_network_is_cut_as_the_leader_stops_dead(lab):
    lab.until_all_drive()
    assert lab.least_gap_after(lab.cut_and_press_the_button) >= MIN_GAP
