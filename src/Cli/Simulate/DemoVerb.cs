using System.CommandLine;
using System.Text.Json.Nodes;
using FmriBayes.Detectors;
using FmriBayes.Evaluation;
using FmriBayes.Reports;

namespace FmriBayes.Cli;

internal sealed class DemoVerb() : Verb("demo", "Simulate a small scan, and compare the detectors with its truth.")
{
    private static readonly Option<string> Out = new("--out")
    {
        Description = Flag.Out.Description,
        HelpName = Flag.Out.HelpName,
        DefaultValueFactory = _ => "fmribayes-demo",
    };

    public override IEnumerable<Option> Options => [MethodFlags.NullMaps, Flag.Seed, Flag.Threads, Out];

    public override int Run(Call call)
    {
        var options = new DetectOptions
        {
            Seed = call.Get(Flag.Seed),
            Threads = call.Threads,
            Cancellation = call.Cancellation,
        };
        int maps = call.NullMapCount();
        using var output = new OutputFolder(call, call.Peek(Out));
        Phantom phantom = new CortexPhantom().Generate(options.Seed);
        DetectorInput input = phantom.ToInput(call.Threads);
        var error = ErrorRate.Fdr(0.05);
        IDetector[] detectors =
        [
            new GlmDetector { Error = error },
            new ContextualDetector { Error = error, Maps = maps },
            new Calibrated(new MrfDetector()) { Error = error, Maps = maps },
            new AdaptiveDetector { Error = error, Maps = maps },
        ];
        Detection[] detections = Array.ConvertAll(detectors, Detect);

        phantom.Save(output.Draft);
        var report = new ReportOptions
        {
            Settings = [new("error", $"{error}"), new("anatomy", "for mrf and adaptive"), .. output.Record.Facts()],
        };
        Report.Comparison(detections, input, phantom.Truth, report).Save(output["report.html"]);
        output.Commit();
        call.Terminal.Say($"See {Path.Combine(output.Location, "report.html")}");
        return Tool.Success;

        Detection Detect(IDetector detector)
        {
            Detection found = detector.Detect(input, options with { Progress = call.Terminal.Progress(detector.Name) });
            var counts = new Confusion(found.Active, phantom.Truth);
            found.Active.ToVolume().SaveLabels(output[$"active-{detector.Name}.nii.gz"]);
            output.Record.Warn(found.Warnings.Select(warning => $"{detector.Name}: {warning}"));
            output.Record.Results[detector.Name] = new JsonObject
            {
                ["true_positive_rate"] = RunRecord.Number(counts.TruePositiveRate),
                ["false_discovery_rate"] = RunRecord.Number(counts.FalseDiscoveryRate),
            };
            call.Terminal.Say($"{detector.Name,-10} found {100 * counts.TruePositiveRate,3:F0}% of the active voxels; "
                + $"{100 * counts.FalseDiscoveryRate:F0}% of its calls were false.");
            return found;
        }
    }
}
