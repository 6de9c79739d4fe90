cimport cython


cdef class Deviations:
    cdef object _middle, _radius
    cdef double[::1] middle, radius
    cdef list _general

    @cython.locals(above=double, below=double, radius=double)
    cdef _write_ranges(self, double[:, :] room, Py_ssize_t width, Py_ssize_t start)

    @cython.locals(sign=int)
    cdef write_worst(self, double[:, :] directions, double[:, ::1] vertices)

    @cython.locals(value=double)
    cdef write_support(self, double[:, :] directions, double[::1] values)
