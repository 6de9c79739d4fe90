"""Which nodes a block of a parameter file is for."""

import pytest

from aoi_dmpc_ros.launching.parameters import Block


@pytest.mark.parametrize(
    ("pattern", "matches"),
    [
        ("/**", True),
        ("/a/b/n", True),
        ("/**/n", True),
        ("/*/b/*", True),
        ("/*/n", False),
        ("/n", False),
    ],
)
def test_wildcards_in_node_names(pattern, matches):
    assert Block("", pattern, {}).matches("/a/b", "n") == matches
