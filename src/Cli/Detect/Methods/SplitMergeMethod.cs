using System.CommandLine;
using FmriBayes.Detectors;

namespace FmriBayes.Cli;

internal sealed class SplitMergeMethod() : Method("split-merge")
{
    private static readonly SplitMergeDetector Paper = new();

    private static readonly Option<double>
        Homogeneity =
            Flag.Number("--homogeneity", "W", "The Kendall's W that a region must exceed.", Paper.Homogeneity),
        Growth = Flag.Number("--growth", "R", "The correlation with a seed at which a voxel joins it.", Paper.Growth);

    private static readonly Option<int> MinSeed =
        Flag.Integer("--min-seed", "The fewest voxels in a seed of split-merge.", Paper.MinSeedSize);

    public override bool NeedsTimeCourses => true;

    public override IEnumerable<Option> Options =>
        [Homogeneity, MinSeed, CourseFlags.TaskCorrelation, Growth, CourseFlags.MinCluster];

    public override IDetector Create(Call call) => new SplitMergeDetector
    {
        Homogeneity = call.Get(Homogeneity),
        MinSeedSize = call.Get(MinSeed),
        TaskCorrelation = call.Get(CourseFlags.TaskCorrelation),
        Growth = call.Get(Growth),
        Neighborhood = call.Neighborhood(),
        MinClusterSize = call.Get(CourseFlags.MinCluster),
    };
}
