using System.Numerics.Tensors;
using FmriBayes.Imaging;

namespace FmriBayes.Detectors;

/// <summary>Disjoint sets of voxels, each with the sums that give Kendall's W. A set is named by its root.</summary>
internal sealed class RankedRegions
{
    private readonly CourseTable sums;
    private readonly DisjointSets sets;
    private readonly double[] sumOfSquares, squareOfSum;

    /// <summary>Every voxel alone.</summary>
    public RankedRegions(VoxelSeries series, DetectOptions options)
    {
        var squares = new double[series.Mask.Count];
        sums = new CourseTable(series, options, () =>
        {
            var ranker = new Ranker(series.ScanCount);
            return (voxel, course) =>
            {
                ranker.Rank(course);
                squares[voxel] = TensorPrimitives.SumOfSquares<float>(course);
            };
        });
        (sets, sumOfSquares, squareOfSum) = (new DisjointSets(squares.Length), squares, [.. squares]);
    }

    public int ScanCount => sums.Length;

    public int RootOf(int voxel) => sets.RootOf(voxel);

    /// <summary>Adds a region's rank sums to <paramref name="total"/>, and returns its sum of squared ranks.</summary>
    public double AddTo(Span<float> total, int root)
    {
        TensorPrimitives.Add(total, sums[root], total);
        return sumOfSquares[root];
    }

    public double ConcordanceOf(int root) =>
        Concordance.FromSums(squareOfSum[root], sets.SizeOf(root), sumOfSquares[root]);

    public double ConcordanceOfUnion(int a, int b) => Concordance.FromSums(
        squareOfSum[a] + squareOfSum[b] + 2.0 * TensorPrimitives.Dot<float>(sums[a], sums[b]),
        sets.SizeOf(a) + sets.SizeOf(b),
        sumOfSquares[a] + sumOfSquares[b]);

    /// <summary>Joins two regions, and returns the root of their union.</summary>
    public int Merge(int a, int b)
    {
        int root = sets.Join(a, b);
        sumOfSquares[root] += AddTo(sums[root], a + b - root);
        squareOfSum[root] = TensorPrimitives.SumOfSquares<float>(sums[root]);
        return root;
    }
}
