using System.CommandLine;
using FmriBayes.Evaluation;

namespace FmriBayes.Cli;

internal sealed class CortexKind() : PhantomKind("cortex")
{
    private static readonly CortexPhantom Usual = new();

    private static readonly Option<double>
        Strength = Flag.Number("--strength", "Z", "cortex: the expected z of an active voxel.", Usual.Strength),
        Correlation = Flag.Number(
            "--noise-correlation", "R", "cortex: the correlation of neighbours' noise.", Usual.NeighborCorrelation);

    public override IEnumerable<Option> Options => [Strength, Correlation];

    public override Func<int, Phantom> Create(Call call) =>
        new CortexPhantom { Strength = call.Get(Strength), NeighborCorrelation = call.Get(Correlation) }.Generate;
}
