"""`icemon survey gather`."""

from typing import Annotated

import typer

from icemon.cli.options import ConfigOption, IceOption, JsonOption
from icemon.cli.survey import options


def command(
    files: options.FilesArgument,
    first_offset: options.FirstOffsetOption = None,
    spacing: options.SpacingOption = None,
    offsets: options.OffsetsOption = None,
    traces: options.TracesOption = None,
    min_offset: Annotated[
        float, typer.Option(metavar="M", min=0, help="Measure no tone nearer than this.")
    ] = 125,
    ice: IceOption = None,
    air_temp: options.AirCheckOption = None,
    water_depth: options.WaterDepthOption = None,
    youngs_modulus: options.ModulusOption = None,
    drilled: options.DrilledOption = None,
    save_calibration: options.SaveOption = False,
    plot: options.PlotOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """A thickness profile from the air-coupled tone on a line of geophones."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.method_reports import describe_gather
    from icemon.cli.survey.report import Report
    from icemon.survey.gather import survey_gather

    settings = inputs.survey_settings(config, ice, water_depth, youngs_modulus)
    drilled_m = inputs.drilled_thickness_m(drilled)
    inputs.check_plot(plot, files)
    chosen, gather = inputs.read_line(files, traces, offsets, first_offset, spacing)
    result = survey_gather(
        gather, site=settings.site(), min_offset_m=min_offset, air_temp_c=air_temp, drilled_m=drilled_m
    )

    report = Report("gather", result.thickness_m, chosen, result.modulus_pa)
    describe_gather(report, result)
    report.add_dead_traces(gather)
    report.add_site(settings, drilled_m)
    if plot:
        from icemon.survey.plots.gather import draw_gather

        report.save_plot(draw_gather(gather, result), plot)
    report.finish(calibrating=settings if save_calibration else None, as_json=as_json)
