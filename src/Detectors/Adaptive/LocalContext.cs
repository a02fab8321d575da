using System.Numerics.Tensors;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>
/// What a voxel's surroundings say of it at one scale: their gray-weighted mean z with the voxel left out, less the
/// part that the voxel's own noise explains. So under the null it is uncorrelated with the voxel's z.
/// </summary>
internal sealed class LocalContext
{
    // One very strong voxel must not vouch for all around it.
    private const float Clip = 4;

    // Draws the mean toward 0 where little weight surrounds a voxel, as a share of a full kernel's weight.
    private const double Shrinkage = 0.15;
    private readonly SeparableFilter filter;
    private readonly float[] weights, divisors, shared;

    /// <param name="mask">The voxels.</param>
    /// <param name="weights">How much each voxel counts.</param>
    /// <param name="scale">The kernel's standard deviation, in voxels of the median edge length.</param>
    /// <param name="noise">Standardised null maps.</param>
    public LocalContext(Mask mask, float[] weights, double scale, IReadOnlyList<float[]> noise)
    {
        this.weights = weights;
        filter = Filter(mask, scale);
        float[] around = Around(filter, weights);
        double full = TensorPrimitives.Max(Around(filter, Floats.Filled(mask.Count, 1)));
        divisors = Floats.Affine(around, 1, Math.Max(Shrinkage * full, 1e-3));

        // Noise is shared mostly with the nearest voxels, so their weight gives the shape and regression the size.
        shared = new float[mask.Count];
        float[] shape = Around(Filter(mask, 0.6), weights);
        TensorPrimitives.Divide(shape, divisors, shape);
        double products = 0, squares = 1e-9;
        foreach (float[] map in noise)
        {
            float[] own = Floats.Multiply(shape, Floats.Clamp(map, Clip));
            products += TensorPrimitives.Dot(own, Of(map));
            squares += TensorPrimitives.SumOfSquares(own);
        }

        shared = Floats.Affine(shape, products / squares);
    }

    public float[] Of(float[] z)
    {
        float[] clipped = Floats.Clamp(z, Clip), means = Around(filter, Floats.Multiply(clipped, weights));
        TensorPrimitives.Divide(means, divisors, means);
        TensorPrimitives.Multiply(clipped, shared, clipped);
        TensorPrimitives.Subtract(means, clipped, means);
        return means;
    }

    private static SeparableFilter Filter(Mask mask, double scale)
    {
        double[] edges = [mask.Grid.VoxelSize.X, mask.Grid.VoxelSize.Y, mask.Grid.VoxelSize.Z];
        double sigma = scale * edges.Order().ElementAt(1);
        ReadOnlySpan<int> voxels = mask.Voxels.Span;
        return new SeparableFilter(
            mask.Grid.SizeX, mask.Grid.SizeY, voxels, voxels, [.. edges.Select(edge => sigma / edge)], sigmasKept: 2.5);
    }

    private static float[] Around(SeparableFilter filter, float[] values)
    {
        float[] sums = Floats.New(values.Length);
        filter.Sum(values, sums);
        TensorPrimitives.Subtract(sums, values, sums);
        return sums;
    }
}
