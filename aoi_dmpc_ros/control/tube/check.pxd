cimport cython
from libc.stdint cimport int64_t

from aoi_dmpc_ros.control.tube.deviations cimport Deviations


@cython.final
cdef class Check:
    cdef readonly object response, worst
    cdef object _own_matrix
    cdef Deviations _deviations
    cdef double _tolerance
    cdef double[::1] _bounds, _worst
    cdef double[:, ::1] _own, _effects, _response

    @cython.locals(planned=double)
    cpdef Py_ssize_t violations(self, double[::1] nominal, feedback) except -1

    cdef bint _is_violated(self, Py_ssize_t r) except -1

    cpdef write_cuts(self, int64_t[::1] rows, double[:, ::1] directions, double[::1] excess)
