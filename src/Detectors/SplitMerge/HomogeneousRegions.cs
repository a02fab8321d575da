using FmriBayes.Imaging;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>A mask cut into regions whose time courses agree (Lu et al. 2004). It needs no design.</summary>
public sealed class HomogeneousRegions
{
    private HomogeneousRegions(Mask mask, RankedRegions regions)
    {
        var groups = regions.OfAtLeast(1).OrderByDescending(group => group.Count()).ToList();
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
        return new(series.Mask, Partition(new CourseTable(series), series.Mask, homogeneity, options));
    }

    /// <summary>Works in the table, which is left holding sums of ranks.</summary>
    internal static RankedRegions Partition(CourseTable courses, Mask mask, double homogeneity, DetectOptions options)
    {
        courses.Fill(options);
        var (tree, regions) = (new Octree(mask), new RankedRegions(courses, options));
        tree.Split(regions, homogeneity);
        new RegionMerger(regions, mask.Lattice(Neighborhood.Faces), homogeneity, options).MergeAll(tree);
        return regions;
    }
}
