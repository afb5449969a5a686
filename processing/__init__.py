"""The science: bytes or arrays in, typed values out. `pipeline` is the place to start reading."""
