"""Flags that the survey commands share."""

from pathlib import Path
from typing import Annotated

import typer

FilesArgument = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="WAV, SEG-Y, SEG-2 or miniSEED, in the traces' order.")
]
OffsetsOption = Annotated[
    str | None,
    typer.Option(metavar="M,M,...", help="Each trace's distance from its shot. Default: the headers'."),
]
FirstOffsetOption = Annotated[
    float | None, typer.Option(metavar="M", help="From the shot to the first trace. Goes with --spacing.")
]
SpacingOption = Annotated[
    float | None, typer.Option(metavar="M", help="From each trace to the next; negative if towards the shot.")
]
TracesOption = Annotated[
    str | None,
    typer.Option(metavar="LIST", help="Use only these, such as 1-24,30. The offsets are then theirs."),
]
AirCheckOption = Annotated[
    float | None,
    typer.Option("--air-temp", metavar="C", help="Tightens the air wave's check on the offsets."),
]
WaterDepthOption = Annotated[
    float | None, typer.Option(metavar="M", help="The depth under the ice. Default: deep.")
]
ModulusOption = Annotated[
    float | None,
    typer.Option(metavar="GPA", help="The stiffness to assume. Default: that of the kind of ice."),
]
DrilledOption = Annotated[
    str | None, typer.Option(metavar="THICKNESS", help="A hole on the line, such as 76cm. Gives the modulus.")
]
SaveOption = Annotated[
    bool, typer.Option("--save-calibration", help="Keep the measured modulus as the station's calibration.")
]
PlotOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the result: .png, .svg or .pdf.")]
