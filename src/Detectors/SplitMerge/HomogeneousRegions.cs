using FmriBayes.Imaging;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>A mask cut into regions whose time courses agree (Lu et al. 2004). It needs no design.</summary>
public sealed class HomogeneousRegions
{
    private HomogeneousRegions(Mask mask, RankedRegions regions)
    {
        var groups = Enumerable.Range(0, mask.Count).GroupBy(regions.RootOf).OrderByDescending(g => g.Count()).ToList();
        Voxels = [.. groups.Select(group => group.ToArray())];
        Concordances = [.. groups.Select(group => regions.ConcordanceOf(group.Key))];
        var labels = new float[mask.Count];
        for (int region = 0; region < Voxels.Count; region++)
        {
            Array.ForEach(Voxels[region], voxel => labels[voxel] = region + 1);
        }

        Labels = new VoxelMap(mask, labels);
    }

    /// <summary>Each region's voxels, largest first. A voxel that agrees with no neighbour stands alone.</summary>
    public IReadOnlyList<int[]> Voxels { get; }

    /// <summary>Each region's Kendall's W.</summary>
    public IReadOnlyList<double> Concordances { get; }

    /// <summary>Each voxel's region, counted from 1.</summary>
    public VoxelMap Labels { get; }

    /// <summary>Splits until every block is homogeneous, then merges until no two touching regions can be.</summary>
    /// <param name="series">The time courses. A drift that they share counts as agreement, so remove it first.</param>
    /// <param name="homogeneity">The Kendall's W that a region must exceed.</param>
    /// <param name="options">Threads and cancellation.</param>
    public static HomogeneousRegions Find(VoxelSeries series, double homogeneity = 0.85, DetectOptions? options = null)
    {
        options ??= new DetectOptions();
        Require.Between(homogeneity, 0, 1, "The homogeneity threshold");
        Require.AtLeast(series.ScanCount, 2, "The number of scans");
        Require.AtLeast(series.Mask.Count, 1, "The number of voxels in the mask");
        var (tree, regions) = (new Octree(series.Mask), new RankedRegions(series, options));
        tree.Split(regions, homogeneity);

        // Siblings merge first, then the regions of ever larger blocks, then whatever those merges made possible.
        (int A, int B)[] faces = [.. series.Mask.Lattice(Neighborhood.Faces).Edges().Select(e => (e.From, e.To))];
        var grown = new bool[series.Mask.Count];
        foreach (var level in faces.GroupBy(face => tree.LevelJoining(face.A, face.B)).OrderBy(level => level.Key))
        {
            MergeAcross(level, grown);
        }

        while (grown.Contains(true))
        {
            bool[] before = grown;
            grown = new bool[before.Length];
            MergeAcross(faces.Where(face => before[regions.RootOf(face.A)] || before[regions.RootOf(face.B)]), grown);
        }

        return new HomogeneousRegions(series.Mask, regions);

        // The most concordant pairs go first; each is judged again, since either side may have grown meanwhile.
        void MergeAcross(IEnumerable<(int A, int B)> borders, bool[] changed)
        {
            (int A, int B)[] pairs = [.. borders
                .Select(face => (A: regions.RootOf(face.A), B: regions.RootOf(face.B)))
                .Where(pair => pair.A != pair.B)];
            var scores = new double[pairs.Length];
            Work.Blocks(pairs.Length, 4096, options.Threads, (start, count) =>
            {
                for (int pair = start; pair < start + count; pair++)
                {
                    scores[pair] = regions.ConcordanceOfUnion(pairs[pair].A, pairs[pair].B);
                }
            }, options.Cancellation);
            foreach (int pair in Enumerable.Range(0, pairs.Length)
                .Where(pair => scores[pair] > homogeneity).OrderByDescending(pair => scores[pair]))
            {
                int a = regions.RootOf(pairs[pair].A), b = regions.RootOf(pairs[pair].B);
                if (a != b && regions.ConcordanceOfUnion(a, b) > homogeneity)
                {
                    changed[regions.Merge(a, b)] = true;
                }
            }
        }
    }
}
