using System.Numerics;
using System.Runtime.CompilerServices;

namespace FmriBayes.Imaging;

/// <summary>
/// A separable Gaussian from the voxels of one mask to those of another, with scratch space for one thread. The grid is
/// laid out with a border of zeros, which makes the pass along any axis one vector loop without edge cases.
/// </summary>
internal sealed class GaussianFilter
{
    private const double SigmasKept = 4;
    private readonly float[][] kernels;
    private readonly int[] strides, sources, targets;
    private readonly float[] input, first, second, weights;
    private readonly int margin, length;

    public GaussianFilter(Mask source, Mask target, double fwhm)
    {
        RequireWidth(fwhm);
        Grid grid = source.Grid;
        double sigma = fwhm / Math.Sqrt(8 * Math.Log(2));
        kernels =
        [
            Kernel(sigma / grid.VoxelSize.X, grid.SizeX),
            Kernel(sigma / grid.VoxelSize.Y, grid.SizeY),
            Kernel(sigma / grid.VoxelSize.Z, grid.SizeZ),
        ];
        int row = grid.SizeX + kernels[0].Length - 1, slice = checked(row * (grid.SizeY + kernels[1].Length - 1));
        strides = [1, row, slice];
        (margin, length) = (checked(slice * kernels[2].Length), checked(slice * grid.SizeZ));
        int size = checked(length + 2 * margin);
        (input, first, second) = (new float[size], new float[size], new float[size]);
        sources = Places(source);
        targets = source == target ? sources : Places(target);
        var ones = new float[source.Count];
        Array.Fill(ones, 1f);
        weights = WeightedSums(ones);

        int[] Places(Mask mask) => Array.ConvertAll(mask.Voxels.ToArray(), index =>
        {
            var (x, y, z) = grid.PositionOf(index);
            return margin + x + row * y + slice * z;
        });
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
        float[] sums = WeightedSums(values);
        System.Numerics.Tensors.TensorPrimitives.Divide(sums, weights, sums);
        return sums;
    }

    // The centre weight and one side.
    private static float[] Kernel(double sigma, int size) =>
    [
        1,
        .. Enumerable.Range(1, (int)Math.Min(size - 1, SigmasKept * sigma + 0.5))
            .Select(step => (float)Math.Exp(-0.5 * step * step / (sigma * sigma))),
    ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] WeightedSums(ReadOnlySpan<float> values)
    {
        for (int voxel = 0; voxel < sources.Length; voxel++)
        {
            input[sources[voxel]] = float.IsFinite(values[voxel]) ? values[voxel] : 0;
        }

        Convolve(input, first, 0);
        Convolve(first, second, 1);
        Convolve(second, first, 2);
        var sums = new float[targets.Length];
        for (int voxel = 0; voxel < sums.Length; voxel++)
        {
            sums[voxel] = first[targets[voxel]];
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(float[] from, float[] to, int axis)
    {
        float[] kernel = kernels[axis];
        int stride = strides[axis], at = margin, end = margin + length;
        for (; at <= end - Vector<float>.Count; at += Vector<float>.Count)
        {
            var sum = new Vector<float>(from, at);
            for (int step = 1, reach = stride; step < kernel.Length; step++, reach += stride)
            {
                sum += kernel[step] * (new Vector<float>(from, at - reach) + new Vector<float>(from, at + reach));
            }

            sum.CopyTo(to, at);
        }

        for (; at < end; at++)
        {
            float sum = from[at];
            for (int step = 1; step < kernel.Length; step++)
            {
                sum += kernel[step] * (from[at - step * stride] + from[at + step * stride]);
            }

            to[at] = sum;
        }
    }
}
