"""One module for each log format, named after it. They are found by listing this folder."""

from pkgutil import iter_modules

NAMES = tuple(module.name.replace("_", "-") for module in iter_modules(__path__))
