using System.Numerics.Tensors;

namespace FmriBayes.Imaging;

/// <summary>Gaussian-weighted means, from the voxels of one mask to those of another. Thread-safe.</summary>
internal sealed class GaussianFilter
{
    private readonly SeparableFilter filter;
    private readonly float[] weights;

    public GaussianFilter(Mask source, Mask target, double fwhm)
    {
        RequireWidth(fwhm);
        Grid grid = source.Grid;
        double sigma = fwhm / Math.Sqrt(8 * Math.Log(2));
        double[] steps = [sigma / grid.VoxelSize.X, sigma / grid.VoxelSize.Y, sigma / grid.VoxelSize.Z];
        filter = new SeparableFilter(
            grid.SizeX, grid.SizeY, source.Voxels.Span, target.Voxels.Span, steps, sigmasKept: 4);
        var ones = new float[source.Count];
        Array.Fill(ones, 1f);
        filter.Sum(ones, weights = new float[target.Count]);
    }

    public static void RequireWidth(double fwhm)
    {
        if (fwhm is not (>= 0 and <= 1000))
        {
            throw new InputException($"The smoothing width is {Problem.Number(fwhm)} mm. Give 0 to 1000 mm.");
        }
    }

    public float[] Apply(ReadOnlySpan<float> values)
    {
        var sums = new float[weights.Length];
        filter.Sum(values, sums);
        if (TensorPrimitives.IsFiniteAll(values))
        {
            TensorPrimitives.Divide(sums, weights, sums);
            return sums;
        }

        // Were a NaN to count as 0, one in a single scan would put a spike into all of its neighbours.
        var present = new float[weights.Length];
        filter.Sum(Array.ConvertAll(values.ToArray(), value => float.IsFinite(value) ? 1f : 0f), present);
        for (int voxel = 0; voxel < sums.Length; voxel++)
        {
            sums[voxel] = present[voxel] > 0 ? sums[voxel] / present[voxel] : 0;
        }

        return sums;
    }
}
