using System.Numerics.Tensors;

namespace FmriBayes.Detectors;

/// <summary>Disjoint sets of voxels, each with the sums that give Kendall's W. A set is named by its root.</summary>
internal sealed class RankedRegions
{
    private readonly CourseTable sums;
    private readonly DisjointSets sets;
    private readonly double[] sumOfSquares, squareOfSum;

    /// <summary>Every voxel alone. The courses become the sums of ranks.</summary>
    public RankedRegions(CourseTable courses, DetectOptions options)
    {
        var squares = new double[courses.Count];
        Work.Blocks(courses.Count, 1024, options.Threads, (start, count) =>
        {
            var ranker = new Ranker(courses.Length);
            for (int voxel = start; voxel < start + count; voxel++)
            {
                ranker.Rank(courses[voxel]);
                squares[voxel] = TensorPrimitives.SumOfSquares<float>(courses[voxel]);
            }
        }, options.Cancellation);
        (sums, sets, sumOfSquares, squareOfSum) = (courses, new DisjointSets(squares.Length), squares, [.. squares]);
        Count = squares.Length;
    }

    public int Count { get; private set; }

    public int ScanCount => sums.Length;

    public int RootOf(int voxel) => sets.RootOf(voxel);

    /// <summary>The voxels of each region of some size or more, by its root.</summary>
    public IEnumerable<IGrouping<int, int>> OfAtLeast(int size) =>
        Enumerable.Range(0, sums.Count).Where(voxel => sets.SizeOf(RootOf(voxel)) >= size).GroupBy(RootOf);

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
        Count--;
        int root = sets.Join(a, b);
        sumOfSquares[root] += AddTo(sums[root], a + b - root);
        squareOfSum[root] = TensorPrimitives.SumOfSquares<float>(sums[root]);
        return root;
    }
}
