cimport cython
from libc.stdint cimport int64_t

cdef int64_t _SLOTS


cdef class Remembered:
    cdef readonly Py_ssize_t count
    cdef int64_t[::1] rows, columns
    cdef double[:, ::1] directions


cdef class Guesser:
    cdef int64_t[::1] _last_inputs, _first_inputs, _places
    cdef double[:, ::1] _effects

    @cython.locals(part=Remembered, seen=cython.uchar[::1], count=Py_ssize_t, r=int64_t, slot=int64_t)
    cdef list recall(self, list parts, int64_t[::1] rows, double[:, ::1] directions)

    @cython.locals(effect=double)
    cdef Py_ssize_t adjoin(
        self,
        int64_t[::1] rows,
        double[:, ::1] directions,
        Py_ssize_t violated,
        double[::1] excess,
        double[::1] radius,
    ) except -1


@cython.locals(firsts=int64_t[::1])
cdef _first_true(unsigned char[:, ::1] mask)
