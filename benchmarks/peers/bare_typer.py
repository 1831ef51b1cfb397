"""The least that a Typer program with two commands can be."""

import typer

application = typer.Typer()


@application.command()
def double(load: float = 0.0) -> None:
    print(2 * load)


@application.command()
def halve(load: float = 0.0) -> None:
    print(load / 2)


application()
