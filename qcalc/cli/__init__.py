"""The command line: Typer commands built from the declarations in qcalc.commands."""
