"""`icemon survey dispersion`."""

from icemon.cli.options import ConfigOption, IceOption, JsonOption
from icemon.cli.survey import options


def command(
    files: options.FilesArgument,
    first_offset: options.FirstOffsetOption = None,
    spacing: options.SpacingOption = None,
    offsets: options.OffsetsOption = None,
    traces: options.TracesOption = None,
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
    """Rigidity and thickness from the flexural wave on a line of geophones."""
    from icemon.cli.survey import inputs
    from icemon.cli.survey.method_reports import describe_dispersion
    from icemon.cli.survey.report import Report
    from icemon.survey.dispersion import survey_dispersion

    settings = inputs.survey_settings(config, ice, water_depth, youngs_modulus)
    drilled_m = inputs.drilled_thickness_m(drilled)
    inputs.check_plot(plot, files)
    chosen, gather = inputs.read_line(files, traces, offsets, first_offset, spacing)
    result = survey_dispersion(gather, site=settings.site(), air_temp_c=air_temp, drilled_m=drilled_m)

    report = Report("dispersion", result.inversion.thickness_m, chosen, result.inversion.modulus_pa)
    describe_dispersion(report, result)
    report.add_dead_traces(gather)
    report.add_site(settings, drilled_m)
    if plot:
        from icemon.survey.plots.dispersion import draw_dispersion

        report.save_plot(draw_dispersion(result, settings.site()), plot)
    report.finish(calibrating=settings if save_calibration else None, as_json=as_json)
