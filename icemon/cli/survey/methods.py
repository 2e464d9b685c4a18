"""The commands for the four survey methods, and the flags that they share."""

from pathlib import Path
from typing import Annotated

import typer

from icemon.cli.options import ConfigOption, IceOption, JsonOption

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


def gather(
    files: FilesArgument,
    first_offset: FirstOffsetOption = None,
    spacing: SpacingOption = None,
    offsets: OffsetsOption = None,
    traces: TracesOption = None,
    min_offset: Annotated[
        float, typer.Option(metavar="M", min=0, help="Measure no tone nearer than this.")
    ] = 125,
    ice: IceOption = None,
    air_temp: AirCheckOption = None,
    water_depth: WaterDepthOption = None,
    youngs_modulus: ModulusOption = None,
    drilled: DrilledOption = None,
    save_calibration: SaveOption = False,
    plot: PlotOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """A thickness profile from the air-coupled tone on a line of geophones."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.report import SurveyReport, describe_gather
    from icemon.survey.gather import survey_gather

    settings = inputs.survey_settings(config, ice, water_depth, youngs_modulus)
    drilled_m = inputs.drilled_thickness_m(drilled)
    inputs.check_plot(plot, files)
    chosen, line = inputs.read_line(files, traces, offsets, first_offset, spacing)
    result = survey_gather(
        line, site=settings.site(), min_offset_m=min_offset, air_temp_c=air_temp, drilled_m=drilled_m
    )

    report = SurveyReport("gather", result.thickness_m, chosen, result.modulus_pa)
    describe_gather(report, result)
    report.add_dead_traces(line)
    report.add_site(settings, drilled_m)
    if plot:
        from icemon.survey.plots import draw_gather

        report.save_plot(draw_gather(line, result), plot)
    report.finish(calibrating=settings if save_calibration else None, as_json=as_json)


def dispersion(
    files: FilesArgument,
    first_offset: FirstOffsetOption = None,
    spacing: SpacingOption = None,
    offsets: OffsetsOption = None,
    traces: TracesOption = None,
    ice: IceOption = None,
    air_temp: AirCheckOption = None,
    water_depth: WaterDepthOption = None,
    youngs_modulus: ModulusOption = None,
    drilled: DrilledOption = None,
    save_calibration: SaveOption = False,
    plot: PlotOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Rigidity and thickness from the flexural wave on a line of geophones."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.report import SurveyReport, describe_dispersion
    from icemon.survey.dispersion import survey_dispersion

    settings = inputs.survey_settings(config, ice, water_depth, youngs_modulus)
    drilled_m = inputs.drilled_thickness_m(drilled)
    inputs.check_plot(plot, files)
    chosen, line = inputs.read_line(files, traces, offsets, first_offset, spacing)
    result = survey_dispersion(line, site=settings.site(), air_temp_c=air_temp, drilled_m=drilled_m)

    report = SurveyReport("dispersion", result.inversion.thickness_m, chosen, result.inversion.modulus_pa)
    describe_dispersion(report, result)
    report.add_dead_traces(line)
    report.add_site(settings, drilled_m)
    if plot:
        from icemon.survey.plots import draw_dispersion

        report.save_plot(draw_dispersion(result, settings.site()), plot)
    report.finish(calibrating=settings if save_calibration else None, as_json=as_json)


def two_shot(
    files: FilesArgument,
    offsets: OffsetsOption = None,
    separation: Annotated[
        float | None,
        typer.Option(
            metavar="M", min=1, help="Between the shots, in place of --offsets. The near one comes first."
        ),
    ] = None,
    traces: TracesOption = None,
    trigger_doubt: Annotated[
        float,
        typer.Option(
            metavar="MS", help="How far the two triggers' timing may differ: one standard deviation."
        ),
    ] = 0.5,
    ice: IceOption = None,
    water_depth: WaterDepthOption = None,
    youngs_modulus: ModulusOption = None,
    drilled: DrilledOption = None,
    save_calibration: SaveOption = False,
    plot: PlotOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """The ice between two like shots in line with one sensor. Each trace starts at its shot."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.report import SurveyReport, describe_two_shot
    from icemon.survey.two_shot import survey_two_shot

    settings = inputs.survey_settings(config, ice, water_depth, youngs_modulus)
    drilled_m = inputs.drilled_thickness_m(drilled)
    inputs.check_plot(plot, files)
    chosen, shots = inputs.read_two_shots(files, traces, offsets, separation)
    result = survey_two_shot(
        shots, site=settings.site(), trigger_doubt_s=trigger_doubt / 1000, drilled_m=drilled_m
    )

    report = SurveyReport("two-shot", result.inversion.thickness_m, chosen, result.inversion.modulus_pa)
    describe_two_shot(report, result)
    report.add_site(settings, drilled_m)
    if plot:
        from icemon.survey.plots import draw_two_shot

        report.save_plot(draw_two_shot(shots, result, settings.site()), plot)
    report.finish(calibrating=settings if save_calibration else None, as_json=as_json)


def hydrophone(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Up to 20 minutes of sound from under the ice.")
    ],
    channel: Annotated[int | None, typer.Option(metavar="N", min=1, help="The hydrophone's, from 1.")] = None,
    rupture_speed: Annotated[float, typer.Option(metavar="M/S", help="How fast a crack runs.")] = 1330,
    plot: PlotOption = None,
    as_json: JsonOption = False,
) -> None:
    """The thickness of thick sea ice, from its own cracks as a hydrophone hears them."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.report import SurveyReport, describe_hydrophone
    from icemon.survey.files import read_hydrophone
    from icemon.survey.hydrophone import survey_hydrophone

    inputs.check_plot(plot, [file])
    trace = read_hydrophone(file, channel=channel)
    result = survey_hydrophone(
        trace.samples, sample_rate_hz=trace.sample_rate_hz, rupture_speed_m_s=rupture_speed
    )

    report = SurveyReport("hydrophone", result.thickness_m, [trace])
    describe_hydrophone(report, result)
    if plot:
        from icemon.survey.plots import draw_hydrophone

        report.save_plot(draw_hydrophone(result), plot)
    report.finish(as_json=as_json)
