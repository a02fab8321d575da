using System.Numerics.Tensors;
using FmriBayes.Imaging;
using FmriBayes.Models;

namespace FmriBayes.Detectors;

/// <summary>
/// Split-merge region growing (Lu, Jiang and Zang 2004): homogeneous regions that follow the task are grown by
/// correlation. The score is the highest growth threshold at which a voxel joins a large enough cluster. The defaults
/// are the paper's in vivo settings, which are meant for scans smoothed by 6 mm. It holds no error rate.
/// </summary>
public sealed record SplitMergeDetector : IDetector
{
    /// <inheritdoc/>
    public string Name => "split-merge";

    /// <summary>The Kendall's W that a region must exceed: the paper's T_SM.</summary>
    public double Homogeneity { get; init => field = Require.Between(value, 0, 1, "The homogeneity"); } = 0.85;

    /// <summary>The fewest voxels in a seed: the paper's T_s1, plus one.</summary>
    public int MinSeedSize { get; init => field = Require.AtLeast(value, 1, "The minimum seed size"); } = 5;

    /// <summary>The correlation with the task that a seed's mean course must exceed: the paper's T_s2.</summary>
    public double TaskCorrelation { get; init => field = Require.Between(value, -1, 1, "The task correlation"); } = 0.5;

    /// <summary>The correlation with a seed's mean course that a voxel must exceed to join: the paper's T_RG.</summary>
    public double Growth { get; init => field = Require.Between(value, -1, 1, "The growth threshold"); } = 0.71;

    /// <summary>The neighbours through which regions grow and clusters hang together.</summary>
    public Neighborhood Neighborhood { get; init; } = Neighborhood.Faces;

    /// <summary>The fewest voxels in a cluster that is called.</summary>
    public int MinClusterSize { get; init => field = Require.AtLeast(value, 1, "The minimum cluster size"); } = 5;

    /// <inheritdoc/>
    public Detection Detect(DetectorInput input, DetectOptions? options = null)
    {
        options ??= new DetectOptions();
        var task = new TaskCourses(Name, input, options);
        var courses = new CourseTable(task.Series);
        RankedRegions regions = HomogeneousRegions.Partition(courses, input.Mask, Homogeneity, options);
        options.Progress?.Report(0.6);

        float[] norms = courses.FillStandardized(options);
        Seed[] large = [.. regions.OfAtLeast(MinSeedSize).Select(region => SeedOf([.. region]))];
        Seed[] seeds = Array.FindAll(large, seed => task.Correlation(seed.Course) > TaskCorrelation);
        float[] levels = RegionGrowth.Levels(seeds, courses, input.Lattice(Neighborhood), Growth, options.Cancellation);
        VoxelMap score = ClusterExtent.AtLeast(new VoxelMap(input.Mask, levels), MinClusterSize, Neighborhood);
        options.Progress?.Report(1);
        return Detection.Above(Name, score, Growth) with
        {
            Parameters = new Dictionary<string, double>
            {
                ["regions"] = regions.Count,
                ["large regions"] = large.Length,
                ["seeds"] = seeds.Length,
            },
            Warnings = seeds.Length > 0 ? [] : [NoSeed(large.Length)],
        };

        Seed SeedOf(int[] voxels)
        {
            var mean = new float[courses.Length];
            foreach (int voxel in voxels)
            {
                TensorPrimitives.MultiplyAdd<float>(courses[voxel], norms[voxel], mean, mean);
            }

            CourseTable.Standardize(mean);
            return new Seed(voxels, mean);
        }
    }

    private string NoSeed(int large) => "No region survived selection, so nothing is called. " + (large == 0
        ? FormattableString.Invariant($"None of {MinSeedSize} voxels or more has a Kendall's W above {Homogeneity}.")
        : FormattableString.Invariant($"None of the {large} large ones follows the task above {TaskCorrelation}."))
        + " The paper's thresholds are for scans smoothed by 6 mm: smooth, or lower them.";
}
