using System.Numerics;
using System.Numerics.Tensors;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>
/// The octree over a mask, from the corner of its bounding box. A block holds only the voxels inside the mask, so any
/// size works without resampling, and one slice gives a quadtree.
/// </summary>
internal sealed class Octree
{
    // Morton codes: the voxels of a block of side 2^level share all but the last 3 × level bits.
    private readonly long[] codes;
    private readonly int[] order;

    public Octree(Mask mask)
    {
        order = [.. Enumerable.Range(0, mask.Count)];
        var at = Array.ConvertAll(order, mask.PositionOf);
        var (x, y, z) = (at.Min(p => p.X), at.Min(p => p.Y), at.Min(p => p.Z));
        codes = Array.ConvertAll(at, p => Spread(p.X - x) | Spread(p.Y - y) << 1 | Spread(p.Z - z) << 2);
        Array.Sort([.. codes], order);
        Height = LevelJoining(order[0], order[^1]);
    }

    /// <summary>The level of the block that holds everything; single voxels are level 0.</summary>
    public int Height { get; }

    /// <summary>The level of the smallest block that holds two voxels.</summary>
    public int LevelJoining(int a, int b) => (66 - BitOperations.LeadingZeroCount((ulong)(codes[a] ^ codes[b]))) / 3;

    /// <summary>Makes one region of each largest block whose W exceeds the threshold.</summary>
    public void Split(RankedRegions regions, double homogeneity)
    {
        float[][] sums = [.. Enumerable.Range(0, Height + 1).Select(_ => new float[regions.ScanCount])];
        var blocks = new Stack<(int Start, int End)>();
        int next = 0;
        Visit(Height);
        foreach (var (start, end) in blocks)
        {
            _ = order[start..end].Aggregate(regions.Merge);
        }

        // Sums are gathered from the leaves up, which reads each voxel once where splitting from the top would read it
        // once a level. A homogeneous block then replaces those found inside it.
        double Visit(int level)
        {
            int start = next;
            double squares = 0;
            Array.Clear(sums[level]);
            while (next < order.Length && LevelJoining(order[start], order[next]) <= level)
            {
                if (level <= 1)
                {
                    squares += regions.AddTo(sums[level], order[next++]);
                    continue;
                }

                squares += Visit(level - 1);
                TensorPrimitives.Add<float>(sums[level], sums[level - 1], sums[level]);
            }

            if (Concordance.FromSums(TensorPrimitives.SumOfSquares<float>(sums[level]), next - start, squares)
                > homogeneity)
            {
                while (blocks.TryPeek(out var inner) && inner.Start >= start)
                {
                    blocks.Pop();
                }

                blocks.Push((start, next));
            }

            return squares;
        }
    }

    private static long Spread(int value)
    {
        long spread = 0;
        for (int bit = 0; value >> bit != 0; bit++)
        {
            spread |= (long)(value >> bit & 1) << 3 * bit;
        }

        return spread;
    }
}
