"""A stand-in for JaLC: the deposit protocol, the queue, the read API, DOI resolution, and faults on demand."""
