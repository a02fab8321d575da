using FmriBayes.Detectors;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;
using static FmriBayes.Reports.Numbers;

namespace FmriBayes.Reports;

internal static class ComparisonPage
{
    public static Page Build(
        IReadOnlyList<Detection> detections, DetectorInput input, VoxelMap truth, ReportOptions options)
    {
        var slices = new SliceOptions { Background = options.Background ?? Plot.MeanImage(input) };
        List<SlicePainter> outcomes = [.. detections.Select(detection => Plot.Outcomes(detection, truth, slices))];
        int active = truth.Count(value => value != 0);
        Page page = new Page(options.Title ?? "Detectors beside the truth")
            .Text($"A simulated scan of {Counted(truth.Count, "voxel")}, of which {Count(active)} are truly active.")
            .Warnings(DetectionPage.WarningsOf(input, options, detections.SelectMany(
                detection => detection.Warnings.Select(warning => $"{detection.Method}: {warning}"))))
            .Table(
                ["detector", "called", "false", "found", "false share", "Dice"],
                detections.Select(detection => Scores(detection, truth)))
            .Note("Found is the share of active voxels that were called; false share, of calls that are wrong.")
            .Heading("The evidence")
            .Slices(input.Z, new() { Outline = truth, Label = "z" }, "Each voxel's z. The line marks the truth.");

        foreach (var (detection, outcome) in detections.Zip(outcomes))
        {
            page.Heading(detection.Method).Slices(outcome, "");
        }

        return options.Settings.Count > 0 ? page.Heading("Settings").Facts(options.Settings) : page;
    }

    private static string[] Scores(Detection detection, VoxelMap truth)
    {
        var counts = new Confusion(detection.Active, truth.Map(value => Math.Sign(value)));
        return
        [
            detection.Method, Count(detection.ActiveCount), Count(detection.ActiveCount - counts.TruePositives),
            Percent(counts.TruePositiveRate), Percent(counts.FalseDiscoveryRate), Fixed(counts.Dice, 2),
        ];
    }
}
