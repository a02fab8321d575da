using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FmriBayes.Glm;

/// <summary>A few voxels at every scan, small enough to stay in cache, with one vector lane for each voxel.</summary>
internal sealed class ScanBlock(int rows)
{
    /// <summary>Voxels in a block: a whole number of groups of four vectors on any hardware.</summary>
    public const int Width = 64;

    private readonly float[] values = new float[rows * Width];

    public Span<float> this[int row] => values.AsSpan(row * Width, Width);

    /// <summary>Sets <paramref name="result"/> to the weighted sum of the rows from <paramref name="first"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Combine(int first, ReadOnlySpan<float> weights, Span<float> result)
    {
        int perRow = Width / Vector<float>.Count;
        var source = MemoryMarshal.Cast<float, Vector<float>>(values.AsSpan(first * Width, weights.Length * Width));
        var target = MemoryMarshal.Cast<float, Vector<float>>(result[..Width]);
        for (int lane = 0; lane < perRow; lane += 4)
        {
            Vector<float> a = default, b = default, c = default, d = default;
            for (int row = 0; row < weights.Length; row++)
            {
                var four = source.Slice(row * perRow + lane, 4);
                var weight = new Vector<float>(weights[row]);
                a += weight * four[0];
                b += weight * four[1];
                c += weight * four[2];
                d += weight * four[3];
            }

            (target[lane], target[lane + 1], target[lane + 2], target[lane + 3]) = (a, b, c, d);
        }
    }

    /// <summary>target += scale × a × b, voxel by voxel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProduct(Span<float> target, float scale, ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        for (int lane = 0; lane < Width; lane += Vector<float>.Count)
        {
            var product = new Vector<float>(a[lane..]) * new Vector<float>(b[lane..]);
            (new Vector<float>(target[lane..]) + scale * product).CopyTo(target[lane..]);
        }
    }

    /// <summary>target −= other, voxel by voxel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Subtract(Span<float> target, ReadOnlySpan<float> other)
    {
        for (int lane = 0; lane < Width; lane += Vector<float>.Count)
        {
            (new Vector<float>(target[lane..]) - new Vector<float>(other[lane..])).CopyTo(target[lane..]);
        }
    }
}

/// <summary>Weights on a stretch of rows, with the zeros at either end cut away.</summary>
internal readonly record struct Band(int First, float[] Weights)
{
    public static Band Of(double[] weights)
    {
        int first = Math.Max(0, Array.FindIndex(weights, weight => weight != 0));
        int end = Array.FindLastIndex(weights, weight => weight != 0) + 1;
        return new Band(first, Array.ConvertAll(weights[first..end], weight => (float)weight));
    }
}
