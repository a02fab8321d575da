using FmriBayes.Detectors;
using FmriBayes.Evaluation;
using FmriBayes.Imaging;

namespace FmriBayes.Reports;

public static partial class Plot
{
    /// <summary>Named ROC curves, from a false positive rate of 1e-4 on a logarithmic axis.</summary>
    public static Picture Roc(params IEnumerable<(string Name, Roc Curve)> curves)
    {
        double[] rates = MathNet.Numerics.Generate.LogSpaced(161, -4, 0);
        return Lines(
            curves.Select(one => new Series(one.Name, rates, [.. rates.Select(one.Curve.TruePositiveRate)])),
            new() { XLabel = "false positive rate", YLabel = "true positive rate", LogX = true, YRange = (0, 1) });
    }

    /// <summary>A phantom's z map, with a line around its truth. A run is fitted first.</summary>
    public static Picture Slices(Phantom phantom, SliceOptions? options = null) =>
        Slices(phantom.ToInput().Z, Labeled(options ?? new SliceOptions(), "z") with { Outline = phantom.Truth });

    /// <summary>What a detector found, missed and called falsely. One truth always gives the same slices.</summary>
    public static Picture Outcome(Detection detection, VoxelMap truth, SliceOptions? options = null) =>
        Outcomes(detection, truth, options ?? new SliceOptions()).Draw();

    /// <summary>An experiment's chart.</summary>
    public static Picture Exhibit(ChartExhibit chart) => Lines(
        chart.Series,
        new ChartOptions { XLabel = chart.XLabel, YLabel = chart.YLabel, LogX = chart.LogX, LogY = chart.LogY });

    /// <summary>An experiment's images, four to a row.</summary>
    public static Picture Exhibit(ImageExhibit images) => Picture.Grid(4, images.Panels.Select(Panel));

    internal static Picture Panel(Panel panel)
    {
        Grid grid = panel.Volume.Grid;
        int area = grid.SizeX * grid.SizeY;
        var slice = new Volume(
            grid with { SizeZ = 1, SformCode = 0, QformCode = 0 }, panel.Volume.Values.Slice(panel.Slice * area, area));
        var options = new SliceOptions { Title = panel.Label, Size = 164, Classes = panel.Classes?.Skip(1).ToList() };
        return new SlicePainter(slice, options) { Unlabeled = panel.Classes?[0] }.Draw();
    }

    internal static SlicePainter Outcomes(Detection detection, VoxelMap truth, SliceOptions options)
    {
        const int Found = 1, Missed = 2, False = 3;
        VoxelMap called = detection.Active;
        RequireSameMask(called.Mask, truth.Mask, "truth");
        VoxelMap outcome = VoxelMap.Create(truth.Mask, voxel => called[voxel] == 0
            ? (truth[voxel] != 0 ? Missed : 0)
            : called[voxel] == Math.Sign(truth[voxel]) ? Found : False);
        IReadOnlyList<double> levels =
            new SlicePainter(truth.ToVolume(float.NaN), options with { Threshold = 0 }).Levels();
        options = options with { Classes = options.Classes ?? ["found", "missed", "false"], At = levels };
        return new(outcome.ToVolume(float.NaN), options)
        {
            Palette = entry => Color.Category((entry + 1) switch { Found => 7, Missed => 0, _ => 1 }),
        };
    }
}
