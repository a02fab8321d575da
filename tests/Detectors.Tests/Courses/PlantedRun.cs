using FmriBayes.Glm;
using FmriBayes.Imaging;
using MathNet.Numerics.Distributions;

namespace FmriBayes.Detectors.Tests;

/// <summary>Small runs of 80 scans with unit white noise.</summary>
internal static class PlantedRun
{
    public const int Scans = 80;

    public static TaskEvent[] Blocks { get; } =
        [.. Enumerable.Range(0, 4).Select(block => new TaskEvent("task", 20 + 40 * block, 20))];

    public static double Task(int scan) =>
        Blocks.Sum(block => HemodynamicResponse.Spm.Evaluate(0, 2 * scan + 1 - block.Onset, block.Duration, 2));

    public static BoldRun Of(Mask mask, Func<(int X, int Y, int Z), int, double> signal, int seed = 1)
    {
        var random = new Random(seed);
        return new(new VoxelSeries(mask, Enumerable.Range(0, Scans).Select(scan => VoxelMap.Create(
            mask, voxel => 100 + signal(mask.PositionOf(voxel), scan) + Normal.Sample(random, 0, 1))
                .ToArray())), 2, Blocks);
    }

    public static Contrast Auditory() => BoldRun.Load(
        SharedData.Path("auditory/scans"), SharedData.Path("auditory/events.tsv"),
        new() { RepetitionTime = 7, Smoothing = 6 }).Fit(new GlmOptions { Drift = Drift.Polynomial() }).Contrast();

    public static void AssertBothAuditoryCortices(Detection detection, VoxelMap z)
    {
        Point3[] peaks = [.. Clusters.Find(detection.Active, z).Take(2).Select(cluster => cluster.Peak)];
        Assert.Contains(peaks, peak => (peak - new Point3(57, -22, 11)).Length <= 9);
        Assert.Contains(peaks, peak => (peak - new Point3(-63, -28, 11)).Length <= 9);
        Assert.InRange(detection.ActiveCount, 100, z.Count / 30);
    }
}
