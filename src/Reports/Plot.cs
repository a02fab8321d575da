using FmriBayes.Detectors;
using FmriBayes.Evaluation;
using FmriBayes.Glm;
using FmriBayes.Imaging;
using FmriBayes.Inference;

namespace FmriBayes.Reports;

/// <summary>Draws maps, models and curves.</summary>
public static partial class Plot
{
    /// <summary>Slices of a volume with a colour bar, upright and with left on the left whatever its affine.</summary>
    public static Picture Slices(Volume volume, SliceOptions? options = null) =>
        new SlicePainter(volume, options ?? new SliceOptions()).Draw();

    /// <summary>Slices of a map with a colour bar, upright and with left on the left whatever its affine.</summary>
    public static Picture Slices(VoxelMap map, SliceOptions? options = null) => Slices(map.ToVolume(float.NaN), options);

    /// <summary>The voxels that a detector called, coloured by their z, over the scan's mean image.</summary>
    public static Picture Slices(Detection detection, DetectorInput input, SliceOptions? options = null) =>
        CalledVoxels(detection, input, options ?? new SliceOptions()).Draw();

    /// <summary>Curves on one pair of axes. Errors show as bars, or as a band where the points are many.</summary>
    public static Picture Lines(IEnumerable<Series> series, ChartOptions? options = null) =>
        new LineChart(series, options ?? new ChartOptions()).Draw();

    /// <summary>A design matrix, each column scaled to its own range.</summary>
    public static Picture Design(Design design) => DesignPicture.Draw(design);

    /// <summary>How much each sweep of a solver changed.</summary>
    public static Picture Convergence(Convergence convergence) => Lines(
        [new Series("", Counting(convergence.Changes.Count), convergence.Changes)],
        new ChartOptions
        {
            XLabel = "sweep",
            YLabel = "change",
            LogY = !convergence.Changes.All(double.IsInteger),
            Height = 220,
        });

    /// <summary>The simulated error at each threshold, with the error asked for and the threshold chosen.</summary>
    public static Picture Calibration(CalibrationCurve curve, double? threshold = null)
    {
        List<double> thresholds = [], errors = [];
        double least = curve.Target.Level / 2, most = curve.Target.Level * 2;
        foreach (CalibrationPoint point in curve.Points)
        {
            thresholds.Add(point.Threshold);
            errors.Add(point.Error);
            (least, most) = (point.Error > 0 ? Math.Min(least, point.Error) : least, Math.Max(most, point.Error));
        }

        double[] ends = thresholds.Count > 0 ? [thresholds[0], thresholds[^1]] : [0, 1];
        List<Series> series =
        [
            new("simulated", thresholds, errors),
            new("asked for", ends, [curve.Target.Level, curve.Target.Level]) { Dashed = true },
        ];
        if (threshold is double chosen && double.IsFinite(chosen))
        {
            series.Add(new("chosen", [chosen, chosen], [least, most]) { Dashed = true });
        }

        string kind = curve.Target.Kind.ToString().ToUpperInvariant();
        return Lines(series, new ChartOptions { XLabel = "threshold on the score", YLabel = kind, LogY = true });
    }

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
        Point3 origin = grid.ToWorld(0, 0, panel.Slice);
        var slice = new Volume(
            grid with { SizeZ = 1, Affine = grid.Affine with { Origin = origin } },
            panel.Volume.Values.Slice(panel.Slice * area, area));
        var options = new SliceOptions { Title = panel.Label, Size = 164, Classes = panel.Classes?.Skip(1).ToList() };
        return new SlicePainter(slice, options) { Anatomical = false, Unlabeled = panel.Classes?[0] }.Draw();
    }

    internal static SlicePainter CalledVoxels(Detection detection, DetectorInput input, SliceOptions options)
    {
        if (!detection.Active.Mask.Voxels.Span.SequenceEqual(input.Mask.Voxels.Span))
        {
            throw new InputException("The detection was made on another mask than this input's.");
        }

        // A prior can call a voxel whose own z has the other sign. It still takes the colours of its call.
        ReadOnlySpan<float> active = detection.Active.Values.Span, z = input.Z.Values.Span;
        var shown = new float[active.Length];
        for (int voxel = 0; voxel < shown.Length; voxel++)
        {
            shown[voxel] = active[voxel] * Math.Max(active[voxel] * z[voxel], 1e-6f);
        }

        return new SlicePainter(new VoxelMap(input.Mask, shown).ToVolume(float.NaN), options with
        {
            Label = options.Label.Length > 0 ? options.Label : "z",
            Background = options.Background ?? MeanImage(input),
            Threshold = options.Threshold ?? 0,
        });
    }

    internal static Volume? MeanImage(DetectorInput input) =>
        input.Contrast?.Fit.Runs[0] is { } run ? run.MeanImage ?? run.Series.Mean().ToVolume() : null;

    private static double[] Counting(int count) => [.. Enumerable.Range(1, count).Select(step => (double)step)];
}
