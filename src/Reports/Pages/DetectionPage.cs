using FmriBayes.Detectors;
using FmriBayes.Imaging;
using FmriBayes.Inference;
using static FmriBayes.Reports.Numbers;

namespace FmriBayes.Reports;

internal sealed class DetectionPage(Detection detection, DetectorInput input, ReportOptions options)
{
    private const int MostClusters = 20;

    private readonly Page page = new(options.Title ?? $"Activation: {input.Contrast?.Expression ?? "z map"}");
    private readonly SliceOptions slices = new() { Background = options.Background ?? Plot.MeanImage(input) };

    public Page Build()
    {
        SlicePainter called = Plot.CalledVoxels(detection, input, slices with { Count = 12 });
        IReadOnlyList<Cluster> clusters = Clusters.Find(detection.Active, input.Z);
        page.Text(Sentences.Of(detection)).Warnings(WarningsOf(input, options, detection.Warnings));
        page.Heading("Activation").Slices(
            called,
            $"Called voxels, coloured by z, over the {Backdrop}. L and R are the subject's left and right, as the "
            + "image's header gives them; coordinates are in millimetres.");
        AddClusters(clusters);
        page.Heading("Evidence").Slices(
            input.Z,
            new SliceOptions { Label = "z", At = called.Levels() },
            "Each voxel's z in the same slices, before any decision.");
        AddLearning();
        AddConvergence(detection.Convergence);
        AddAnatomy(input.Anatomy);
        if (input.Contrast is { } contrast)
        {
            page.Heading("Design").Figure(
                Plot.Design(contrast.Fit.Design),
                $"Each column is scaled to its own range. "
                + $"{Count(contrast.DegreesOfFreedom)} degrees of freedom remain.");
        }

        return page.Heading("Settings").Facts([new("grid", input.Mask.Grid.ToString()), .. options.Settings]);
    }

    public static List<string> WarningsOf(DetectorInput input, ReportOptions options, IEnumerable<string> more) =>
        [.. options.Warnings, .. input.Contrast?.Fit.Runs.SelectMany(run => run.Warnings) ?? [], .. more];

    private string Backdrop =>
        options.Background is not null ? "given image" : slices.Background is null ? "mask" : "mean image";

    private void AddClusters(IReadOnlyList<Cluster> clusters)
    {
        page.Heading("Clusters");
        if (clusters.Count == 0)
        {
            page.Text("No voxel was called.");
            return;
        }

        page.Table(
            ["#", "voxels", "mm³", "peak z", "x (mm)", "y (mm)", "z (mm)"],
            clusters.Take(MostClusters).Select((cluster, index) => new[]
            {
                Count(index + 1), Count(cluster.Voxels.Count), Count(cluster.Volume), Fixed(cluster.PeakZ, 2),
                Fixed(cluster.Peak.X, 1), Fixed(cluster.Peak.Y, 1), Fixed(cluster.Peak.Z, 1),
            }));
        page.Note(
            (clusters.Count > MostClusters ? $"The largest {MostClusters} of {Count(clusters.Count)}. " : "")
            + "Voxels that touch by a face, an edge or a corner form a cluster. Its place is that of its peak.");
    }

    private void AddLearning()
    {
        if (detection.Parameters.Count > 0)
        {
            page.Heading("What was learned").Facts(
                detection.Parameters.Select(pair => KeyValuePair.Create(pair.Key, Short(pair.Value))));
        }

        if (detection.Calibration is { } curve)
        {
            page.Heading("Calibration").Figure(
                Plot.Calibration(curve, detection.Threshold),
                $"The error at each threshold over {Counted(curve.MapCount, "simulated map")}. The target was "
                + $"{curve.Target}. This control is empirical: it holds as far as the simulation resembles the scan.");
        }
    }

    private void AddConvergence(Convergence? convergence)
    {
        if (convergence is null)
        {
            return;
        }

        page.Heading("Convergence").Text(Sentences.Of(convergence));
        if (convergence.Changes.Count > 1)
        {
            page.Figure(Plot.Convergence(convergence), "The largest move of a probability, or the labels changed.");
        }
    }

    private void AddAnatomy(Anatomy? anatomy)
    {
        if (anatomy is null)
        {
            return;
        }

        page.Heading("Anatomy").Slices(
            Plot.Tissues(anatomy, slices),
            $"Each voxel's main tissue over the {Backdrop}. If they do not line up, register the anatomy to the scan.");
    }
}
