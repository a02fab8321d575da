using System.Numerics.Tensors;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>A standardised z map, and each voxel's context at every scale.</summary>
internal sealed record Evidence(float[] Z, float[][] Contexts)
{
    /// <summary>The same with the sign turned, if it is −1, so that deactivation is positive.</summary>
    public Evidence Toward(int sign) =>
        sign > 0 ? this : new(Floats.Affine(Z, -1), Array.ConvertAll(Contexts, map => Floats.Affine(map, -1)));
}

/// <summary>What a few null maps tell of a scan's noise, and how any z map of it is then read.</summary>
internal sealed class NoiseProfile
{
    /// <summary>The contexts' standard deviations, in voxels.</summary>
    public static readonly double[] Scales = [0.6, 1, 2];

    // Keeps these maps apart from those of calibration.
    private const int FirstMap = 1 << 24;
    private readonly double deviation, largestShift;
    private readonly LocalContext[] contexts = new LocalContext[Scales.Length];
    private readonly Mask mask;

    public NoiseProfile(DetectorInput input, DetectOptions options)
    {
        mask = input.Mask;
        IReadOnlyList<VoxelMap> nulls = input.Nulls.Draw(
            Math.Clamp(400_000 / mask.Count, 4, 64), options.Seed, FirstMap, options.Threads, options.Cancellation);
        double variance = nulls.Average(map => (double)TensorPrimitives.SumOfSquares(map.Values.Span)) / mask.Count;
        deviation = Math.Sqrt(Math.Max(variance, 0.25));

        // In a small region of interest the median is mostly signal.
        largestShift =
            mask.Count < 300 ? 0 : Math.Min(0.5, 3 * Math.Sqrt(nulls.Average(map => Math.Pow(Median(map), 2))));
        float[][] noise = [.. nulls.Select(Standardize)];

        // Tissue maps are never exact, so every voxel counts a little.
        float[] weights = input.Anatomy is { } anatomy
            ? Floats.Affine(anatomy.Gray.Values.Span, 1, 0.05)
            : Floats.Filled(mask.Count, 1);
        Work.For(Scales.Length, options.Threads, scale =>
            contexts[scale] = new LocalContext(mask, weights, Scales[scale], noise), options.Cancellation);
        Shared = new SharedNoise(input.Lattice(), noise);
    }

    public SharedNoise Shared { get; }

    public IEnumerable<KeyValuePair<string, double>> Parameters =>
        [new("noise deviation", deviation), new("noise correlation of neighbours", Shared.Correlation)];

    public Evidence Observe(VoxelMap z)
    {
        if (z.Mask != mask && !z.Mask.Voxels.Span.SequenceEqual(mask.Voxels.Span))
        {
            throw new InputException("This detector was learned on another mask. Learn it again on this one.");
        }

        float[] standard = Standardize(z);
        return new Evidence(standard, Array.ConvertAll(contexts, context => context.Of(standard)));
    }

    // Of a few thousand voxels, evenly spread.
    private static double Median(VoxelMap z)
    {
        int step = z.Count / 4000 + 1;
        float[] sample = [.. Enumerable.Range(0, z.Count / step).Select(index => z[index * step])];
        return MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(sample);
    }

    // Real noise shifts whole maps up or down. The median shift is taken out, as far as noise can account for it.
    private float[] Standardize(VoxelMap z) =>
        Floats.Affine(z.Values.Span, 1 / deviation, -Math.Clamp(Median(z), -largestShift, largestShift) / deviation);
}
