"""`icemon survey two-shot`."""

from typing import Annotated

import typer

from icemon.cli.options import ConfigOption, IceOption, JsonOption
from icemon.cli.survey import options


def command(
    files: options.FilesArgument,
    offsets: options.OffsetsOption = None,
    separation: Annotated[
        float | None,
        typer.Option(
            metavar="M", min=1, help="Between the shots, in place of --offsets. The near one comes first."
        ),
    ] = None,
    traces: options.TracesOption = None,
    trigger_doubt: Annotated[
        float,
        typer.Option(
            metavar="MS", help="How far the two triggers' timing may differ: one standard deviation."
        ),
    ] = 0.5,
    ice: IceOption = None,
    water_depth: options.WaterDepthOption = None,
    youngs_modulus: options.ModulusOption = None,
    drilled: options.DrilledOption = None,
    save_calibration: options.SaveOption = False,
    plot: options.PlotOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """The ice between two like shots in line with one sensor. Each trace starts at its shot."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.method_reports import describe_two_shot
    from icemon.cli.survey.report import Report
    from icemon.survey.two_shot import survey_two_shot

    settings = inputs.survey_settings(config, ice, water_depth, youngs_modulus)
    drilled_m = inputs.drilled_thickness_m(drilled)
    inputs.check_plot(plot, files)
    chosen, shots = inputs.read_two_shots(files, traces, offsets, separation)
    result = survey_two_shot(
        shots, site=settings.site(), trigger_doubt_s=trigger_doubt / 1000, drilled_m=drilled_m
    )

    report = Report("two-shot", result.inversion.thickness_m, chosen, result.inversion.modulus_pa)
    describe_two_shot(report, result)
    report.add_site(settings, drilled_m)
    if plot:
        from icemon.survey.plots.two_shot import draw_two_shot

        report.save_plot(draw_two_shot(shots, result, settings.site()), plot)
    report.finish(calibrating=settings if save_calibration else None, as_json=as_json)
