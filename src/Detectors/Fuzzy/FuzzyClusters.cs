using System.Numerics.Tensors;
using FmriBayes.Inference;

namespace FmriBayes.Detectors;

/// <summary>
/// Fuzzy c-means on standardized time courses, with the hyperbolic correlation distance d² = (1 − r) / (1 + r) of
/// Golay et al. (1998).
/// </summary>
internal sealed class FuzzyClusters
{
    private const int BlockSize = 1024;

    private readonly CourseTable courses;
    private readonly float exponent;

    /// <summary>Starts each centroid at the course of another of <paramref name="voxels"/>, drawn at random.</summary>
    public FuzzyClusters(CourseTable courses, int[] voxels, FuzzyDetector settings, DetectOptions options)
    {
        (this.courses, exponent) = (courses, (float)settings.Fuzziness);
        int[] drawn = [.. voxels];
        new RandomStream(options.Seed).Shuffle<int>(drawn);
        Centroids = [.. drawn.Take(settings.ClusterCount).Select(voxel => courses[voxel].ToArray())];
        var (iterations, change) = (0, double.PositiveInfinity);
        for (; iterations < settings.MaxIterations && change > settings.Tolerance; iterations++)
        {
            // A starting voxel has membership 1 against the others' 1/C, and would hold its centroid on itself.
            int[] used = iterations == 0 && drawn.Length > 2 * Centroids.Length ? drawn[Centroids.Length..] : voxels;
            var partial = new float[(used.Length + BlockSize - 1) / BlockSize][][];
            Work.Blocks(used.Length, BlockSize, options.Threads, (start, count) =>
                partial[start / BlockSize] = WeightedSums(used.AsSpan(start, count)), options.Cancellation);
            change = 0;
            for (int cluster = 0; cluster < Centroids.Length; cluster++)
            {
                var sum = new float[courses.Length];
                Array.ForEach(partial, block => TensorPrimitives.Add<float>(sum, block[cluster], sum));
                CourseTable.Standardize(sum);
                change = Math.Max(change, TensorPrimitives.Distance<float>(sum, Centroids[cluster]));
                Centroids[cluster] = sum;
            }

            options.Progress?.Report((iterations + 1.0) / settings.MaxIterations);
        }

        Convergence = new Convergence(change <= settings.Tolerance, iterations);
    }

    /// <summary>Each cluster's standardized course.</summary>
    public float[][] Centroids { get; }

    public Convergence Convergence { get; }

    /// <summary>A voxel's share in each cluster: d^(−2 / (m − 1)), normalised.</summary>
    public void Memberships(int voxel, Span<float> shares)
    {
        for (int cluster = 0; cluster < shares.Length; cluster++)
        {
            float r =
                Math.Clamp(TensorPrimitives.Dot<float>(courses[voxel], Centroids[cluster]), -0.999999f, 0.999999f);
            shares[cluster] = (1 + r) / (1 - r);
        }

        TensorPrimitives.Divide(shares, TensorPrimitives.Max<float>(shares), shares);
        TensorPrimitives.Pow(shares, 1 / (exponent - 1), shares);
        TensorPrimitives.Divide(shares, TensorPrimitives.Sum<float>(shares), shares);
    }

    private float[][] WeightedSums(ReadOnlySpan<int> voxels)
    {
        float[][] sums = Array.ConvertAll(Centroids, centroid => new float[centroid.Length]);
        var weights = new float[sums.Length];
        foreach (int voxel in voxels)
        {
            Memberships(voxel, weights);
            TensorPrimitives.Pow<float>(weights, exponent, weights);
            for (int cluster = 0; cluster < sums.Length; cluster++)
            {
                TensorPrimitives.MultiplyAdd<float>(courses[voxel], weights[cluster], sums[cluster], sums[cluster]);
            }
        }

        return sums;
    }
}
