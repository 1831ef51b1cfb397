"""What ApacheBench writes with -g. `ttime` is the whole time."""

from qcalc.files.logs.keys import Keys

FORMAT = Keys("ttime", "ms", "seconds").in_table("the output of ab -g", ["ctime", "dtime"])
