"""`icemon survey hydrophone`."""

from pathlib import Path
from typing import Annotated

import typer

from icemon.cli.options import JsonOption
from icemon.cli.survey import options


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Up to 20 minutes of sound from under the ice.")
    ],
    channel: Annotated[int | None, typer.Option(metavar="N", min=1, help="The hydrophone's, from 1.")] = None,
    rupture_speed: Annotated[float, typer.Option(metavar="M/S", help="How fast a crack runs.")] = 1330,
    plot: options.PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """The thickness of thick sea ice, from its own cracks as a hydrophone hears them."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.method_reports import describe_hydrophone
    from icemon.cli.survey.report import Report
    from icemon.survey.files.reading import read_hydrophone
    from icemon.survey.hydrophone import survey_hydrophone

    inputs.check_plot(plot, [file])
    trace = read_hydrophone(file, channel=channel)
    result = survey_hydrophone(
        trace.samples, sample_rate_hz=trace.sample_rate_hz, rupture_speed_m_s=rupture_speed
    )

    report = Report("hydrophone", result.thickness_m, [trace])
    describe_hydrophone(report, result)
    if plot:
        from icemon.survey.plots.hydrophone import draw_hydrophone

        report.save_plot(draw_hydrophone(result), plot)
    report.finish(as_json=as_json)
