"""The version, apart from the package's own module, which would bring in the Python API."""

__version__ = "0.3.0"
