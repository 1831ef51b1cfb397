"""The prefixes that container runtimes put before each line of a program's log."""

import json
import re
from collections.abc import Callable
from functools import partial

_STAMP = r"\d{4}-\d\d-\d\dT[\d:]{8}"
_COLOUR = r"(?:\x1b\[[\d;]*m)?"
_PREFIX = re.compile(
    rf"(?m)^(?:{_COLOUR}[\w.-]++ ++\| ?{_COLOUR} ?(?=[^\n]{{30}})(?![^\n]* \| )"  # Docker Compose.
    r"|\[pod/\S++ )?"  # kubectl logs --prefix.
    rf"(?:{_STAMP}\S++ std(?:out|err) [FP] "  # containerd and CRI-O.
    rf"|{_STAMP}\.\d{{9}}(?:Z|[-+][\d:]{{5}}) )?"  # --timestamps.
)
_DOCKER_JSON = re.compile(r'(?m)^\{"log":("(?:[^"\\\n]|\\.)*+"),"stream":.*')
_SHARE = 0.8


def _logged(line: re.Match[str]) -> str:
    try:
        return str(json.loads(line[1], strict=False)).rstrip("\r\n").replace("\n", " ")
    except ValueError:
        return line[0]


def unwrapper(lines: list[str]) -> Callable[[str], str] | None:
    """What takes the prefixes off a text, if most of these first lines have one."""
    least = max(_SHARE * len(lines), 1)
    if sum(bool(_DOCKER_JSON.match(line)) for line in lines) >= least:
        return partial(_DOCKER_JSON.sub, _logged)
    if sum(_PREFIX.sub("", line) != line for line in lines) >= least:
        return partial(_PREFIX.sub, "")
    return None
