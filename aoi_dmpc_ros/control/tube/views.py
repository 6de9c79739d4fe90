"""Access to single entries of arrays, for the modules that loop over them.

A step's arrays are so small that compiled loops beat calls to NumPy. Each such module has a
``.pxd`` file that gives Cython its types.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from aoi_dmpc_ros.compiled import is_compiled

View = Any
"""An array's entries, to be indexed by integers that are not negative, or sliced by rows."""
view: Callable[[Any], View] = np.asarray if is_compiled() else memoryview
"""Both work in either form. Plain Python indexes a ``memoryview`` faster, and Cython makes its own."""
