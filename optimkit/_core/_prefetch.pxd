cdef extern from *:
    """
    #ifdef __GNUC__
    #define fetch_ahead(address) __builtin_prefetch(address)
    #else
    #define fetch_ahead(address)
    #endif
    """
    # Start loading an address into the cache. It need not be valid.
    void fetch_ahead(const void* address) nogil
