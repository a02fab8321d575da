using System.CommandLine;
using FmriBayes.Detectors;

namespace FmriBayes.Cli;

internal sealed class FuzzyMethod() : Method("fuzzy")
{
    private static readonly FuzzyDetector Paper = new();

    private static readonly Option<int> Clusters =
        Flag.Integer("--clusters", "The number of fuzzy clusters.", Paper.ClusterCount, 2, 1000);

    private static readonly Option<double>
        Fuzziness = Flag.Number("--fuzziness", "M", "The exponent of fuzzy c-means.", Paper.Fuzziness),
        Screen =
            Flag.Number("--screen", "P", "Cluster only voxels autocorrelated at this p; 1 keeps all.", Paper.Screen),
        Membership = Flag.Number("--membership", "U", "The membership at which a voxel is called.", Paper.Membership);

    public override bool NeedsTimeCourses => true;

    // CourseFlags are listed by split-merge.
    public override IEnumerable<Option> Options => [Clusters, Fuzziness, Screen, Membership];

    public override IDetector Create(Call call) => new FuzzyDetector
    {
        ClusterCount = call.Get(Clusters),
        Fuzziness = call.Get(Fuzziness),
        Screen = call.Get(Screen),
        TaskCorrelation = call.Get(CourseFlags.TaskCorrelation),
        Membership = call.Get(Membership),
        Neighborhood = call.Neighborhood(),
        MinClusterSize = call.Get(CourseFlags.MinCluster),
    };
}
