using FmriBayes.Detectors;
using FmriBayes.Evaluation;
using FmriBayes.Inference;
using FmriBayes.Models;

namespace FmriBayes.Reports.Tests;

public class NotebookTests
{
    [Fact]
    public void Every_result_shows_as_a_picture_or_a_table_through_the_notebook_hook()
    {
        DetectorInput input = Scene.Plain.Input;
        Model model = Scene.Declare(input);
        FactorGraph small = model.Crop(new Box(8, 14, 6, 3, 3, 1));
        var phantom = new Phantom(Scene.Plain.Truth, input.Z);
        Scoreboard board = Scoreboard.Run([new GlmDetector()], _ => phantom, count: 2);
        object[] values =
        [
            input, input.Z, input.Z.ToVolume(), input.Mask, input.Anatomy!, input.Contrast!, input.Contrast!.Fit,
            input.Contrast.Fit.Design, input.Contrast.Fit.Runs[0], new GlmDetector().Detect(input),
            model, small.ToGeneral(), new MeanField().Solve(model), new Icm().FindMap(model),
            new BeliefPropagation().Solve(small), new Enumeration().Solve(small.ToGeneral()),
            Solvers.Compare(small, new Enumeration(), new MeanField(), new Icm()),
            Solvers.Compare(small.ToGeneral(), new Enumeration(), new MeanField()),
            new ExpectationMaximization(new MeanField()) { MaxIterations = 2 }
                .Fit(model.Prior(new LearnablePotts(0.1))),
            new ExperimentResult("", "", [new TableExhibit("", "", ["a"], [])]),
            phantom, new Roc(input.Z, phantom.Truth), new Confusion(phantom.Truth, phantom.Truth),
            board, board.ToTable(), board.ToChart(),
            Plot.Slices(input.Z), new Page("").Table(["a"], []),
        ];

        Assert.All(values, value => Assert.Matches("<img|<table", Display(value)));
    }

    // The steps by which .NET Interactive finds a formatter: by names alone.
    private static string Display(object value)
    {
        object attribute = value.GetType().GetCustomAttributes(true)
            .Single(candidate => candidate.GetType().Name == "TypeFormatterSourceAttribute");
        var source = (Type)attribute.GetType().GetProperty("FormatterSourceType")!.GetValue(attribute)!;
        object formatter = ((IEnumerable<object>)source.GetMethod("CreateTypeFormatters")!
            .Invoke(Activator.CreateInstance(source), null)!).Single();
        using var html = new StringWriter();
        Assert.Equal("text/html", formatter.GetType().GetProperty("MimeType")!.GetValue(formatter));
        Assert.Equal(true, formatter.GetType().GetMethod("Format")!.Invoke(formatter, [value, html]));
        return html.ToString();
    }
}
