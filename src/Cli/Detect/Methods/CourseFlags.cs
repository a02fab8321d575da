using System.CommandLine;
using FmriBayes.Detectors;

namespace FmriBayes.Cli;

/// <summary>The options that split-merge and fuzzy c-means share.</summary>
internal static class CourseFlags
{
    public static readonly Option<double> TaskCorrelation = Flag.Number(
        "--task-correlation", "R", "The correlation with the task that a seed or a fuzzy cluster must exceed.",
        new SplitMergeDetector().TaskCorrelation);

    public static readonly Option<int> MinCluster = Flag.Integer(
        "--min-cluster", "The fewest voxels in a cluster of split-merge or fuzzy.",
        new SplitMergeDetector().MinClusterSize);
}
