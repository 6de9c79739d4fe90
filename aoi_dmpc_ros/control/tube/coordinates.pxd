cimport cython
from libc.stdint cimport int64_t


cdef class Coordinates:
    cdef readonly double feedback_weight
    cdef double _scale
    cdef double[:, ::1] _own, _whitened, _whitener, _effects
    cdef Py_ssize_t[:] _inputs, _sources

    @cython.locals(shift=double)
    cdef write_policy(
        self,
        const double[:] x,
        double[::1] unconstrained,
        double[::1] nominal,
        double[:, ::1] feedback,
    )

    @cython.locals(push=double)
    cdef write_inequalities(
        self,
        int64_t[::1] constraints,
        double[:, ::1] vertices,
        double[::1] room,
        double[:, ::1] rows,
        double[::1] bounds,
    )
