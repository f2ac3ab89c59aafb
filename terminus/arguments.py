"""Arguments that several commands share."""

from typing import Annotated

import typer

SiteArgument = Annotated[
    str, typer.Argument(metavar="SITE", help="A shipped site's name, or the path of a site file.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
