using FmriBayes.Detectors;
using FmriBayes.Imaging;
using static FmriBayes.Reports.Numbers;

namespace FmriBayes.Reports;

internal static class ComparisonPage
{
    private static readonly Color[] Outcomes = [Color.Category(7), Color.Category(0), Color.Category(1)];

    public static Page Build(
        IReadOnlyList<Detection> detections, DetectorInput input, VoxelMap truth, ReportOptions options)
    {
        if (detections.Select(detection => detection.Active).Append(truth)
            .Any(map => !map.Mask.Voxels.Span.SequenceEqual(input.Mask.Voxels.Span)))
        {
            throw new InputException("The truth and every detection must be on the input's mask.");
        }

        int active = truth.Count(value => value != 0);
        var evidence = new SlicePainter(input.Z.ToVolume(float.NaN), new SliceOptions { Outline = truth, Label = "z" });
        var slices = new SliceOptions
        {
            Background = options.Background ?? Plot.MeanImage(input),
            Classes = ["found", "missed", "false"],
            At = evidence.Levels(),
        };
        Page page = new Page(options.Title ?? "Detectors beside the truth")
            .Text($"A simulated scan of {Counted(truth.Count, "voxel")}, of which {Count(active)} are truly active.")
            .Warnings(DetectionPage.WarningsOf(input, options, detections.SelectMany(
                detection => detection.Warnings.Select(warning => $"{detection.Method}: {warning}"))))
            .Table(
                ["detector", "called", "false", "found", "false share", "Dice"],
                detections.Select(detection => Scores(detection, truth, active)))
            .Note("Found is the share of active voxels that were called; false share, of called voxels that are not active.")
            .Heading("The evidence")
            .Slices(evidence, "Each voxel's z. The line marks the true activation.");

        foreach (Detection detection in detections)
        {
            VoxelMap outcome = VoxelMap.Create(input.Mask, voxel => detection.Active[voxel] == 0
                ? (truth[voxel] != 0 ? 2 : 0)
                : detection.Active[voxel] == Math.Sign(truth[voxel]) ? 1 : 3);
            var painter = new SlicePainter(outcome.ToVolume(float.NaN), slices) { Palette = index => Outcomes[index] };
            page.Heading(detection.Method).Slices(painter, "");
        }

        return options.Settings.Count > 0 ? page.Heading("Settings").Facts(options.Settings) : page;
    }

    private static string[] Scores(Detection detection, VoxelMap truth, int active)
    {
        int called = detection.ActiveCount;
        int hits = Enumerable.Range(0, truth.Count).Count(voxel => detection.Active[voxel] * truth[voxel] > 0);
        return
        [
            detection.Method, Count(called), Count(called - hits), Percent((double)hits / active),
            Percent((double)(called - hits) / Math.Max(1, called)), Fixed(2.0 * hits / (called + active), 2),
        ];
    }
}
