"""The `railfront` command: its subcommands, and what becomes of errors."""

import atexit
import gc
import sys
import warnings
from typing import Annotated

import typer

from ..formats.io.files import SpareFileWarning
from ..model.errors import InputError, NoPlanError
from . import app as dashboard
from . import bench, check, export, generate, importing, pareto, solve, stress
from .terminal import BAD_INPUT, FAILED, INTERRUPTED, note

#: Libraries and plans are many objects that all stay. At Python's 700, they would be searched again and again.
NEW_OBJECTS_PER_COLLECTION = 200_000

app = typer.Typer(
    help="Plan trains through busy stations and over lines.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    solve.solve,
    pareto.pareto,
    check.check,
    stress.stress,
    export.export,
    generate.generate,
    bench.bench,
    dashboard.app,
):
    app.command()(command)
app.add_typer(importing.app, name="import")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"railfront {version('railfront')}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        note(f"warning: {message}")
        if isinstance(message, SpareFileWarning):  # a script must not go on with the old file
            context.call_on_close(lambda: sys.exit(BAD_INPUT))

    warnings.showwarning = show_warning
    warnings.simplefilter("always", SpareFileWarning)


def main() -> None:
    gc.set_threshold(NEW_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)  # or the way out would search all of Numba's objects for cycles
    try:
        app()
    except (InputError, NoPlanError) as error:
        note(f"error: {error}")
        sys.exit(BAD_INPUT if isinstance(error, InputError) else FAILED)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
