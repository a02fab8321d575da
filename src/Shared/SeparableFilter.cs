using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace FmriBayes;

/// <summary>
/// Gaussian-weighted sums from some positions of a grid to others, with weight 1 at distance 0. Their bounding box is
/// laid out with a border of zeros, which makes the pass along any axis one vector loop. Safe on several threads.
/// </summary>
internal sealed class SeparableFilter
{
    private readonly float[][] kernels;
    private readonly int[] strides, sources, targets;
    private readonly int margin, length;

    /// <param name="sizeX">The grid's size along its fastest axis.</param>
    /// <param name="sizeY">Its size along the next.</param>
    /// <param name="from">The positions that have a value, as x + sizeX (y + sizeY z).</param>
    /// <param name="to">The positions that get a sum.</param>
    /// <param name="sigma">The standard deviation along each axis, in steps of the grid.</param>
    /// <param name="sigmasKept">Where the kernel is cut off.</param>
    public SeparableFilter(
        int sizeX, int sizeY, ReadOnlySpan<int> from, ReadOnlySpan<int> to, double[] sigma, double sigmasKept)
    {
        int[] low = [int.MaxValue, int.MaxValue, int.MaxValue], high = [0, 0, 0];
        Bound(from, sizeX, sizeY, low, high);
        Bound(to, sizeX, sizeY, low, high);
        int[] size = [.. high.Zip(low, (last, first) => Math.Max(1, last - first + 1))];
        kernels = [.. sigma.Select((width, axis) => Kernel(width, Math.Min(size[axis] - 1, sigmasKept * width + 0.5)))];
        int row = size[0] + kernels[0].Length - 1, slice = checked(row * (size[1] + kernels[1].Length - 1));
        strides = [1, row, slice];
        length = checked((slice * size[2] / Vector<float>.Count + 1) * Vector<float>.Count);
        margin = checked(slice * kernels[2].Length);
        int origin = margin - low[0] - row * low[1] - slice * low[2];
        sources = Places(from, sizeX, sizeY, origin);
        targets = from == to ? sources : Places(to, sizeX, sizeY, origin);
    }

    /// <summary>Writes each target's sum, in place if wanted. NaN and infinity count as 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sum(ReadOnlySpan<float> values, Span<float> sums)
    {
        int total = checked(length + 2 * margin);
        float[] first = ArrayPool<float>.Shared.Rent(total), second = ArrayPool<float>.Shared.Rent(total);
        first.AsSpan(0, total).Clear();
        second.AsSpan(0, margin).Clear();
        second.AsSpan(margin + length, margin).Clear();
        for (int source = 0; source < sources.Length; source++)
        {
            first[sources[source]] = float.IsFinite(values[source]) ? values[source] : 0;
        }

        Convolve(first, second, 0);
        Convolve(second, first, 1);
        Convolve(first, second, 2);
        for (int target = 0; target < targets.Length; target++)
        {
            sums[target] = second[targets[target]];
        }

        ArrayPool<float>.Shared.Return(first);
        ArrayPool<float>.Shared.Return(second);
    }

    // The centre weight and one side.
    private static float[] Kernel(double sigma, double radius) =>
        [1, .. Enumerable.Range(1, (int)radius).Select(step => (float)Math.Exp(-0.5 * step * step / (sigma * sigma)))];

    private static void Bound(ReadOnlySpan<int> positions, int sizeX, int sizeY, int[] low, int[] high)
    {
        foreach (int position in positions)
        {
            var (line, x) = Math.DivRem(position, sizeX);
            var (z, y) = Math.DivRem(line, sizeY);
            (low[0], low[1], low[2]) = (Math.Min(low[0], x), Math.Min(low[1], y), Math.Min(low[2], z));
            (high[0], high[1], high[2]) = (Math.Max(high[0], x), Math.Max(high[1], y), Math.Max(high[2], z));
        }
    }

    private int[] Places(ReadOnlySpan<int> positions, int sizeX, int sizeY, int origin)
    {
        var places = new int[positions.Length];
        for (int index = 0; index < places.Length; index++)
        {
            var (line, x) = Math.DivRem(positions[index], sizeX);
            var (z, y) = Math.DivRem(line, sizeY);
            places[index] = origin + x + strides[1] * y + strides[2] * z;
        }

        return places;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(float[] from, float[] to, int axis)
    {
        float[] kernel = kernels[axis];
        int stride = strides[axis];
        for (int at = margin; at < margin + length; at += Vector<float>.Count)
        {
            var sum = new Vector<float>(from, at);
            for (int step = 1, reach = stride; step < kernel.Length; step++, reach += stride)
            {
                sum += kernel[step] * (new Vector<float>(from, at - reach) + new Vector<float>(from, at + reach));
            }

            sum.CopyTo(to, at);
        }
    }
}
