"""The kinds of data. Each is one module or package here, which holds its declaration as KIND."""

NAMES = (
    "ioffe_time",
    "moments",
    "structure_function",
    "lamet",
    "gpd",
    "amplitude",
)
