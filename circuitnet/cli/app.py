"""The list of commands."""

from typing import Annotated

import typer

from circuitnet.cli import (
    draw,
    ensemble,
    example,
    export,
    impedance,
    layout,
    optimize,
    run,
    scan,
    schema,
    solve,
    validate,
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

app.command()(run.run)
app.command()(impedance.impedance)
app.command()(solve.solve)
app.command()(export.export)
app.command()(ensemble.ensemble)
app.command()(ensemble.sample)
app.command()(scan.scan)
app.command()(optimize.optimize)
app.command()(draw.draw)
app.command()(layout.layout)
app.command()(validate.validate)
app.command()(schema.schema)
app.command()(example.example)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"circuitnet {version('circuitnet')}")
        raise typer.Exit


@app.callback()
def _overview(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Conductors in a magnetic field: Hall plates, EMR sensors and disordered films, from YAML or JSON."""
