cimport cython
from libc.stdint cimport int64_t

from aoi_dmpc_ros.control.tube.check cimport Check
from aoi_dmpc_ros.control.tube.coordinates cimport Coordinates
from aoi_dmpc_ros.control.tube.deviations cimport Deviations
from aoi_dmpc_ros.control.tube.guesses cimport Guesser


cdef class Relaxation:
    cdef Check _check
    cdef Coordinates _coordinates
    cdef Deviations _deviations
    cdef Guesser _guesser
    cdef object _policy
    cdef tuple _arrays
    cdef Py_ssize_t _variables, _batch, _count
    cdef int64_t[::1] _constraints
    cdef double[::1] _unconstrained, _room, _nominal, _bounds
    cdef double[:, ::1] _feedback, _directions, _vertices, _rows
    cdef unsigned char[::1] _active

    @cython.locals(active=Py_ssize_t)
    cpdef recall(self, list guesses, Py_ssize_t trusted)

    cdef _mark_active(self, const double[:] multipliers)

    @cython.locals(rows=int64_t[::1], directions=cython.double[:, ::1], excess=cython.double[::1])
    cdef _add(self, Py_ssize_t violated, keep)

    cdef _append(self, Py_ssize_t count)

    cdef _allocate(self, Py_ssize_t capacity)
